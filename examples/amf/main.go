// Command amf is a reference host for pdusm: an AMF's paging and its N11, on real sockets. Its gNB and its UE are
// pretend ones in the same process. README.md is its manual, and amf.go is the place to start reading.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// config describes the one UE, whose sessions the SMF has already.
type config struct {
	smf      string // its API root
	supi     string
	sessions []session.ID
	policy   paging.Config
}

func main() {
	cfg := config{policy: paging.Config{OneContextSetup: true}}
	address := flag.String("http", "127.0.0.5:7777", "the `address` to listen at, and at which the SMF reaches this AMF")
	flag.StringVar(&cfg.smf, "smf", "http://127.0.0.1:7777", "the SMF's API `root`")
	flag.StringVar(&cfg.supi, "supi", "imsi-001010000000001", "the pretend UE's SUPI")
	ids := flag.String("sessions", "1,2", "the `IDs` of its PDU sessions")
	var level slog.Level
	flag.TextVar(&level, "log", slog.LevelInfo, "the log `level`; debug shows every event and action")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	listener, err := net.Listen("tcp", *address)
	for text := range strings.SplitSeq(*ids, ",") {
		var id session.ID
		err = errors.Join(err, id.UnmarshalText([]byte(text)))
		cfg.sessions = append(cfg.sessions, id)
	}
	if err == nil {
		err = run(ctx, &cfg, listener, slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level})))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "amf:", err)
		os.Exit(1)
	}
}
