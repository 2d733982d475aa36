package pfcpmsg

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The description of Outer Header Removal (TS 29.244 8.2.64).
const (
	removeGTPUIPv4 = 0
	removeGTPUIPv6 = 1
	removeGTPUIP   = 6
)

const (
	n3ForDataForwarding = 14 // a 3GPP Interface Type (TS 29.244 8.2.118)
	// forwardingPrecedence decides nothing, since no other PDR has the tunnel's F-TEID. The IE is mandatory.
	forwardingPrecedence = 1
	// maxFARID is the last that the SMF can allot. Those above are predefined in the UPF (TS 29.244 8.2.74).
	maxFARID = 1<<31 - 1
)

// ForwardingRequest returns the Session Modification Request that makes or removes the tunnels for indirect forwarding
// (TS 23.502 4.9.1.3.2 step 11d, TS 29.244 7.5.4). The sequence number has 24 bits.
func (s Session) ForwardingRequest(a upcnx.UpdateForwarding, seq uint32) (*message.SessionModificationRequest, error) {
	if err := checkSequence(message.MsgTypeSessionModificationRequest, seq); err != nil {
		return nil, err
	}
	ies, err := s.ForwardingIEs(a)
	if err != nil {
		return nil, err
	}
	return message.NewSessionModificationRequest(0, 0, s.SEID, seq, 0, ies...), nil
}

// ForwardingIEs returns the IEs of that request, a PDR and a FAR for each tunnel. A host can change them as it can those of
// [Session.ModificationIEs], such as to add a Network Instance.
func (s Session) ForwardingIEs(a upcnx.UpdateForwarding) ([]*ie.IE, error) {
	if err := s.validateForwarding(&a); err != nil {
		return nil, inMessage(message.MsgTypeSessionModificationRequest, err)
	}
	targets := a.To.Downlinks()
	ies := make([]*ie.IE, 0, 2*a.Count)
	for i := range a.Count {
		n := a.First + i
		if a.To == nil {
			ies = append(ies, group(ie.RemovePDR, []*ie.IE{s.pdrIDOf(n)}), group(ie.RemoveFAR, []*ie.IE{s.farIDOf(n)}))
		} else {
			ies = append(ies, s.forwardingPDR(n, a.Uplink, flowsOf(a.To, int(i))), s.forwardingFAR(n, targets[i]))
		}
	}
	return ies, nil
}

// flowsOf returns the flows of end i of to.Downlinks. That of a DRB has none.
func flowsOf(to *session.Forwarding, i int) session.QFISet {
	tunnels := to.Further
	if !to.Downlink.Tunnel.IsZero() {
		tunnels = append([]session.FlowTunnel{to.Downlink}, tunnels...)
	}
	if i >= len(tunnels) {
		return 0
	}
	return tunnels[i].Flows
}

func (s Session) pdrIDOf(n uint8) *ie.IE { return ie.NewPDRID(s.ForwardingPDR + uint16(n)) }
func (s Session) farIDOf(n uint8) *ie.IE { return ie.NewFARID(s.ForwardingFAR + uint32(n)) }

// allottedEnd is the UPF's end of tunnel n, if the host has allotted its TEID.
func (s Session) allottedEnd(n uint8, uplink session.Tunnel) session.Tunnel {
	uplink.TEID = s.ForwardingTEID + uint32(n)
	return uplink
}

// forwardingPDR is TS 29.244 7.5.2.2. It takes all that comes to its F-TEID: the source's end marker may have no QFI, and data
// that is forwarded by DRB has none. The clause asks for no QER or URR, and the packets have passed the session's own.
func (s Session) forwardingPDR(n uint8, uplink session.Tunnel, flows session.QFISet) *ie.IE {
	pdi := group(ie.PDI, []*ie.IE{
		ie.NewSourceInterface(ie.SrcInterfaceAccess), // 8.2.2 NOTE 2
		newFTEID(s.allottedEnd(n, uplink), s.ForwardingTEID == 0),
		ie.NewTGPPInterfaceType(n3ForDataForwarding),
	})
	ies := []*ie.IE{s.pdrIDOf(n), ie.NewPrecedence(forwardingPrecedence), pdi, outerHeaderRemoval(uplink), s.farIDOf(n)}
	if qer, ok := s.forwardingQER(flows); ok {
		ies = append(ies, ie.NewQERID(qer))
	}
	return group(ie.CreatePDR, ies)
}

// forwardingQER returns the QER for a tunnel that takes one flow alone. Among several it would give the others a wrong QFI.
func (s Session) forwardingQER(flows session.QFISet) (id uint32, ok bool) {
	qfis := slices.Collect(flows.All())
	if len(qfis) != 1 {
		return 0, false
	}
	id, ok = s.ForwardingQERs[qfis[0]]
	return id, ok
}

// outerHeaderRemoval has no octet 6, so that the extension headers travel on, and with them the QFI (TS 29.244 8.2.64).
func outerHeaderRemoval(end session.Tunnel) *ie.IE {
	var description uint8
	switch {
	case !end.IPv6.IsValid():
		description = removeGTPUIPv4
	case !end.IPv4.IsValid():
		description = removeGTPUIPv6
	default:
		description = removeGTPUIP
	}
	return ie.New(ie.OuterHeaderRemoval, []byte{description})
}

