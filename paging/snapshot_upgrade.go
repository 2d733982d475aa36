package paging

// upgrade fills a new UE from a snapshot of version 1 or 2.
func (u *UE) upgrade(old *ueV2) {
	u.tokens, u.remindAt, u.reminders = old.tokens, old.remindAt, old.reminders
	u.contextTransfer = old.contextTransfer()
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
	var t transient
	c := old.call
	u.call = call{c.deadline, schedule{c.interval, c.times, c.strategy}, c.sent, c.over, appeal(c.appeal), c.fellBack, c.unasked, c.paused}
	u.pageAt, u.deferred = old.pageAt, appeal(old.deferred)
	for _, m := range old.stored {
		u.stored = append(u.stored, message(m))
	}
	for _, c := range old.parcels {
		t.parcels = append(t.parcels, parcel(c))
	}
	u.transient = t.pack()
	for _, p := range old.slots {
		u.slots = append(u.slots, slot{p.Session, p.watched, p.invited, p.adrift, p.moving, p.untold, [2]leg{leg(p.legs[0]), leg(p.legs[1])}})
	}
	for _, q := range old.updates {
		u.updates = append(u.updates, update(q))
		// Version 1 has this in the update alone.
		if p := u.find(q.session); old.isVersion1 && p != nil && q.unsure && !q.void && q.access != 0 {
			p.leg(q.access).unsure = true
		}
	}
}

func (old *ueV2) contextTransfer() contextTransfer {
	switch {
	case old.leaving:
		return contextTransfer{state: leaving}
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
