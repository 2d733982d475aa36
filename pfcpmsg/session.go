package pfcpmsg

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// Session describes the host's PFCP session, as far as one connection uses it. A multi-access session
// is two values with the same SEID, each with the FARs of its own leg.
type Session struct {
	// SEID is the UPF's identifier of the session.
	SEID uint64
	// FARs are the IDs of the downlink FARs. All get the same treatment. The host may change them
	// between modifications, since each one says all that a FAR needs.
	FARs []uint32
	// FARFlows gives the QoS flow of each of those, by FAR ID. A FAR has one tunnel, so dual connectivity needs a
	// FAR for each flow, and this to tell them apart.
	FARFlows map[uint32]session.QFI
	// QFIs gives the QoS flow of each downlink PDR, by PDR ID. It is optional, and serves the reports that
	// name no QFI, or one that is not listed here.
	QFIs map[uint16]session.QFI

	// BAR is the ID of the session's BAR, or zero if it has none. Extended buffering needs one, and a
	// UPF with the feature DBDM (TS 29.244 8.2.25): any other passes over the duration and the count (7.6.9).
	BAR uint8
	// CreateBAR says that the UPF does not have that BAR yet, so a modification creates it. The host
	// clears it once a modification is accepted.
	CreateBAR bool

	// ForwardingPDR and ForwardingFAR are each the first of upcnx.MaxForwardingTunnels IDs that the host keeps free
	// for indirect forwarding. The rules of tunnel number n have those IDs plus n.
	ForwardingPDR uint16
	ForwardingFAR uint32
	// ForwardingTEID is for a UPF that does not choose F-TEIDs: the first of as many TEIDs that the host keeps free on
	// that UPF, at the addresses of the session's uplink. With zero the UPF chooses, as TS 29.244 5.5.1 has it.
	ForwardingTEID uint32
	// ForwardingQERs is for a UPF that drops the QFI of a forwarded packet, against TS 29.244 8.2.64. It gives a QER of the
	// session's that marks packets with each QFI. A tunnel that takes one flow alone then has that flow's QER.
	ForwardingQERs map[session.QFI]uint32

	// OneOctetApplyAction writes the Apply Action of Release 15, for a UPF that takes no other. Some UPFs
	// take only the default of two octets.
	OneOctetApplyAction bool
	// DropWithNOCP writes "discard, and go on notifying" as DROP and NOCP instead of BUFF and NOCP, for a
	// UPF that expects that. TS 29.244 8.2.26 forbids the pair.
	DropWithNOCP bool
}

// maxFARs is a round number of Update FAR IEs that always fit a datagram.
const maxFARs = 1000

// Validate refuses a session for which no modification can be written.
func (s Session) Validate() error {
	if s.CreateBAR && s.BAR == 0 {
		return check.Invalid("BAR", s.BAR, "the ID of the BAR to create")
	}
	return check.Range("number of FARs", len(s.FARs), 1, maxFARs)
}
