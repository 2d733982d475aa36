package paging

import (
	"github.com/pdusm/pdusm/internal/base/snap"
)

// sessionsSection lays out the sessions of version 3. Each has its attributes, and then a list of sections of its own.
func (u *UE) sessionsSection(k *snap.Codec) {
	k.Section("sessions", len(u.sessions) > 0, func() {
		// Only the order of the updates' arrivals matters, so they are counted from the oldest. States that are
		// alike then have equal snapshots, except where a finished update has left a gap in the numbers.
		var oldest uint64
		if busy := u.sessions.withUpdates(); len(busy) > 0 {
			oldest = busy[0].updates.queue[0].arrival
		}
		snap.Slice(k, &u.sessions)
		for sc := range u.sessions.all() {
			sc.layout(k, oldest)
		}
	})
}

func (sc *sessionContext) layout(k *snap.Codec, oldestArrival uint64) {
	sc.Session.layout(k)
	snap.Enum(k, "legs", &sc.legs, only3GPP|onlyNon3GPP)
	k.Flags(&sc.wantsReport)
	sc.an.on3GPP.section(k, "anResources.3gpp")
	sc.an.onNon3GPP.section(k, "anResources.non-3gpp")
	sc.move.section(k)
	sc.updates.section(k, oldestArrival)
	k.End()
}

func (s *Session) layout(k *snap.Codec) {
	snap.Uint(k, &s.ID)
	k.Access(&s.Access)
	k.DNN(&s.DNN)
	hasSMF := !s.SMF.IsZero()
	k.Flags(&s.MultiAccess, &s.ControlPlaneOnly, &s.Prioritized, &s.Emergency, &s.Voice, &s.NotAllowedOn3GPP, &s.Relocating, &hasSMF)
	if hasSMF {
		k.Bytes(s.SMF[:])
	}
}

func (r *anResources) section(k *snap.Codec, tag snap.Tag) {
	k.Section(tag, *r != anResources{}, func() {
		snap.Enum(k, "state", &r.state, resourcesTable.Last())
		snap.Enum(k, "number of setup requests", &r.unansweredSetups, maxCount)
		k.Time(&r.deadline)
		k.Flags(&r.releaseNamesAccess, &r.handoverFailed)
	})
}

func (c *accessChange) section(k *snap.Codec) {
	k.Section("accessChange", c.state != notMoving, func() {
		snap.Enum(k, "state", &c.state, moveTable.Last())
		k.Access(&c.silentAN)
	})
}

func (q *smfUpdates) section(k *snap.Codec, oldestArrival uint64) {
	k.Section("smfUpdates", !q.isEmpty() || q.owesAnything() || q.tookStepWhileIdle, func() {
		snap.Enum(k, "state", &q.first.state, attemptTable.Last())
		snap.Uint(k, &q.first.token)
		k.Time(&q.first.deadline)
		snap.Uint(k, &q.first.repeats)
		k.Flags(&q.first.hadBare404, &q.owesAMFChange, &q.tookStepWhileIdle)
		snap.Enum(k, "accesses", &q.owesResources, only3GPP|onlyNon3GPP)
		snap.Slice(k, &q.queue)
		for i := range q.queue {
			layoutUpdate(k, &q.queue[i], oldestArrival)
		}
	})
}

func layoutUpdate(k *snap.Codec, u *update, oldestArrival uint64) {
	arrival := u.arrival - oldestArrival
	snap.Uint(k, &arrival)
	if k.Reading() {
		u.arrival = arrival
	}
	snap.Uint(k, &u.kind)
	k.Access(&u.access)
	snap.Uint(k, &u.ref)
	snap.Uint(k, &u.cause)
	k.Flags(&u.accessCanChange, &u.unsure, &u.isObsolete, &u.isIndication)
	switch u.kind {
	case KindForward:
		snap.Enum(k, "step of a handover", &u.handover, stepAtSource)
	case KindRelease:
		k.String((*string)(&u.releaseCause))
	}
}
