package sim

import (
	"slices"
	"time"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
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

func (u *ue) hasUsed(id session.ID) bool { return u.usedIDs.Has(id) }

func (u *ue) requestSession(s *Session, alwaysOn alwayson.Request) {
	a := s.accesses()[0]
	u.connect(a)
	u.usedIDs = u.usedIDs.With(s.ID)
	u.requested = append(slices.Clip(u.requested), requested{s, u.net.now + t3580})
	u.uplink(s.ID, a, draft{kind: gsm.EstablishmentRequest, pti: establishmentPTI(s.ID), request: alwaysOn, newSession: s})
}

// endEstablishment reports whether the UE's request for a session was still open. An answer that comes later is ignored.
func (u *ue) endEstablishment(id session.ID) bool {
	i := slices.IndexFunc(u.requested, func(r requested) bool { return r.ID == id })
	if i >= 0 {
		u.requested = slices.Concat(u.requested[:i], u.requested[i+1:])
	}
	return i >= 0
}

// giveUp ends a request that is rejected, returned or unanswered (TS 24.501 6.4.1.4, 6.4.1.6).
func (u *ue) giveUp(id session.ID, why string) {
	if u.endEstablishment(id) {
		u.failedEstablishments++
		u.net.say(UE, "no session "+id.String()+": "+why)
	}
}

// FailedEstablishments returns how many requests for a new session the UE has given up.
func (u *ue) FailedEstablishments() int { return u.failedEstablishments }
