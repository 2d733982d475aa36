package sim

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// This file is the UE's part in the PDU session establishment procedure, TS 24.501 6.4.1.

// t3580 is how long the UE waits for the answer to its request (TS 24.501 10.3). A real one would then repeat the request,
// and so start a second session with the same ID. Here an ID serves once, and the UE gives up.
const t3580 = 16 * time.Second

// requested is a session in the state PDU SESSION ACTIVE PENDING.
type requested struct {
	*Session
	until time.Duration
}

// establishmentPTI returns the procedure transaction identity of the request for a session. Several can be open at once.
func establishmentPTI(id session.ID) uint8 { return 0xe0 + uint8(id) }

// Establish has the UE ask for a new session, unless it has used that ID before. s must not change afterwards, and its
// AlwaysOn does not count: that is for the SMF to say.
func (w *World) Establish(s *Session, alwaysOn alwayson.Request) {
	if err := w.canEstablish(alwaysOn); err != nil {
		w.must(err)
		return
	}
	if w.Exists(s.ID) || w.ue.usedIDs.Has(s.ID) {
		w.say(UE, "has used the ID "+s.ID.String()+" already")
		return
	}
	for _, a := range s.accesses() {
		if !w.ue.registered[a-1] {
			w.Register(a)
		}
	}
	a := s.accesses()[0]
	if !w.Connected(a) {
		w.must(w.ServiceRequest(a, paging.ServiceSignalling, 0))
	}
	w.ue.usedIDs = w.ue.usedIDs.With(s.ID)
	w.ue.requested = append(slices.Clip(w.ue.requested), requested{s, w.now + t3580})
	w.uplink(s.ID, a, sm{kind: establishmentRequest, pti: establishmentPTI(s.ID), request: alwaysOn, newSession: s})
}

func (w *World) canEstablish(alwaysOn alwayson.Request) error {
	switch p := w.guestSMF; {
	case p != nil && p.guest.Create == nil:
		return lacks{SMF, "method Create"}
	case alwaysOn != alwayson.NoRequest:
		return w.CanInspectAlwaysOn()
	}
	return nil
}

// endRequest reports whether the UE's request for a session was still open.
func (u *ue) endRequest(id session.ID) bool {
	i := slices.IndexFunc(u.requested, func(r requested) bool { return r.ID == id })
	if i >= 0 {
		u.requested = slices.Concat(u.requested[:i], u.requested[i+1:]) // forks share the old list
	}
	return i >= 0
}

// ueAccepted is TS 24.501 6.4.1.3. An accept that comes after the UE has given up is ignored.
func (w *World) ueAccepted(id session.ID, accept *sm) {
	if w.ue.endRequest(id) {
		w.each(id, func(l *leg) { l.awaitsAccept = false })
		w.primary(id).ueAlwaysOn.takeAccept(accept.indication)
	}
}

// ueGivesUp ends a request that is rejected, returned or unanswered (TS 24.501 6.4.1.4, 6.4.1.6).
func (w *World) ueGivesUp(id session.ID, why string) {
	if w.ue.endRequest(id) {
		w.failedEstablishments++
		w.say(UE, "no session "+id.String()+": "+why)
	}
}

// FailedEstablishments returns how many requests for a new session the UE has given up.
func (w *World) FailedEstablishments() int { return w.failedEstablishments }

// Exists reports whether the network has, or has had, a session.
func (w *World) Exists(id session.ID) bool { return w.find(id, 0) >= 0 }

// Established reports whether the UE has, or has had, a session.
func (w *World) Established(id session.ID) bool { return w.Exists(id) && !w.primary(id).awaitsAccept }

// reportSessions has the UE send a Service Request wherever the network has a session whose accept has never arrived. Only
// the PDU session status in that tells the network (TS 24.501 5.6.1.4.1).
func (w *World) reportSessions() error {
	for i := range w.legs {
		if l := &w.legs[i]; l.awaitsAccept && !l.released {
			w.must(w.ServiceRequest(l.ueAccess, paging.ServiceSignalling, 0))
			if err := w.run(); err != nil {
				return err
			}
		}
	}
	return nil
}
