package sbihttp_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/sbimsg"
)

// An SMF tells an AMF that an SM context is released.
func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	var server sbihttp.Server
	server.Route("POST /status/{id}", func(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
		status, err := sbimsg.ParseStatusNotify(m)
		fmt.Println("session", req.PathValue("id"), "is released:", status.Released)
		return sbimsg.Message{Status: http.StatusNoContent}, err
	})
	go func() {
		if err := server.Serve(ctx, listener, time.Second); err != nil {
			log.Print(err)
		}
	}()

	amf := sbihttp.NewPeer("http://"+listener.Addr().String(), "SMF", 10*time.Second, time.Minute)
	defer amf.CloseIdleConnections()
	m, err := sbimsg.BuildStatusNotify("")
	if err == nil {
		m, err = amf.Call(ctx, http.MethodPost, "/status/5", m)
	}
	fmt.Println(int(m.Status), err)
	// Output:
	// session 5 is released: true
	// 204 <nil>
}
