package paging

// upgrade fills a new UE from a snapshot of version 1 or 2.
func (u *UE) upgrade(old *ueV2) {
	u.tokens, u.remindAt, u.reminders = old.tokens, old.remindAt, old.reminders
	u.tai, u.nonAllowed, u.highPriority = old.tai, old.nonAllowed, old.highPriority
	u.leaving, u.gone, u.profile, u.idleSince = old.leaving, old.gone, old.profile, old.idleSince
	for i, a := range old.accesses {
		u.accesses[i] = access{a.link, service(a.service), a.registered, a.hasContext, a.declined, a.silent, a.unsynced}
	}
	t := transient{procedures: procedures(old.procedures)}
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
