package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// validate refuses a restored UE that no sequence of events can have made.
func (u *UE) validate() error {
	var known session.IDSet
	for i := range u.slots {
		p := &u.slots[i]
		if err := p.validate(); err != nil {
			return err
		}
		if known.Has(p.ID) {
			return check.Invalid("session ID", p.ID, "each session to have its own")
		}
		known = known.With(p.ID)
	}
	for r := range u.stored.all() {
		if err := check.First(r.validate(), holds(!r.isSessionManagement() || known.Has(r.Session), "a stored transfer has its session")); err != nil {
			return err
		}
	}
	for _, c := range u.held.payloads {
		if !known.Has(c.session) || c.access == 0 || c.n2.Validate() != nil || u.CM(c.access) != Connected {
			return check.Invalid("waiting payload", c.ref, "one that waits for an AN, for a session of the UE")
		}
	}
	for _, q := range u.updates {
		if !known.Has(q.session) || q.kind == 0 || (q.access == 0) != (q.kind == KindAMFChange || q.kind == KindForward) {
			return check.Invalid("update", q.kind, "a whole one, for a session of the UE")
		}
	}
	return check.First(u.validateAccess(session.Access3GPP), u.validateAccess(session.AccessNon3GPP), u.mobility.validate(),
		u.pagingProcedure.validate(), u.deferredPage.validate())
}

// validateAccess makes sure that nothing will be sent on a connection that is not there.
func (u *UE) validateAccess(a session.Access) error {
	on := u.connections.on(a)
	inUse := u.serviceRequests.on(a).isRunning() || u.pagingProcedure.notifiesOver() == a
	for i := range u.slots {
		inUse = inUse || u.slots[i].leg(a).busy() || u.activating(u.slots[i].ID, a)
	}
	if on.link == 0 && inUse || on.link != 0 && on.link == u.connections.on(a.Other()).link {
		return check.Invalid("link on "+a.String(), on.link, "one that fits the UE's state there")
	}
	return check.First(on.validate(), u.serviceRequests.on(a).validate())
}

// holds returns an error if an invariant does not hold.
func holds(ok bool, invariant string) error {
	if ok {
		return nil
	}
	return check.Invalid("state", "inconsistent", "one in which "+invariant)
}
