package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// upgrade fills a new UE from a snapshot of version 1 or 2.
func (u *UE) upgrade(old *ueV2) error {
	u.lastToken = old.tokens
	u.reminder = reminder{deadline: old.remindAt, count: old.reminders}
	u.mobility = mobility{
		tai: old.tai, inNonAllowedArea: old.nonAllowed, highPriorityAccess: old.highPriority,
		profile: old.profile, micoIdleSince: old.idleSince,
	}
	u.hostProcedures = hostProcedures{handoverUntil: old.procedures.handover, accessIsUnknown: old.procedures.unnamed}
	for i, a := range bothAccesses {
		*u.hostProcedures.registrationUntil.on(a) = old.procedures.registration[i]
		*u.connections.on(a) = old.accesses[i].connection()
		*u.serviceRequests.on(a) = old.accesses[i].service.serviceRequest()
	}
	u.pagingProcedure = old.call.pagingProcedure()
	u.deferredPage = old.deferredPage()
	for _, m := range old.stored {
		u.stored.putBack(m.request())
	}
	for _, c := range old.parcels {
		u.held.add(payload{ref: c.ref, session: c.session, access: c.access, n1: c.n1, n2: c.n2, isTransfer: c.transfer})
	}
	for _, p := range old.slots {
		u.sessions = append(u.sessions, p.sessionContext())
	}
	if err := u.upgradeUpdates(old); err != nil {
		return err
	}
	// These versions wait for the SMFs without a bound. The wait now ends one AnswerWait after their next deadline.
	u.contextTransfer = old.contextTransfer(u.sessions.firstUpdateDeadline().Add(u.cfg.answerWait()))
	return nil
}

// upgradeUpdates deals the UE's one queue out to its sessions.
func (u *UE) upgradeUpdates(old *ueV2) error {
	for i, q := range old.updates {
		sc := u.sessions.find(q.session)
		if sc == nil {
			return check.Invalid("session of an update", q.session, "one that the UE has")
		}
		switch {
		case sc.updates.isEmpty():
			sc.updates.first = q.attempts()
		case q.attempts() != attempts{}:
			return check.Holds(false, "only a session's first update is under way")
		}
		sc.updates.queue = append(sc.updates.queue, update{
			arrival: uint64(i + 1), kind: q.kind, access: q.access, ref: q.ref, cause: q.cause,
			accessCanChange: q.canChange, unsure: q.unsure, handover: q.handoverStep(), isObsolete: q.void,
		})
		if old.isVersion1 && q.unsure && !q.void && q.access != 0 {
			sc.an.on(q.access).doubt() // version 1 has this in the update alone
		}
	}
	return nil
}

func (old *ueV2) contextTransfer(deadline clock.Instant) contextTransfer {
	switch {
	case old.leaving:
		return contextTransfer{state: leaving, deadline: deadline}
	case old.gone:
		return contextTransfer{state: transferred}
	}
	return contextTransfer{state: serving}
}

func (old *accessV2) connection() connection {
	c := connection{link: old.link, rejectedPaging: old.declined, anIsSilent: old.silent, statusIsOwed: old.unsynced}
	switch {
	case !old.registered:
		c.state = deregistered
	case old.link == 0:
		c.state = idle
	case old.hasContext:
		c.state = connectedWithContext
	default:
		c.state = connected
	}
	return c
}

func (old *serviceV2) serviceRequest() serviceRequest {
	if old.deadline == 0 {
		return serviceRequest{}
	}
	r := serviceRequest{
		state: serviceAcceptDue, deadline: old.deadline, serviceType: old.kind, lists: old.lists, answersPage: old.paged,
		awaitedSMFs: old.waiting, notActivated: old.failed, causes: old.causes,
	}
	if old.registration {
		r.state = registrationAcceptDue
	}
	return r
}

func (old *callV2) pagingProcedure() pagingProcedure {
	if old.deadline == 0 {
		if old.paused {
			return pagingProcedure{state: answeredByRegistration, hasFallenBack: old.fellBack}
		}
		return pagingProcedure{state: notCalling, hasFallenBack: old.fellBack}
	}
	p := pagingProcedure{
		state: pagingUE, content: old.appeal.pageContent(), attempt: old.sent, deadline: old.deadline,
		schedule:      schedule{interval: old.interval, attempts: old.times, strategy: old.strategy},
		hasFallenBack: old.fellBack,
	}
	switch old.over {
	case session.Access3GPP:
		p.state = notifyingOver3GPP
	case session.AccessNon3GPP:
		p.state = notifyingOverNon3GPP
	}
	return p
}

func (old *ueV2) deferredPage() deferredPage {
	d := deferredPage{windowAt: old.pageAt, content: old.deferred.pageContent()}
	switch {
	case old.call.unasked && old.pageAt != 0:
		d.state = pageDueAndAwaitingWindow
	case old.call.unasked:
		d.state = pageDue
	case old.pageAt != 0:
		d.state = awaitingWindow
	default:
		return deferredPage{}
	}
	return d
}

func (old appealV2) pageContent() pageContent {
	return pageContent{accessType: old.access, priority: pagingPriority(old.priority), voice: old.voice}
}

func (old *messageV2) request() request {
	r := request{Transfer: old.Transfer, namedSession: old.about, storedUntil: old.deadline}
	switch old.Class {
	case classReachV2:
		r.operation, r.Class = ownSignalling, 0
	case classEnableV2:
		r.operation, r.Class = enableUEReachability, 0
	}
	return r
}

// handoverStep assumes the worse case, since these versions do not say whether the UE has moved.
func (old *updateV2) handoverStep() handoverStep {
	if old.handover && old.kind == KindForward {
		return stepAtTarget
	}
	return noHandoverStep
}

func (old *updateV2) attempts() attempts {
	a := attempts{token: old.token, deadline: old.deadline, repeats: old.retries, hadBare404: old.doubted}
	switch {
	case old.token != 0:
		a.state = awaitingAnswer
	case old.deadline != 0:
		a.state = awaitingRepeat
	}
	return a
}

func (old *slotV2) sessionContext() sessionContext {
	sc := sessionContext{Session: old.Session, wantsReport: old.watched, move: old.accessChange()}
	sc.updates.owesAMFChange = old.untold
	for i, a := range bothAccesses {
		leg := &old.legs[i]
		*sc.an.on(a) = leg.anResources()
		if leg.exists {
			sc.legs = sc.legs.with(a)
		}
		if leg.untold {
			sc.updates.oweResources(a)
		}
	}
	return sc
}

// accessChange plays the events that have set the four flags.
func (old *slotV2) accessChange() (c accessChange) {
	if old.adrift {
		c.state = presumedNotMoved
	}
	for i, a := range bothAccesses {
		if old.legs[i].overdue {
			c.leaveUnanswered(a)
		}
	}
	if old.invited {
		c.offer()
	}
	if old.moving {
		c.request()
	}
	return c
}

func (old *legV2) anResources() anResources {
	r := anResources{unansweredSetups: old.awaiting, deadline: old.deadline, releaseNamesAccess: old.named}
	switch {
	case old.up && old.releasing:
		r.state = releasing
	case old.up:
		r.state = established
	case old.releasing:
		r.state = releasingUncertain
	case old.unsure, old.overdue:
		r.state = uncertain
	}
	return r
}
