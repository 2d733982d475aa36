package sim

import (
	"errors"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// ownSMF is the host of this library's connections, as the manual recommends one. This file steps them and executes their
// actions.
//
// Invariant: followUps is empty between the steps of the network.
type ownSMF struct {
	w         *World
	legs      []leg // those of a session stand together, and the first carries its 5GSM messages
	followUps []followUp
	// gauges are the values of alwayson.Stats that can fall. A Stats cannot be copied, and a network must be.
	gauges [2]int64
}

// leg is one connection, with what its host keeps for it.
type leg struct {
	*legInfo
	*smfMachine
	ahead    time.Duration  // by so much its timers have fired early in all
	inFlight session.Token  // the N4 modification that has no answer yet
	deleted  bool           // the host has deleted the N4 session for it
	dropped  session.QFISet // the flows that the connection has left its host to remove, which this host never does
	ownFARs  session.QFISet // the flows that have a FAR of their own, from the first split on

	// These are on the first leg of a session.
	establishing bool           // the accept is sent, and the session has not been activated yet
	told         session.QFISet // every flow that the UE has been told of
	alwaysOn     alwaysOnHost
}

// isLive reports whether the release of a leg has not begun.
func (l *leg) isLive() bool { return !l.deleted && !l.conn.Released() }

// legInfo is what never changes about a leg.
type legInfo struct {
	*sessionInfo
	only  session.Access // the access of a multi-access session's leg; else zero
	index uint32
	n4    pfcpmsg.Session
}

func (l *legInfo) label() string { return legLabel(l.ID, l.only) }

// smfMachine is a connection that no longer changes, so forks share it.
type smfMachine struct {
	conn upcnx.Conn
	hash uint64 // of its snapshot; zero until it is needed
}

// followUp is an event that the host steps with once it has executed the actions of the present step.
type followUp struct {
	leg   uint32
	event upcnx.Event
}

func (o *ownSMF) cloneInto(room smfNode, w *World) smfNode {
	c, ok := room.(*ownSMF)
	if !ok {
		c = new(ownSMF)
	}
	*c = ownSMF{w: w, legs: refill(c.legs, o.legs), gauges: o.gauges}
	return c
}

func (*ownSMF) close() error               { return nil }
func (*ownSMF) offers(Capability) error    { return nil }
func (*ownSMF) handicap() error            { return nil }
func (*ownSMF) notificationTaken(*Message) {}
func (*ownSMF) failureHasNoURI()           {} // every transfer has one

// legsOf returns the legs of a session, in place.
func (o *ownSMF) legsOf(id session.ID) []leg {
	for i := range o.legs {
		if l := &o.legs[i]; l.ID == id {
			return o.legs[i : i+len(l.legs())]
		}
	}
	return nil
}

// leg returns a session's leg on an access, or its first.
func (o *ownSMF) leg(id session.ID, a session.Access) *leg {
	legs := o.legsOf(id)
	if a == session.AccessNon3GPP {
		return &legs[len(legs)-1]
	}
	return &legs[0]
}

// each calls f for the legs of a session.
func (o *ownSMF) each(id session.ID, f func(*leg)) {
	legs := o.legsOf(id)
	for i := range legs {
		f(&legs[i])
	}
}

// addLegs gives a session a new connection on each of its accesses, and its rules at the UPF.
func (o *ownSMF) addLegs(s *sessionInfo, hasInactivityTimer bool) error {
	w := o.w
	handles := Handles{SEID: uint64(s.ID), FARs: map[session.Access]uint32{}, InactivityTimer: hasInactivityTimer}
	var errs []error
	for _, a := range s.accesses() {
		ctx := upcnx.Context{Session: s.admitted, Uplink: s.uplink(), Area: s.area()}
		ctx.Access = a
		conn, err := upcnx.New(&w.cfg.SMF, ctx, upcnx.Serving{AMF: amfID(w.AMF.number), PLMN: home.PLMN, Location: session.Location{TAI: home}})
		errs = append(errs, err)

		info := &legInfo{sessionInfo: s, only: s.legOn(a), index: uint32(len(o.legs))}
		handles.FARs[a] = uint32(max(info.only, 1))
		info.n4 = pfcpmsg.Session{
			SEID: upfSEID(s.ID), FARs: []uint32{handles.FARs[a]}, BAR: 1, ForwardingPDR: firstForwardingRule, ForwardingFAR: firstForwardingRule,
			DropWithNOCP: w.cfg.DropWithNOCP, OneOctetApplyAction: w.cfg.OneOctetApplyAction,
		}
		o.legs = append(o.legs, leg{legInfo: info, smfMachine: &smfMachine{conn: conn}, told: qfis(s.Flows)})
	}
	w.UPF.establish(s, handles)
	return errors.Join(errs...)
}

func (o *ownSMF) receive(m *Message) {
	l := o.leg(m.Session, m.Access)
	if m.smfEvents == nil {
		var err error
		m.smfEvents, err = o.eventsOf(l, m)
		o.w.must(inMessage(m, err))
	}
	switch m.Name {
	case N1N2TransferFailure:
		o.w.showStatus(m, 204)
	case ReachabilityReport, PresenceReport:
		o.w.showStatus(m, 204)
		o.each(m.Session, func(l *leg) { o.step(l, m.smfEvents[0]) })
		return
	case SessionModificationResponse:
		if uint32(l.inFlight) == m.txn {
			l.inFlight = 0
		}
	case SessionReport:
		o.w.Judge.owe(acknowledgement, m.ref)
	}
	if m.isAboutAccept() {
		o.acceptAnswered(l, m)
		return
	}
	for _, ev := range m.smfEvents {
		o.tellOtherLeg(l, ev)
		o.start(l, ev)
	}
}

// tellOtherLeg passes on to the other connection of a multi-access session what concerns the whole session.
func (o *ownSMF) tellOtherLeg(l *leg, event upcnx.Event) {
	if l.only == 0 {
		return
	}
	switch other := o.leg(l.ID, l.only.Other()); ev := event.(type) {
	case upcnx.AMFChange:
		ev.Ref, ev.Access = 0, 0
		o.step(other, ev)
	case upcnx.Inactivity:
		ev.Continued = true
		o.step(other, ev)
	}
}

func (o *ownSMF) appendTimers(dst []Timer) []Timer {
	for i := range o.legs {
		l := &o.legs[i]
		if at, ok := l.conn.Deadline(); ok {
			dst = append(dst, Timer{SMF, l.ID, l.only, at.Sub(o.w.clock(l.ahead))})
		}
	}
	return dst
}

func (o *ownSMF) expire(t Timer) {
	l := o.leg(t.Session, t.Access)
	l.ahead += max(t.In, 0)
	o.step(l, upcnx.Tick{})
	o.w.must(checkTick(SMF, o.w.clock(l.ahead), l.conn.Deadline))
}

func (o *ownSMF) step(l *leg, ev upcnx.Event) {
	w := o.w
	next, before := &smfMachine{conn: l.conn}, l.conn.State()
	var room [6]upcnx.Action
	actions, err := next.conn.AppendStep(room[:0], w.clock(l.ahead), ev)
	w.must(err)
	if w.cfg.Snapshots {
		data, err := next.conn.MarshalBinary()
		w.must(err)
		next.conn, err = upcnx.Restore(&w.cfg.SMF, data)
		w.must(err)
	}
	l.smfMachine = next
	if after := next.conn.State(); after != before && !next.conn.Released() {
		w.must(l.checkTransition(before, after))
		w.note(Note, SMF, func() string { return l.label() + " " + after.String() })
	}
	for _, a := range actions {
		o.execute(l, a)
	}
	if l.establishing && next.conn.State() == upcnx.Activated {
		o.endEstablishment(l)
	}
	for len(o.followUps) > 0 {
		next := o.followUps[0]
		o.followUps = o.followUps[1:]
		o.start(&o.legs[next.leg], next.event)
	}
}

func (o *ownSMF) afterwards(l *leg, ev upcnx.Event) {
	o.followUps = append(o.followUps, followUp{l.index, ev})
}

func (o *ownSMF) note(l *leg, text func() string) {
	o.w.note(Note, SMF, func() string { return l.label() + " " + text() })
}

func (o *ownSMF) execute(l *leg, action upcnx.Action) {
	w := o.w
	switch a := action.(type) {
	case upcnx.UpdateDownlink:
		w.must(l.checkOneInFlight(a.Token))
		if l.inFlight != a.Token { // a repeat has the same bytes
			o.addFlowFARs(l, &a)
		}
		l.inFlight = a.Token
		w.submit(o.modification(l, a))
	case upcnx.UpdateForwarding:
		w.submit(o.forwardingModification(l, a))
	case upcnx.Acknowledge:
		w.Judge.settle(acknowledgement, a.Ref)
		w.submit(o.reportResponse(l, a))
	case upcnx.Transfer:
		a.Message = o.withIndication(l, a.Message)
		w.submit(o.transfer(l, a))
	case upcnx.Reply:
		o.reply(l, a)
	case upcnx.WatchReachability:
		w.submit(o.subscription(l, a))
	case upcnx.SignalResult:
		w.Judge.settle(procedureResult, session.Ref(l.ID))
		o.note(l, func() string { return "N1 " + a.Fate.String() })
	case upcnx.ProcedureResult:
		o.note(l, func() string {
			return line.Of("procedure", line.If(a.Done, "done"), line.If(!a.Done, "failed"), line.Field("but for", a.Refused))
		})
		o.conclude(l, a)
	case upcnx.Released:
		o.note(l, func() string { return "released: " + a.Reason.String() })
		o.released(l, a)
	case upcnx.AccessChanged:
		o.note(l, func() string { return "now on " + a.Access.String() })
	case upcnx.Undelivered:
		o.note(l, func() string { return "N1 undelivered" })
	case upcnx.Rediscover:
		w.say(SMF, "finds the new AMF")
	case upcnx.StatusNotify: // it goes once every leg has ended
	default:
		o.note(l, a.String)
		o.doHostsPart(l, a)
	}
}

func (o *ownSMF) reply(l *leg, a upcnx.Reply) {
	if a.Ref == 0 {
		return // the event came from the other leg
	}
	a.Message = o.withIndication(l, a.Message)
	if o.w.byRef(a.Ref).update.kind != accessChange || a.N2 != session.N2SetupRequest || !o.w.SMF.takeDeferral() {
		o.w.submit(o.updateResponse(a))
		return
	}
	// The transfer is the host's own. It has no token, so the machine takes no notice of its answer.
	o.w.submit(o.updateResponse(upcnx.Reply{Ref: a.Ref, Status: 204}))
	o.w.submit(o.transfer(l, upcnx.Transfer{N2: a.N2, Context: a.Context}))
}
