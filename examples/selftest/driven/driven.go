// Package driven is an SMF on package driver that runs under flowtest. It takes the user plane of single-access
// sessions down and up, and declines the rest. This file joins the driver to flowtest, and messages.go is the SMF.
package driven

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// SMF serves the sessions of one UE. It needs no lock, since flowtest's goroutine waits while the handler runs.
type SMF struct {
	net      *flowtest.SMFNetwork
	driver   *driver.SMF[session.ID, upcnx.Conn]
	failure  error // of the actions since the last step
	settings flowtest.Settings
	sessions []flowtest.Session

	routes   map[string]func(flowtest.Request) error // by URI
	serial   uint32                                  // the last Ref
	requests map[session.Ref]flowtest.Request        // that wait for a Reply
	reports  map[session.Ref]uint32                  // the sequence numbers of those that wait for an Acknowledge
}

// clock gives the driver the network's time. Its timers never ring, since flowtest calls Tick instead.
type clock struct{ *flowtest.SMFNetwork }

func (clock) AfterFunc(time.Duration, func()) (stop func() bool) { return func() bool { return true } }

// New returns an SMF without sessions.
func New(net *flowtest.SMFNetwork) flowtest.SMF {
	s := &SMF{
		net: net, routes: map[string]func(flowtest.Request) error{},
		requests: map[session.Ref]flowtest.Request{}, reports: map[session.Ref]uint32{},
	}
	s.driver, s.failure = driver.NewSMF(s.handle, driver.Options[session.ID, upcnx.Conn]{Clock: clock{net}})
	return s
}

// handle runs on a goroutine of the driver's, so it leaves its error for step to return.
func (s *SMF) handle(_ context.Context, id session.ID, conn upcnx.Conn, a upcnx.Action) {
	s.failure = errors.Join(s.failure, s.execute(s.session(id), &conn, a))
}

// step returns when all the actions have been executed. Every call from flowtest steps through it.
func (s *SMF) step(id session.ID, events ...upcnx.Event) error {
	ctx := context.Background()
	err := errors.Join(s.driver.Step(ctx, id, events...), s.driver.WaitIdle(ctx))
	err, s.failure = errors.Join(err, s.failure), nil
	return err
}

// Deadline asks the machines. The driver's timers would not do, since it leaves one set when its deadline has gone.
func (s *SMF) Deadline() (time.Time, bool) {
	var deadlines []time.Time
	for _, p := range s.sessions {
		if at, ok := s.conn(p.ID).Deadline(); ok {
			deadlines = append(deadlines, at)
		}
	}
	if len(deadlines) == 0 {
		return time.Time{}, false
	}
	return slices.MinFunc(deadlines, time.Time.Compare), true
}

// Tick takes the sessions one by one, so that their messages leave in the same order in every run. A machine that is
// not due does nothing.
func (s *SMF) Tick() (err error) {
	for _, p := range s.sessions {
		err = errors.Join(err, s.step(p.ID, upcnx.Tick{}))
	}
	return err
}

// Close ends the driver's goroutines, since flowtest makes many hosts.
func (s *SMF) Close() error { return s.driver.Close(context.Background()) }

// Configure takes a scenario's settings.
func (s *SMF) Configure(settings flowtest.Settings) error {
	s.settings = settings
	return nil
}

// Inspect tells a session's state.
func (s *SMF) Inspect(id session.ID, _ session.Access) flowtest.Status {
	conn := s.conn(id)
	status := flowtest.Status{State: conn.State(), Released: conn.Released(), Access: conn.Context().Access}
	for _, f := range conn.Context().Flows {
		status.Flows = status.Flows.With(f.QFI)
	}
	return status
}

// Sleep deactivates a session.
func (s *SMF) Sleep(id session.ID) error { return s.step(id, upcnx.Sleep{}) }

// Wake activates a session.
func (s *SMF) Wake(id session.ID) error { return s.step(id, upcnx.Wake{}) }

// conn returns a copy of a session's machine.
func (s *SMF) conn(id session.ID) *upcnx.Conn {
	conn, _ := s.driver.State(context.Background(), id) // no key is ever removed
	return &conn
}

func (s *SMF) session(id session.ID) *flowtest.Session {
	return &s.sessions[slices.IndexFunc(s.sessions, func(p flowtest.Session) bool { return p.ID == id })]
}
