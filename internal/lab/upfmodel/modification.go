package upfmodel

import (
	"time"

	"github.com/pdusm/pdusm/session"
)

// Modification is what a Session Modification Request says (TS 29.244 7.5.4), less usage reporting and bit rates.
type Modification struct {
	SEID     uint64
	Sequence uint32
	NewSEID  uint64 // of a CP F-SEID, by which the SMF wants to be addressed from now on

	RemovedPDRs []uint16
	RemovedFARs []uint32
	RemovedQERs []uint32
	RemovedMARs []uint16
	PDRs        []PDRChange
	FARs        []FARChange
	QERs        []QERChange
	MARs        []MARChange

	DROBU         bool
	SetInactivity bool
	Inactivity    time.Duration
	BufferFor     time.Duration // the longest Duration for "infinite"
	BufferPackets uint16
	EndBuffering  bool // the duration says that the timer is stopped (TS 29.244 8.2.29)
}

// PDRChange is a Create PDR or an Update PDR. A zero field stands for an IE that is absent.
type PDRChange struct {
	Create        bool
	ID            uint16
	HasPrecedence bool
	Precedence    uint32
	FAR           uint32
	UsesMAR       bool
	MAR           uint16
	QERs          []uint32

	// The rest is from the PDI.
	Source   Interface
	QFI      session.QFI
	Filtered bool           // it has an application, or a filter that does not let every packet to the UE pass
	Local    session.Tunnel // the F-TEID, if the SMF has allotted it
	Choose   bool           // the UPF is to allot it
}

// FARChange is a Create FAR or an Update FAR. A zero field stands for an IE that is absent.
type FARChange struct {
	FAR
	Create bool
	SNDEM  bool
}

// QERChange is a Create QER or an Update QER. A zero field stands for an IE that is absent.
type QERChange struct {
	QER
	Create  bool
	HasGate bool
}

// MARChange is a Create MAR or an Update MAR. A zero FAR stands for an access that it does not name.
type MARChange struct {
	MAR
	Create bool
}

// ChangesRules reports whether a modification can change what becomes of a packet. One that only queries a URR cannot.
func (m *Modification) ChangesRules() bool {
	removed := len(m.RemovedPDRs) + len(m.RemovedFARs) + len(m.RemovedQERs) + len(m.RemovedMARs)
	changed := len(m.PDRs) + len(m.FARs) + len(m.QERs) + len(m.MARs)
	return removed+changed > 0 || m.DROBU || m.SetInactivity || m.BufferFor != 0 || m.EndBuffering
}

// HasEndMarker reports whether a FAR asks for end markers on its old tunnel.
func (m *Modification) HasEndMarker() bool {
	for _, f := range m.FARs {
		if f.SNDEM {
			return true
		}
	}
	return false
}
