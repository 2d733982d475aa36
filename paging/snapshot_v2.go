package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/session"
)

// This file reads the snapshots of versions 1 and 2, and is frozen. Its types are those of the releases that wrote
// them, with their names. snapshot_upgrade.go says what each field has become. Version 2 only appends to version 1.

// ueV2 is the body of a snapshot. Its arrays have 3GPP access first.
type ueV2 struct {
	isVersion1 bool

	tokens                   session.Token
	tai                      session.TAI
	nonAllowed, highPriority bool
	leaving, gone            bool
	profile                  Profile
	idleSince                clock.Instant

	accesses   [2]accessV2
	procedures proceduresV2
	call       callV2
	pageAt     clock.Instant
	deferred   appealV2

	slots   []slotV2
	stored  []messageV2
	parcels []parcelV2
	updates []updateV2

	remindAt  clock.Instant
	reminders uint8
}

type accessV2 struct {
	link                                               Link
	service                                            serviceV2
	registered, hasContext, declined, silent, unsynced bool
}

type serviceV2 struct {
	deadline            clock.Instant
	lists               Lists
	waiting, failed     session.IDSet
	causes              [session.MaxID + 1]session.MMCause
	kind                ServiceType
	registration, paged bool
}

type proceduresV2 struct {
	handover     clock.Instant
	registration [2]clock.Instant
	unnamed      bool
}

type callV2 struct {
	deadline                  clock.Instant
	interval                  time.Duration
	times, sent, strategy     uint8
	over                      session.Access
	appeal                    appealV2
	fellBack, unasked, paused bool
}

type appealV2 struct {
	access   session.Access
	priority uint8
	voice    bool
}

type slotV2 struct {
	Session
	watched, invited, adrift, moving, untold bool
	legs                                     [2]legV2
}

type legV2 struct {
	deadline                                              clock.Instant
	awaiting                                              uint8
	up, releasing, overdue, unsure, exists, named, untold bool
}

type messageV2 struct {
	Transfer
	deadline clock.Instant
	about    session.ID
}

// A request that stays open was stored as a transfer of one of these classes.
const (
	classReachV2  Class = 0x80
	classEnableV2 Class = 0x81
)

type parcelV2 struct {
	ref          session.Ref
	session      session.ID
	access       session.Access
	n2           session.N2Type
	n1, transfer bool
}

type updateV2 struct {
	ref                                        session.Ref
	deadline                                   clock.Instant
	token                                      session.Token
	cause                                      session.NGAPCause
	session                                    session.ID
	kind                                       UpdateKind
	access                                     session.Access
	retries                                    uint8
	canChange, unsure, handover, doubted, void bool
}

func readVersion2(k *snap.Codec) *ueV2 {
	u := &ueV2{isVersion1: !k.Since(2)}
	u.readVersion1(k)
	if !u.isVersion1 {
		u.readAppendix(k)
	}
	return u
}

func (u *ueV2) readVersion1(k *snap.Codec) {
	snap.Uint(k, &u.tokens)
	k.Flags(&u.nonAllowed, &u.leaving, &u.gone)
	k.TAI(&u.tai)
	u.procedures.readVersion1(k)
	k.Time(&u.pageAt)
	snap.Uint(k, &u.idleSince)
	u.readProfile(k)
	u.call.read(k)
	for i := range u.accesses {
		u.accesses[i].read(k)
	}
	snap.Slice(k, &u.slots)
	for i := range u.slots {
		u.slots[i].read(k)
	}
	snap.Slice(k, &u.stored)
	for i := range u.stored {
		u.stored[i].read(k)
	}
	snap.Slice(k, &u.updates)
	for i := range u.updates {
		u.updates[i].read(k)
	}
}

// readAppendix reads what version 2 has added.
func (u *ueV2) readAppendix(k *snap.Codec) {
	u.procedures = proceduresV2{} // they are all here again
	k.Flags(&u.highPriority, &u.profile.HighPriority, &u.accesses[0].silent, &u.accesses[1].silent,
		&u.accesses[0].unsynced, &u.accesses[1].unsynced, &u.procedures.unnamed, &u.call.paused, &u.deferred.voice)
	k.Time(&u.remindAt)
	snap.Enum(k, "reminders", &u.reminders, 6)
	for i := range u.slots {
		p := &u.slots[i]
		k.Flags(&p.untold, &p.legs[0].untold, &p.legs[1].untold, &p.legs[0].unsure, &p.legs[1].unsure,
			&p.Emergency, &p.Relocating, &p.moving, &p.legs[0].named, &p.legs[1].named)
	}
	for i := range u.updates {
		k.Flags(&u.updates[i].doubted)
	}
	k.Time(&u.procedures.handover)
	k.Time(&u.procedures.registration[0])
	k.Time(&u.procedures.registration[1])
	k.Access(&u.deferred.access)
	snap.Uint(k, &u.deferred.priority)
	for i := range u.stored {
		snap.Uint(k, &u.stored[i].Class)
		snap.Enum(k, "session", &u.stored[i].about, session.MaxID)
	}
	snap.Slice(k, &u.parcels)
	for i := range u.parcels {
		c := &u.parcels[i]
		snap.Uint(k, &c.ref)
		snap.Uint(k, &c.session)
		k.Access(&c.access)
		snap.Uint(k, &c.n2)
		k.Flags(&c.n1, &c.transfer)
	}
}

