package paging

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// UE is what an AMF keeps about reaching one UE and about the user planes of its sessions. It is a
// small value, and copying it forks it. It is not safe for concurrent use. The zero UE refuses every
// event: get one from [New] or [Restore].
type UE struct {
	cfg *Config

	// A step works on copies of these, so forks can share them.
	slots   []slot   // by session ID
	updates []update // Update SM Context requests, oldest first

	connections     perAccess[connection]
	serviceRequests perAccess[serviceRequest]
	mobility        mobility
	hostProcedures  hostProcedures
	contextTransfer contextTransfer

	pagingProcedure pagingProcedure
	deferredPage    deferredPage
	stored          storedTransfers
	held            heldPayloads

	remindAt  clock.Instant // when SMFs that have not taken a fact hear it again
	reminders uint8         // since the SMFs last had everything
	tokens    session.Token // the last one issued
}

// Link is the host's own name for one N2 connection of the UE, such as its AMF UE NGAP ID. It is not
// zero, and no two connections that can be confused have the same.
type Link uint64

// New returns a UE that is registered nowhere. [Registration] or [TakeOver] comes first.
func New(cfg *Config) (UE, error) {
	if err := cfg.Validate(); err != nil {
		return UE{}, check.In("paging: Config", err)
	}
	if cfg == nil {
		cfg = &defaults
	}
	return UE{cfg: cfg}, nil
}

var defaults Config

// accessOf returns the access whose present connection is link, or zero.
func (u *UE) accessOf(link Link) session.Access {
	for _, a := range bothAccesses {
		if u.connections.on(a).link == link {
			return a
		}
	}
	return 0
}

// CM returns the UE's state on an access.
func (u *UE) CM(a session.Access) CM {
	if a.Validate() != nil {
		return Deregistered
	}
	return u.connections.on(a).cm()
}

func (u *UE) isRegistered() bool {
	return u.CM(session.Access3GPP) != Deregistered || u.CM(session.AccessNon3GPP) != Deregistered
}

// Session returns a session, with the access that it is on now.
func (u *UE) Session(id session.ID) (Session, bool) {
	if p := u.find(id); p != nil {
		return p.Session, true
	}
	return Session{}, false
}

// Active returns the sessions that have resources in the AN of an access.
func (u *UE) Active(a session.Access) (ids session.IDSet) {
	for i := range u.slots {
		if p := &u.slots[i]; u.CM(a) == Connected && p.leg(a).up {
			ids = ids.With(p.ID)
		}
	}
	return ids
}

// Pending reports whether traffic or signalling is on its way to the UE. While it is, an AMF does not
// follow the AN's request to release the UE for inactivity (TS 23.502 4.2.6 step 1).
func (u *UE) Pending() bool {
	for i := range u.slots {
		if legs := &u.slots[i].legs; legs[0].awaiting > 0 || legs[1].awaiting > 0 {
			return true
		}
	}
	for i := range u.updates {
		if q := &u.updates[i]; q.kind == KindActivate && !q.void {
			return true
		}
	}
	return u.pagingProcedure.isCalling() || !u.held.isEmpty()
}

// Deadline returns when the UE next needs a [Tick], if it does. Any step can change it.
func (u *UE) Deadline() (time.Time, bool) { return u.deadline().Time() }

func (u *UE) deadline() clock.Instant {
	first := clock.Earliest(u.pagingProcedure.deadline, u.deferredPage.windowAt, u.stored.firstDeadline(), u.remindAt,
		u.serviceRequests.on3GPP.deadline, u.serviceRequests.onNon3GPP.deadline, u.hostProcedures.firstDeadline())
	for i := range u.slots {
		first = clock.Earliest(first, u.slots[i].legs[0].deadline, u.slots[i].legs[1].deadline)
	}
	for i := range u.updates {
		first = clock.Earliest(first, u.updates[i].deadline)
	}
	return first
}

// String returns the state on each access.
func (u UE) String() string {
	return fmt.Sprintf("UE %v on 3gpp, %v on non-3gpp", u.CM(session.Access3GPP), u.CM(session.AccessNon3GPP))
}
