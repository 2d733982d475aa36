// Package amf is a small AMF on the library's public API, as flowtest wants one: with no socket and no clock.
package amf

import (
	"errors"
	"time"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// Network is all that the AMF needs of the world. In production Do would be its NAS and NGAP.
type Network interface {
	Now() time.Time
	Send(flowtest.Request)
	Do(paging.Action, ...flowtest.Payload)
	Identity() (id session.NFID, guami sbimsg.GUAMI, apiRoot string)
	SMContext(session.ID) string
	Whereabouts(session.ID) (session.Location, session.Presence)
}

// AMF serves one UE.
type AMF struct {
	net      Network
	ue       paging.UE
	last     session.Ref
	payloads map[session.Ref]flowtest.Payload // until their Free
	requests map[session.Ref]flowtest.Request // that wait for their answer
	// callbacks has where a transfer's failure goes. It outlasts the Free, since the AN may return the message.
	callbacks map[session.Ref]string
	watches   []*sbimsg.Watch
	stages    map[session.Ref]*stage // of a HandoverRunner, by the Ref of each Forward

	nonAllowed bool // the UE is in such an area
}

// New returns an AMF whose UE is not registered yet.
func New(net Network) *AMF {
	ue, _ := paging.New(nil) // the defaults are valid
	return &AMF{net: net, ue: ue, payloads: map[session.Ref]flowtest.Payload{},
		requests: map[session.Ref]flowtest.Request{}, callbacks: map[session.Ref]string{}, stages: map[session.Ref]*stage{}}
}

func (a *AMF) newRef() session.Ref {
	a.last++
	return a.last
}

// Configure takes a scenario's settings.
func (a *AMF) Configure(settings flowtest.Settings) (err error) {
	a.ue, err = paging.New(&settings.AMF)
	return err
}

// Deadline is the machine's.
func (a *AMF) Deadline() (time.Time, bool) { return a.ue.Deadline() }

// Active returns the sessions that have resources on an access.
func (a *AMF) Active(access session.Access) session.IDSet { return a.ue.Active(access) }

// Step takes an event of the UE, the AN or the clock.
func (a *AMF) Step(event paging.Event, p flowtest.Payload) error {
	switch ev := event.(type) {
	case paging.AreaChanged:
		a.nonAllowed = ev.NonAllowedArea
	case paging.TakeOver:
		a.nonAllowed = ev.Context.NonAllowedArea
	case paging.SetupResponse:
		a.payloads[ev.Results[0].Ref] = p
	case paging.ReleaseResponse:
		a.payloads[ev.Ref] = p
	case paging.Relay:
		a.payloads[ev.Ref] = p
	case paging.Forward:
		a.payloads[ev.Ref] = p
	}
	return a.step(event)
}

func (a *AMF) step(ev paging.Event) error {
	actions, err := a.ue.Step(a.net.Now(), ev)
	for _, action := range actions {
		err = errors.Join(err, a.execute(action))
	}
	return err
}

func (a *AMF) execute(action paging.Action) error {
	var payloads []flowtest.Payload
	switch act := action.(type) {
	case paging.Reply:
		m, err := sbimsg.BuildTransferReply(act, a.location(act.Ref))
		return errors.Join(err, a.answer(act.Ref, m))
	case paging.TransferFailure:
		return a.notifyFailure(act)
	case paging.Update:
		return a.update(act)
	case paging.ReachabilityReport:
		if a.watched() {
			return a.report(act)
		}
	case paging.Reached:
		if act.Ref < flowtest.FirstRef { // it answers EnableUEReachability
			m, err := sbimsg.BuildReached(act)
			return errors.Join(err, a.answer(act.Ref, m))
		}
	case paging.Deliver:
		payloads = append(payloads, a.payloads[act.Ref])
	case paging.ContextSetup:
		for id := range act.Sessions.All() {
			payloads = append(payloads, a.payloads[act.Setups[id]])
		}
	case paging.Free:
		delete(a.payloads, act.Ref)
		a.stages[act.Ref].forwardEnds()
		delete(a.stages, act.Ref)
	}
	a.net.Do(action, payloads...)
	return nil
}