// readVersion1 reads the one procedure that version 1 had room for. A registration held up both accesses.
func (g *proceduresV2) readVersion1(k *snap.Codec) {
	var procedure Procedure
	var until clock.Instant
	snap.Enum(k, "procedure", &procedure, 2)
	k.Time(&until)
	switch procedure {
	case Registering:
		g.registration, g.unnamed = [2]clock.Instant{until, until}, true
	case HandingOver:
		g.handover = until
	}
}

func (u *ueV2) readProfile(k *snap.Codec) {
	p := &u.profile
	k.Flags(&p.MICO, &p.VoicePagingCause, &p.NBIoT)
	snap.Uint(k, &p.MaxActive)
	snap.Uint(k, &p.Restriction)
	snap.Uint(k, &p.Exempt)
	snap.Uint(k, &p.PeriodicUpdate)
	snap.Uint(k, &p.EDRX.Cycle)
	snap.Uint(k, &p.EDRX.Window)
	snap.Uint(k, &p.EDRX.Offset)
}

func (c *callV2) read(k *snap.Codec) {
	k.Time(&c.deadline)
	k.Flags(&c.appeal.voice, &c.fellBack, &c.unasked)
	k.Access(&c.over)
	k.Access(&c.appeal.access)
	snap.Uint(k, &c.interval)
	snap.Uint(k, &c.times)
	snap.Uint(k, &c.sent)
	snap.Uint(k, &c.strategy)
	snap.Uint(k, &c.appeal.priority)
}

func (a *accessV2) read(k *snap.Codec) {
	snap.Uint(k, &a.link)
	k.Flags(&a.registered, &a.hasContext, &a.declined)
	v := &a.service
	k.Time(&v.deadline)
	if v.deadline == 0 {
		return
	}
	k.Flags(&v.registration, &v.paged, &v.lists.Uplink.Present, &v.lists.Status.Present, &v.lists.Allowed.Present)
	snap.Uint(k, &v.kind)
	snap.Uint(k, &v.lists.Uplink.IDs)
	snap.Uint(k, &v.lists.Status.IDs)
	snap.Uint(k, &v.lists.Allowed.IDs)
	snap.Uint(k, &v.waiting)
	snap.Uint(k, &v.failed)
	for id := range v.failed.All() {
		snap.Uint(k, &v.causes[id])
	}
}

func (p *slotV2) read(k *snap.Codec) {
	snap.Uint(k, &p.ID)
	k.Access(&p.Access)
	k.DNN(&p.DNN)
	var hasSMF bool
	k.Flags(&p.MultiAccess, &p.ControlPlaneOnly, &p.Prioritized, &p.Voice, &p.NotAllowedOn3GPP,
		&p.watched, &p.invited, &p.adrift, &hasSMF)
	if hasSMF {
		k.Bytes(p.SMF[:])
	}
	for i := range p.legs {
		l := &p.legs[i]
		k.Flags(&l.up, &l.releasing, &l.overdue, &l.exists)
		snap.Uint(k, &l.awaiting)
		k.Time(&l.deadline)
	}
}

func (m *messageV2) read(k *snap.Codec) {
	snap.Uint(k, &m.Ref)
	snap.Uint(k, &m.Session)
	k.Access(&m.Target)
	k.Flags(&m.N1, &m.SkipIfIdle, &m.ExtendedBuffering)
	snap.Uint(k, &m.N2)
	k.ARP(&m.ARP)
	snap.Uint(k, &m.FiveQI)
	k.PPI(&m.PPI)
	k.Area(&m.Area)
	k.Time(&m.deadline)
}

func (q *updateV2) read(k *snap.Codec) {
	snap.Uint(k, &q.session)
	snap.Enum(k, "update kind", &q.kind, 12)
	k.Access(&q.access)
	k.Flags(&q.canChange, &q.unsure, &q.void, &q.handover)
	snap.Uint(k, &q.ref)
	snap.Uint(k, &q.cause)
	snap.Uint(k, &q.token)
	snap.Uint(k, &q.retries)
	k.Time(&q.deadline)
}
