package main

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/wmnsk/go-pfcp/message"
	"golang.org/x/sync/errgroup"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/session"
)

// host is one instance of the SMF.
type host struct {
	cfg      *config
	log      *slog.Logger
	sessions *driver.SMF[string, record] // by smContextRef
	store    *redisStore                 // nil without Redis
	all      []*provisioned              // those of the configuration, and those that the store has besides
	byRef    map[string]*provisioned
	bySEID   map[uint64]*provisioned
	stats    alwayson.Stats

	upf          *pfcpudp.Peer
	started      time.Time     // the recovery time stamp: when the state began
	associated   chan struct{} // closed when the first association stands
	untended     chan struct{} // has a value when some session should not wait for its turn
	listener     net.Listener
	amfs         map[session.NFID]*sbihttp.Peer
	callbackRoot apiRoot

	work context.Context // of what steps have started; it ends last
	wg   sync.WaitGroup
}

// newHost admits the sessions that the store lacks, and opens the sockets.
func newHost(ctx context.Context, cfg *config, store *redisStore, log *slog.Logger) (_ *host, err error) {
	h := &host{
		cfg: cfg, log: log, store: store, started: time.Now(), amfs: map[session.NFID]*sbihttp.Peer{},
		byRef: map[string]*provisioned{}, bySEID: map[uint64]*provisioned{},
		associated: make(chan struct{}), untended: make(chan struct{}, 1),
	}
	for id, root := range cfg.amfs {
		h.amfs[id] = sbihttp.NewPeer(string(root), "SMF", cfg.Timers.Answer, cfg.Timers.Ping)
	}
	for _, p := range cfg.provisioned {
		h.add(p)
	}
	retain := false // whether the UPF may have sessions from an earlier process
	opts := driver.Options[string, record]{Logger: log, Encode: (*record).encode, Decode: h.decode}
	if store != nil {
		opts.Store, store.serves = store, func(key string) bool { return h.byRef[key] != nil && !h.byRef[key].removed }
		if retain, err = h.joinStore(ctx); err != nil {
			return nil, err
		}
	}
	opts.Busy = len(h.all)
	if h.sessions, err = driver.NewSMF(h.execute, opts); err != nil {
		return nil, err
	}
	for _, p := range cfg.provisioned {
		for _, fault := range p.faults {
			log.Warn("fault in the subscription", "session", p.ref, "fault", fault)
		}
		if err := h.admit(ctx, p, nil); err != nil && !errors.Is(err, driver.ErrExists) {
			return nil, err
		}
	}
	if h.listener, err = net.Listen("tcp", cfg.SMF.HTTP.String()); err != nil {
		return nil, cfg.errorf("smf.http", "%w", err)
	}
	if err := h.listenPFCP(retain); err != nil {
		return nil, errors.Join(cfg.errorf("smf.pfcp", "%w", err), h.listener.Close())
	}
	h.callbackRoot = cmp.Or(cfg.SMF.CallbackRoot, apiRoot("http://"+h.listener.Addr().String()))
	return h, nil
}

func (h *host) listenPFCP(retain bool) error {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(h.cfg.SMF.PFCP))
	if err != nil {
		return err
	}
	first := sync.OnceFunc(func() { close(h.associated) })
	h.upf, err = pfcpudp.NewPeer(conn, pfcpudp.Config{
		UPF: h.cfg.UPF.Address, Started: h.started, Retain: retain, Sessions: len(h.all), Logger: h.log,
		Heartbeat: h.cfg.Timers.Heartbeat, Wait: h.cfg.Timers.Answer,
		Report: h.report, Associated: func(*message.AssociationSetupResponse) { first(); h.tendSoon() },
	})
	return err
}

func (h *host) add(p *provisioned) {
	h.all, h.byRef[p.ref], h.bySEID[p.seid()] = append(h.all, p), p, p
}

// run serves until ctx ends. It then answers the requests that it holds, and returns when its sockets are
// closed and its calls have ended.
func (h *host) run(ctx context.Context) error {
	work, stopWork := context.WithCancel(context.WithoutCancel(ctx))
	h.work = work

	h.log.Info("listening", "http", h.listener.Addr(), "pfcp", h.upf.Addr(), "sessions", len(h.cfg.provisioned))
	n4, ctx := errgroup.WithContext(ctx)
	n4.Go(func() error { return h.upf.Run(work) })
	if h.store != nil {
		h.spawn(h.keepStore)
	}
	serving, ctx := errgroup.WithContext(ctx)
	serving.Go(func() error { return h.newServer().Serve(ctx, h.listener, h.replyWait()) })
	serving.Go(func() error { return h.tendAll(ctx) })
	<-ctx.Done()

	h.log.Info("shutting down")
	err := serving.Wait()
	grace, cancel := context.WithTimeout(work, h.replyWait())
	defer cancel()
	err = errors.Join(err, h.sessions.Close(grace))
	if h.store == nil {
		err = errors.Join(err, h.deleteAll())
	}
	stopWork()
	err = errors.Join(err, n4.Wait())
	h.wg.Wait()
	for _, amf := range h.amfs {
		amf.CloseIdleConnections()
	}
	if h.store != nil {
		err = errors.Join(err, h.store.Lease(context.WithoutCancel(ctx), h.upf.Addr().String(), 0))
	}
	return err
}

func (h *host) spawn(f func()) {
	h.wg.Add(1)
	go func() {
		defer h.wg.Done()
		f()
	}()
}

// warn logs what went wrong for a session, if anything did, unless shutdown or the session's end has caused it.
func (h *host) warn(what string, p *provisioned, err error) {
	if err != nil && !errors.Is(err, context.Canceled) && !errors.Is(err, driver.ErrClosed) && !isStale(err) {
		h.log.Warn(what, "session", p.ref, "error", err)
	}
}
