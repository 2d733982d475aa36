package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// validate refuses a restored UE that breaks an invariant on which a step relies, of one part or between parts.
func (u *UE) validate() error {
	return check.First(u.mobility.validate(), u.pagingProcedure.validate(), u.deferredPage.validate(), u.validatePaging(),
		u.contextTransfer.validate(), u.validateSessions(), u.validateWhatWaits(),
		u.validateAccess(session.Access3GPP), u.validateAccess(session.AccessNon3GPP))
}

func (u *UE) validatePaging() error {
	callsTo3GPP := u.pagingProcedure.hasPaged() || u.pagingProcedure.notifiesOver() == session.AccessNon3GPP
	return check.Holds(!callsTo3GPP || u.CM(session.Access3GPP) != Connected, "no UE is called to an access on which it is connected")
}

func (u *UE) validateSessions() error {
	var last session.ID
	for sc := range u.sessions.all() {
		if err := check.First(sc.validate(), check.Holds(sc.ID > last, "the sessions are in the order of their IDs")); err != nil {
			return err
		}
		last = sc.ID
	}
	return nil
}

func (u *UE) validateWhatWaits() error {
	for r := range u.stored.all() {
		lacksSession := r.isSessionManagement() && u.sessions.find(r.Session) == nil
		if err := check.First(r.validate(), check.Holds(!lacksSession, "a stored transfer has its session")); err != nil {
			return err
		}
	}
	for _, n := range u.indications.open {
		var known session.IDSet
		for sc := range u.sessions.all() {
			known = known.With(sc.ID)
		}
		err := check.First(n.validate(), check.Holds(n.awaited&^known == 0, "a Modify Indication awaits sessions that there are"),
			check.Holds(u.CM(n.access) == Connected, "a Modify Indication has its link"))
		if err != nil {
			return err
		}
	}
	for _, p := range u.held.payloads {
		err := check.First(p.n2.Validate(), check.Holds(u.sessions.find(p.session) != nil, "a held payload has its session"),
			check.Holds(u.CM(p.access) == Connected, "a held payload has its link"))
		if err != nil {
			return err
		}
	}
	return nil
}

// validateAccess makes sure that nothing will be sent on a link that is not there.
func (u *UE) validateAccess(a session.Access) error {
	conn, running := u.connections.on(a), u.serviceRequests.on(a)
	needsLink := running.isRunning() || u.pagingProcedure.notifiesOver() == a
	for sc := range u.sessions.all() {
		needsLink = needsLink || sc.usesAN(a) || sc.updates.isActivating(a) || *sc.an.on(a) != anResources{}
	}
	return check.First(conn.validate(), running.validate(), u.deactivationWaits.on(a).validate(),
		check.Holds(conn.link != 0 || !needsLink, "what needs a link on "+a.String()+" has one"),
		check.Holds(conn.link == 0 || conn.link != u.connections.on(a.Other()).link, "each access has its own link"))
}
