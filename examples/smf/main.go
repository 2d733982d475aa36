// Command smf is a reference host for pdusm: the user-plane procedures of an SMF on real sockets, for
// sessions that its configuration provisions. It is not a whole SMF, and has no TLS or OAuth.
// README.md is its manual, and step.go is the place to start reading.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	path := flag.String("config", "smf.yaml", "the configuration `file`")
	check := flag.Bool("check", false, "print the sessions that the configuration admits, and exit")
	var level slog.Level
	flag.TextVar(&level, "log", slog.LevelInfo, "the log `level`; debug shows every event and action")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "smf: unexpected argument %q; name the file with -config\n", flag.Arg(0))
		os.Exit(2)
	}

	if err := run(*path, *check, slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level}))); err != nil {
		fmt.Fprintln(os.Stderr, "smf:", err)
		os.Exit(1)
	}
}

func run(path string, check bool, log *slog.Logger) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	cfg, err := parseConfig(path, data)
	if err != nil {
		return err
	} else if check {
		printSessions(os.Stdout, cfg)
		return nil
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	store, err := openStore(ctx, cfg.SMF.Redis)
	if err != nil {
		return err
	} else if store != nil {
		defer store.Close() //nolint:errcheck // every write has been confirmed
	}
	h, err := newHost(ctx, cfg, store, log)
	if err != nil {
		return err
	}
	return h.run(ctx)
}

func printSessions(w io.Writer, cfg *config) {
	for _, p := range cfg.provisioned {
		s := p.admitted.Session
		_, _ = fmt.Fprintf(w, "%s: %v address=%v flow=%v ambr=(%v) always-on=%t n3=%v amf=%v\n",
			p.ref, s, p.address, s.Flows[0], s.AMBR, s.AlwaysOn, p.policy.N3Profile, p.serving.AMF)
		for _, fault := range p.faults {
			_, _ = fmt.Fprintf(w, "  fault in the subscription: %v\n", fault)
		}
	}
}
