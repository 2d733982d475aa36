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
	w := snap.Writer(dst, snap.UE, u.firstDeadline())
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
		r.Check(u.upgrade(readVersion2(&r)))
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
	k.Section("ue", true, func() { snap.Uint(k, &u.lastToken) })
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
	u.indications.section(k)
	u.deactivationWaits.on3GPP.section(k, "deactivationWait.3gpp")
	u.deactivationWaits.onNon3GPP.section(k, "deactivationWait.non-3gpp")
	u.reminder.section(k)
	u.sessionsSection(k)
	k.End()
}
