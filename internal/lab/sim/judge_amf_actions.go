package sim

import (
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// This file judges what an AMF sends the AN and the UE.

// checkAction is for an action that names no payload.
func (j *judge) checkAction(action paging.Action) error {
	switch a := action.(type) {
	case paging.Page:
		return j.checkPage(a)
	case paging.Notification:
		if a.Over.Validate() == nil && a.For != a.Over.Other() {
			return mismatch("TS 24.501 5.6.3.2", "Access type", a.Over.Other(), orNone(a.For))
		}
		return j.checkLink(a.Link, a.Over)
	case paging.ServiceAccept:
		return j.checkAccept(&a)
	case paging.ServiceReject:
		return j.checkReject(a)
	case paging.ReleaseLink:
		if a.Link == 0 || a.Link > j.w.AN.newestLink() {
			return mismatch("TS 38.413 8.3.3", "Link", "a connection that the UE has had", a.Link)
		}
	case paging.ReleaseSession:
		return j.checkExists(a.Session)
	case paging.ReachabilityReport:
		return j.checkExists(a.Session)
	}
	return nil
}

func (j *judge) checkExists(id session.ID) error {
	if !j.w.Exists(id) {
		return mismatch(kitRule, "Session", "one that the UE has had", id)
	}
	return nil
}

// checkLink checks that a message goes to the connection that the AMF has on an access.
func (j *judge) checkLink(link paging.Link, a session.Access) error {
	if !j.w.AMF.hasLink(link) || accessOf(link) != a {
		return breach("TS 38.413 10.6", "it goes to a connection that has ended, or that is not on %s access", orNone(a))
	}
	return nil
}

func (j *judge) checkPage(a paging.Page) error {
	const clause = "TS 24.501 5.6.2.2.1"
	switch {
	case j.w.AMF.on(on3GPP).link != 0:
		return breach(clause, "the UE is connected on 3GPP access")
	case a.For == session.AccessNon3GPP && !j.w.UE.isRegistered(session.AccessNon3GPP):
		return mismatch(clause, "Paging Origin", "none, since the UE is not registered on non-3GPP access", a.For)
	}
	return nil
}

// requestFor returns the UE's request that an accept or a reject answers.
func (j *judge) requestFor(link paging.Link, a session.Access) (*Message, error) {
	if err := j.checkLink(link, a); err != nil {
		return nil, err
	}
	request := j.w.AMF.on(a).request
	if request == nil {
		return nil, breach("TS 24.501 5.6.1.4.1", "no request of the UE waits for an answer")
	}
	return request, nil
}

func (j *judge) checkAccept(a *paging.ServiceAccept) error {
	request, err := j.requestFor(a.Link, a.Access)
	if err != nil {
		return err
	}
	clause, lists := Clause("TS 24.501 5.6.1.4.1"), paging.Lists{}
	switch r := request.content.(type) {
	case paging.ServiceRequest:
		lists = r.Lists
	case paging.Registration:
		clause, lists = "TS 24.501 5.5.1.3.4", r.Lists
	}
	switch asked := lists.Uplink.IDs | lists.Allowed.IDs; {
	case a.Registration != (request.Name == RegistrationRequest):
		return breach(clause, "it is the wrong accept for a %v", request.Name)
	case lists.Uplink.Present && !a.Reactivation.Present:
		return mismatch(clause, "PDU session reactivation result", "one, since the UE has sent an Uplink data status", "none")
	case a.Reactivation.IDs&^asked != 0:
		return mismatch(clause, "PDU session reactivation result", "some of "+asked.String(), a.Reactivation.IDs)
	}
	return j.checkSessionStatus(clause, a.Status, lists.Status)
}

// checkSessionStatus checks that the UE is told to keep what both sides have, and nothing that has been released. Of a
// multi-access session the status says only where it has had a user plane.
func (j *judge) checkSessionStatus(clause Clause, got, fromUE paging.List) error {
	var kept, known session.IDSet
	for i := range j.sessions {
		b := &j.sessions[i]
		// An AMF that has just given a session up is judged for that, when its release follows.
		isOnBothSides := b.isLive() && j.w.AMF.node.serves(b.ID) && fromUE.IDs.Has(b.ID)
		if isOnBothSides && !b.establishing && !b.hasMoved && !b.MultiAccess {
			kept = kept.With(b.ID)
		}
		if !b.isReleased {
			known = known.With(b.ID)
		}
	}
	if fromUE.Present && !got.Present || kept&^got.IDs != 0 || got.IDs&^known != 0 {
		return mismatch(clause, "PDU session status", "one with "+kept.String()+", and none but "+known.String(), orNone(got))
	}
	return nil
}

func (j *judge) checkReject(a paging.ServiceReject) error {
	if a.Cause == 0 || a.Cause == session.MMRestrictedServiceArea && !j.w.AMF.nonAllowed {
		return mismatch("TS 24.501 5.6.1.5", "5GMM cause", "one, and #28 only in a non-allowed area", uint8(a.Cause))
	}
	_, err := j.requestFor(a.Link, a.Access)
	return err
}

func (j *judge) checkDelivery(d paging.Deliver) error {
	if err := j.checkLink(d.Link, d.Access); err != nil {
		return err
	}
	_, isKnown := deliveryNames[d.N2]
	switch hasContext := j.w.AMF.on(d.Access).hasContext; {
	case !isKnown:
		return mismatch(kitRule, "N2", "a container that is no step of a handover, which the network runs", d.N2)
	case d.InitialContext:
		return j.checkNewContext(d.Access)
	case isCommand(d.N2) && !hasContext:
		return breach("TS 38.413 8.3.1", "it goes to an AN that has no UE context")
	}
	return nil
}

func (j *judge) checkNewContext(a session.Access) error {
	if j.w.AMF.on(a).hasContext {
		return breach("TS 38.413 8.3.1", "it is a second Initial Context Setup on one connection")
	}
	return nil
}

func (j *judge) checkContextSetup(c *paging.ContextSetup) error {
	if err := j.checkAccept(&c.Accept); err != nil {
		return err
	}
	return j.checkNewContext(c.Accept.Access)
}
