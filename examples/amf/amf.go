package main

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

type amf struct {
	*config
	log   *slog.Logger
	root  string                  // its own API root
	toSMF *sbihttp.Peer           // which calls nobody else whom a callback URI may name
	ues   *driver.AMF[string, ue] // by SUPI

	payloads      sync.Map // from session.Ref to payload, until its Free
	lastRef       atomic.Uint64
	subscriptions subscriptions
}

// ue is the state of a UE. The driver copies it, so what changes outside a step is behind a pointer.
type ue struct {
	paging.UE
	abandon *[session.MaxID + 1]context.CancelFunc // each session's last update; for the handler alone
	radio   *pretendRadio
}

// payload is what the machine knows by its Ref alone.
type payload struct {
	n1, n2   []byte
	n2Type   session.N2Type // of a relayed container
	callback string         // of a transfer
}

// run serves until ctx ends.
func run(ctx context.Context, cfg *config, listener net.Listener, log *slog.Logger) (err error) {
	a := &amf{config: cfg, log: log, root: "http://" + listener.Addr().String(), toSMF: sbihttp.NewPeer(cfg.smf, "AMF", answerWait, time.Minute)}
	defer a.toSMF.CloseIdleConnections()
	if a.ues, err = driver.NewAMF(a.execute, driver.Options[string, ue]{Logger: log}); err != nil {
		return err
	}
	u := ue{abandon: new([session.MaxID + 1]context.CancelFunc), radio: &pretendRadio{amf: a, supi: cfg.supi}}
	if u.UE, err = paging.New(&cfg.policy); err != nil {
		return err
	}
	if err := errors.Join(a.ues.Add(cfg.supi, u), u.radio.register(ctx, cfg.sessions)); err != nil {
		return err
	}
	log.Info("listening", "http", listener.Addr(), "pretend-ue", cfg.supi)
	err = a.newServer().Serve(ctx, listener, answerWait)
	grace, cancel := context.WithTimeout(context.Background(), answerWait)
	defer cancel()
	return errors.Join(err, a.ues.Close(grace))
}

// answerWait is the machine's default for a peer's answer.
const answerWait = 10 * time.Second

// execute is the driver's handler. It gets a UE's actions in order, and waits for no peer. It takes a payload
// before it starts a goroutine, since Free may come next.
func (a *amf) execute(ctx context.Context, supi string, u ue, action paging.Action) {
	switch x := action.(type) {
	case paging.Page:
		u.radio.page(ctx)
	case paging.ServiceAccept:
		u.radio.accept(x)
	case paging.ContextSetup:
		u.radio.accept(x.Accept)
		u.radio.setUp(ctx, x.Accept.Link, x.Sessions, x.Setups)
	case paging.Deliver:
		u.radio.deliver(ctx, x)
	case paging.ReleaseResources:
		u.radio.releaseResources(x.Session)
	case paging.ReleaseLink:
		u.radio.releaseUE(x.Link)
	case paging.Deactivated:
		u.radio.releaseUE(x.Link)
	case paging.Update:
		if u.abandon[x.Session] != nil {
			u.abandon[x.Session]()
		}
		ctx, u.abandon[x.Session] = context.WithCancel(ctx)
		go a.update(ctx, supi, x, a.payload(x.Ref))
	case paging.TransferFailure:
		go a.notifyFailure(ctx, supi, x, a.payload(x.Ref).callback)
	case paging.ReachabilityReport:
		for _, w := range a.subscriptions.startReports(supi) {
			go a.report(ctx, x, w)
		}
	case paging.Free:
		a.payloads.Delete(x.Ref)
	default:
		// The pretend UE gives no reason for a reject and has no second access, and the reference SMF has no Release SM Context.
		a.log.Info("skipped", "supi", supi, "action", action)
	}
}

// newRef is even, since the odd ones are the driver's.
func (a *amf) newRef() session.Ref { return session.Ref(a.lastRef.Add(2)) }

func (a *amf) keep(p payload) session.Ref {
	ref := a.newRef()
	a.payloads.Store(ref, p)
	return ref
}

func (a *amf) payload(ref session.Ref) payload {
	kept, _ := a.payloads.Load(ref)
	p, _ := kept.(payload)
	return p
}

// step is for events that have no caller to take the error.
func (a *amf) step(ctx context.Context, supi string, events ...paging.Event) {
	a.warn("events dropped", supi, a.ues.Step(ctx, supi, events...))
}

func (a *amf) warn(what, supi string, err error) {
	if err != nil && !errors.Is(err, context.Canceled) && !errors.Is(err, driver.ErrClosed) {
		a.log.Warn(what, "supi", supi, "error", err)
	}
}
