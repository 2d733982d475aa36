package sim

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// signalRef names the N1 message of every signal, and no message of the network.
const signalRef = session.Ref(1 << 40)

// Signalling gives the SMF an N1 message for the UE. The session must exist, as for all calls here.
func (w *World) Signalling(id session.ID, skipIfIdle bool) {
	w.say(SMF, "has an N1 message")
	if w.guestSMF != nil {
		w.guestSMF.signal(id, skipIfIdle)
		return
	}
	w.owe(signalResult, session.Ref(id))
	w.stepSMF(w.steer(id), upcnx.Signal{Ref: signalRef, SkipIfIdle: skipIfIdle})
}

// Sleep has the SMF deactivate a session.
func (w *World) Sleep(id session.ID) { w.command(id, upcnx.Sleep{}) }

// Wake has the SMF activate a session.
func (w *World) Wake(id session.ID) { w.command(id, upcnx.Wake{}) }

// Release has the SMF release a session.
func (w *World) Release(id session.ID) { w.command(id, upcnx.Release{}) }

func (w *World) command(id session.ID, ev upcnx.Event) {
	if w.guestSMF != nil {
		w.guestSMF.order(id, ev)
		return
	}
	w.each(id, func(l *leg) {
		if !l.smf.conn.Released() && (!l.closing || ev == upcnx.Release{}) {
			w.note(Note, SMF, func() string { return "host: " + ev.String() })
			w.stepSMF(l, ev)
		}
	})
}

// releaseSession ends what is left of a session in every node at once.
func (w *World) releaseSession(id session.ID) {
	if w.legs[w.find(id, 0)].released {
		return
	}
	w.each(id, func(l *leg) {
		l.released, l.teids, l.smf.inFlight = true, [2]uint32{}, 0
		l.upf.treatment, l.upf.teid, l.upf.buffered = upcnx.Drop, 0, 0
	})
	if w.guestSMF != nil {
		w.guestSMF.released(id)
	} else {
		w.each(id, func(l *leg) { w.stepSMF(l, upcnx.Release{}) })
	}
	w.stepAMF(paging.SessionRemoved{Session: id})
}

// SetArea tells the AMF whether the UE is in a non-allowed area.
func (w *World) SetArea(nonAllowed bool) {
	if nonAllowed == w.amf.nonAllowed {
		return
	}
	w.amf.nonAllowed = nonAllowed
	w.say(AMF, "UE in "+line.If(nonAllowed, "non-")+"allowed area")
	w.stepAMF(paging.AreaChanged{TAI: home, NonAllowedArea: nonAllowed})
}

// SetPresence tells the AMF whether the UE is outside the LADN's area, and the AMF reports that.
func (w *World) SetPresence(outside bool) {
	if outside == w.amf.outside {
		return
	}
	w.amf.outside = outside
	// The SMF's host goes by their time stamps, so it takes no report after a later one.
	w.purge(func(m *Message) bool { return m.Name == PresenceReport })
	for i := range w.legs {
		if l := &w.legs[i]; l.LADN {
			w.send(w.presenceReport(l.id))
		}
	}
}

// presence returns what the AMF says of a session's LADN.
func (w *World) presence(id session.ID) session.Presence {
	switch {
	case !w.legs[w.find(id, 0)].LADN:
		return 0
	case w.amf.outside:
		return session.OutOfArea
	}
	return session.InArea
}

// SetProfile tells the AMF what the UE has negotiated.
func (w *World) SetProfile(p paging.Profile) error {
	if err := p.Validate(); err != nil {
		return err
	}
	w.amf.profile = &p
	w.stepAMF(paging.ProfileChanged{Profile: p})
	return nil
}

// CanChangeAMF reports whether no AMF change is under way, and there are numbers left for one.
func (w *World) CanChangeAMF() bool { return !w.amf.leaving && w.amf.number < 250 }

// ChangeAMF has a new AMF take the UE over with its connections.
func (w *World) ChangeAMF() {
	if w.CanChangeAMF() {
		w.amf.leaving = true
		w.stepAMF(paging.Leave{})
	}
}

// Status is a leg as the nodes have it.
type Status struct {
	Session   Session
	Leg       session.Access // for a multi-access session
	State     upcnx.State
	Released  bool
	Closed    bool           // by the release procedure, or since the UE has never had it
	Access    session.Access // at the SMF
	Flows     session.QFISet // at the SMF
	Treatment upcnx.Treatment
	Buffered  int
	Delivered int
	Working   bool // the UPF forwards to a tunnel that an AN holds
	// UEAccess is where the UE has the session, and UEActive whether it has a bearer there.
	UEAccess session.Access
	UEActive bool
}

// Legs appends the status of every leg.
func (w *World) Legs(dst []Status) []Status {
	for i := range w.legs {
		l := &w.legs[i]
		v, f := w.view(l), &l.upf
		s := Status{
			Session: l.Session, Leg: l.only, State: v.State, Released: v.Released, Closed: l.closing || l.awaitsAccept, Access: v.Access, Flows: v.Flows,
			Treatment: f.treatment, Buffered: f.buffered, Delivered: l.delivered,
			Working:  f.treatment == upcnx.Forward && (f.teid == l.teids[0] || f.teid == l.teids[1]),
			UEAccess: l.ueAccess, UEActive: l.teids[l.ueAccess-1] != 0,
		}
		dst = append(dst, s)
	}
	return dst
}
