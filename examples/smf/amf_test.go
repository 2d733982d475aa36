package main

import (
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// deadFirst returns a way to a server whose first connection swallows all, as one does whose peer has lost power.
func deadFirst(t *testing.T, server string) apiRoot {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	var dead atomic.Bool
	relay := func(client net.Conn) {
		defer client.Close() //nolint:errcheck // the test is over by then
		if dead.CompareAndSwap(false, true) {
			_, _ = io.Copy(io.Discard, client)
		} else if behind, err := net.Dial("tcp", strings.TrimPrefix(server, "http://")); err == nil {
			go io.Copy(client, behind) //nolint:errcheck // it ends with the connection
			_, _ = io.Copy(behind, client)
			_ = behind.Close()
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(client)
		}
	}()
	return apiRoot("http://" + listener.Addr().String())
}

// TS 29.500 5.2.6.
func TestDeadConnectionIsReplaced(t *testing.T) {
	_, upf, amf := network(t, answerWait(time.Second), func(c *config) {
		c.amfs[c.AMFs[0].ID] = deadFirst(t, string(c.AMFs[0].Root))
	})
	upf.Downlink(ue, "data")
	amf.awaitTransfers(1)
}
