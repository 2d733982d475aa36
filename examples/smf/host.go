package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/pdusm/pdusm/alwayson"
)

// host is one instance of the SMF.
type host struct {
	cfg    *config
	log    *slog.Logger
	store  store
	byRef  map[string]*provisioned
	bySEID map[uint64]*provisioned
	stats  alwayson.Stats

	n4           *endpoint
	started      time.Time // the recovery time stamp: when the store's state began
	retain       bool      // the UPF may have sessions from since then
	listener     net.Listener
	client       *http.Client
	callbackRoot apiRoot

	waiting sync.Map        // the requests that wait here for an action; see await
	work    context.Context // of what steps have started; it ends last
	wg      sync.WaitGroup
}

// newHost admits the sessions that the store lacks, and opens the sockets.
func newHost(ctx context.Context, cfg *config, store store, log *slog.Logger) (_ *host, err error) {
	h := &host{
		cfg: cfg, log: log, store: store, client: newClient(),
		byRef: map[string]*provisioned{}, bySEID: map[uint64]*provisioned{},
	}
	if h.started, h.retain, err = recoveryTime(ctx, store); err != nil {
		return nil, err
	}
	for _, p := range cfg.provisioned {
		h.byRef[p.ref], h.bySEID[p.seid] = p, p
		if _, err := h.admit(ctx, p, 0); err != nil && !errors.Is(err, errStale) {
			return nil, err
		}
	}
	if h.listener, err = net.Listen("tcp", cfg.SMF.HTTP.String()); err != nil {
		return nil, cfg.errorf("smf.http", "%w", err)
	}
	if h.n4, err = listenPFCP(cfg, log); err != nil {
		return nil, errors.Join(cfg.errorf("smf.pfcp", "%w", err), h.listener.Close())
	}
	h.callbackRoot = cmp.Or(cfg.SMF.CallbackRoot, apiRoot("http://"+h.listener.Addr().String()))
	return h, nil
}

// run serves until ctx ends. It then answers the requests that it holds, and returns when all its
// goroutines have.
func (h *host) run(ctx context.Context) error {
	ctx, quit := context.WithCancel(ctx)
	work, stopWork := context.WithCancel(context.WithoutCancel(ctx))
	h.work = work
	server := h.newServer()
	var failed error
	tended := make(chan struct{})

	h.log.Info("listening", "http", h.listener.Addr(), "pfcp", h.n4.self, "sessions", len(h.byRef))
	h.spawn(func() { h.n4.serve(h.handlePFCP, h.spawn) })
	h.spawn(func() { h.every(pollEvery, "timers", h.tick) })
	h.spawn(func() { h.every(h.cfg.Timers.Heartbeat, "lease", h.renewLease) })
	h.spawn(func() { h.associate(ctx); close(tended) })
	h.spawn(func() {
		if err := server.Serve(h.listener); !errors.Is(err, http.ErrServerClosed) {
			failed = fmt.Errorf("serving HTTP: %w", err)
			quit()
		}
	})
	<-ctx.Done()
	quit()
	<-tended

	h.log.Info("shutting down")
	grace, cancel := context.WithTimeout(work, h.replyWait())
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // a client that does not finish is cut off
	}
	if h.cfg.SMF.Redis == "" {
		h.deleteAll(work)
	}
	stopWork()
	closed := h.n4.conn.Close()
	h.wg.Wait()
	h.client.CloseIdleConnections()
	return errors.Join(failed, closed, h.store.Lease(context.WithoutCancel(ctx), h.n4.self.String(), 0))
}

func (h *host) spawn(f func()) {
	h.wg.Add(1)
	go func() {
		defer h.wg.Done()
		f()
	}()
}

// every repeats a job until the host stops, and after an error once a second at most.
func (h *host) every(d time.Duration, name string, job func(context.Context) error) {
	for pause := time.Duration(0); sleep(h.work, pause); {
		pause = d
		if err := job(h.work); err != nil && h.work.Err() == nil {
			h.log.Error(name, "error", err)
			pause = max(d, time.Second)
		}
	}
}

// warn logs what went wrong for a session, unless shutdown has caused it.
func (h *host) warn(what string, p *provisioned, err error) {
	if !errors.Is(err, context.Canceled) {
		h.log.Warn(what, "session", p.ref, "error", err)
	}
}

// sleep reports whether the time has passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}
