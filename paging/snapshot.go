package paging

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/snap"
)

// AppendBinary appends a snapshot of the UE, at whatever point of a procedure it is. It holds all but
// the Config and the payloads, of which it has the references. Every later release restores it.
func (u *UE) AppendBinary(dst []byte) ([]byte, error) {
	if u.cfg == nil {
		return dst, errZeroUE()
	}
	w := snap.Writer(dst, snap.UE, u.deadline())
	u.layout(&w)
	return w.Seal(), nil
}

// MarshalBinary returns a snapshot, as AppendBinary does.
func (u *UE) MarshalBinary() ([]byte, error) { return u.AppendBinary(nil) }

// Restore returns the UE that a snapshot holds, with its deadlines, tokens and references. It refuses
// data that is damaged, truncated or of a newer format.
func Restore(cfg *Config, snapshot []byte) (UE, error) {
	u, err := New(cfg)
	if err != nil {
		return UE{}, err
	}
	r := snap.Reader(snapshot, snap.UE)
	if r.Since(3) {
		u.layout(&r)
	} else {
		u.upgrade(readVersion2(&r))
	}
	r.Check(u.validate())
	if err := r.Close(); err != nil {
		return UE{}, check.In("paging", err)
	}
	return u, nil
}

// layout is the body of version 3, for writing and for reading. A part at rest has no section.
//
// What a section holds is fixed, down to the numbers of its constants. A feature that needs more adds a section,
// which it writes only when it is in use.
func (u *UE) layout(k *snap.Codec) {
	k.Section("ue", true, func() { u.layoutUE(k) })
	u.contextTransfer.section(k)
	u.mobility.section(k)
	u.hostProcedures.section(k)
	u.connections.on3GPP.section(k, "connection.3gpp")
	u.connections.onNon3GPP.section(k, "connection.non-3gpp")
	u.serviceRequests.on3GPP.section(k, "serviceRequest.3gpp")
	u.serviceRequests.onNon3GPP.section(k, "serviceRequest.non-3gpp")
	u.pagingProcedure.section(k)
	u.deferredPage.section(k)
	u.stored.section(k)
	u.held.section(k)
	k.End()
}

func (u *UE) layoutUE(k *snap.Codec) {
	snap.Uint(k, &u.tokens)
	snap.Slice(k, &u.slots)
	for i := range u.slots {
		u.slots[i].layout(k)
	}
	snap.Slice(k, &u.updates)
	for i := range u.updates {
		u.updates[i].layout(k)
	}
	k.Time(&u.remindAt)
	snap.Enum(k, "reminders", &u.reminders, maxReminders)
	for i := range u.slots {
		p := &u.slots[i]
		k.Flags(&p.untold, &p.legs[0].untold, &p.legs[1].untold, &p.legs[0].unsure, &p.legs[1].unsure, &p.Emergency, &p.Relocating,
			&p.moving, &p.legs[0].named, &p.legs[1].named)
	}
	for i := range u.updates {
		k.Flags(&u.updates[i].doubted)
	}
}

func (p *slot) layout(k *snap.Codec) {
	snap.Uint(k, &p.ID)
	k.Access(&p.Access)
	k.DNN(&p.DNN)
	hasSMF := !p.SMF.IsZero()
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

func (q *update) layout(k *snap.Codec) {
	snap.Uint(k, &q.session)
	snap.Enum(k, "update kind", &q.kind, KindRelease)
	k.Access(&q.access)
	k.Flags(&q.canChange, &q.unsure, &q.void, &q.handover)
	snap.Uint(k, &q.ref)
	snap.Uint(k, &q.cause)
	snap.Uint(k, &q.token)
	snap.Uint(k, &q.retries)
	k.Time(&q.deadline)
}