// forwardingFAR is TS 29.244 7.5.2.3.
func (s Session) forwardingFAR(n uint8, target session.Tunnel) *ie.IE {
	parameters := group(ie.ForwardingParameters, []*ie.IE{
		ie.NewDestinationInterface(ie.DstInterfaceAccess), outerHeaderCreation(target), ie.NewTGPPInterfaceType(n3ForDataForwarding),
	})
	return group(ie.CreateFAR, []*ie.IE{s.farIDOf(n), s.applyAction(forw), parameters})
}

// ReadForwardingResponse returns the event for the UPF's answer to an action (TS 29.244 7.5.5). If the UPF accepts new tunnels
// but does not say where each of them ends, the event has no Ends, and the handover goes without forwarding.
//
// A removal that fails with "rule creation/modification failure" counts as Accepted. A UPF rejects the removal of a rule that it
// lacks (TS 29.244 6.3.3.3), and 8.2.1 has no nearer cause for that.
func (s Session) ReadForwardingResponse(m *message.SessionModificationResponse, a upcnx.UpdateForwarding) (upcnx.ForwardingUpdated, error) {
	answer, err := ReadModificationResponse(m, a.Token)
	if err != nil {
		return upcnx.ForwardingUpdated{}, err
	}
	ev := upcnx.ForwardingUpdated{Token: a.Token, Outcome: answer.Outcome}
	switch {
	case a.To == nil && m.Cause.Payload[0] == ie.CauseRuleCreationModificationFailure:
		ev.Outcome = upcnx.Accepted
	case a.To != nil && ev.Outcome == upcnx.Accepted:
		ev.Ends = s.forwardingEnds(m.CreatedPDR, &a)
	}
	return ev, nil
}

// forwardingEnds returns the UPF's end of each new tunnel, or nil if it lacks one.
func (s Session) forwardingEnds(created []*ie.IE, a *upcnx.UpdateForwarding) []session.Tunnel {
	chosen := make(map[uint16]session.Tunnel, a.Count)
	for _, pdr := range created {
		if id, end, ok := readCreatedPDR(pdr); ok {
			chosen[id] = end
		}
	}
	var ends []session.Tunnel
	for i := range a.Count {
		end := chosen[s.ForwardingPDR+uint16(a.First+i)]
		if s.ForwardingTEID != 0 {
			end = s.allottedEnd(a.First+i, a.Uplink)
		}
		if end.Validate() != nil {
			return nil
		}
		ends = append(ends, end)
	}
	return ends
}

// readCreatedPDR reads TS 29.244 7.5.3.2. A second F-TEID would be for redundant transmission.
func readCreatedPDR(created *ie.IE) (id uint16, end session.Tunnel, ok bool) {
	ies, err := members(created)
	pdrID := slices.IndexFunc(ies, func(i *ie.IE) bool { return i.Type == ie.PDRID })
	fteid := slices.IndexFunc(ies, func(i *ie.IE) bool { return i.Type == ie.FTEID })
	if err != nil || pdrID < 0 || fteid < 0 || len(ies[pdrID].Payload) < 2 {
		return 0, session.Tunnel{}, false
	}
	end, err = readFTEID("Local F-TEID", ies[fteid])
	return binary.BigEndian.Uint16(ies[pdrID].Payload), end, err == nil
}

func (s Session) validateForwarding(a *upcnx.UpdateForwarding) error {
	err := check.First(s.validateForwardingIDs(),
		check.Range("First", a.First, 0, upcnx.MaxForwardingTunnels-1), check.Range("Count", a.Count, 1, upcnx.MaxForwardingTunnels-a.First))
	if err != nil || a.To == nil {
		return err
	}
	if ends := len(a.To.Downlinks()); ends != int(a.Count) {
		return check.Invalid("Count", a.Count, fmt.Sprintf("the %d that To has for the downlink", ends))
	}
	return check.First(check.In("To", a.To.Validate()), check.In("Uplink", a.Uplink.Validate()))
}

// validateForwardingIDs looks at the whole range, so that a mistake shows in the first handover and not in a rare large one.
func (s Session) validateForwardingIDs() error {
	const last = upcnx.MaxForwardingTunnels - 1
	want := fmt.Sprintf("the first of %d that are free", upcnx.MaxForwardingTunnels)
	switch {
	case s.ForwardingPDR == 0 || s.ForwardingPDR > math.MaxUint16-last:
		return check.Invalid("ForwardingPDR", s.ForwardingPDR, fmt.Sprintf("%s, from 1 to %d", want, math.MaxUint16))
	case s.ForwardingFAR == 0 || s.ForwardingFAR > maxFARID-last:
		return check.Invalid("ForwardingFAR", s.ForwardingFAR, fmt.Sprintf("%s, from 1 to %d", want, maxFARID))
	case s.ForwardingTEID > math.MaxUint32-last:
		return check.Invalid("ForwardingTEID", s.ForwardingTEID, want+", of 32 bits")
	}
	for n := range uint16(upcnx.MaxForwardingTunnels) {
		if _, taken := s.QFIs[s.ForwardingPDR+n]; taken {
			return check.Invalid("ForwardingPDR", s.ForwardingPDR, fmt.Sprintf("%s, but QFIs has PDR %d", want, s.ForwardingPDR+n))
		}
		if far := s.ForwardingFAR + uint32(n); slices.Contains(s.FARs, far) {
			return check.Invalid("ForwardingFAR", s.ForwardingFAR, fmt.Sprintf("%s, but FARs has %d", want, far))
		}
	}
	return nil
}
