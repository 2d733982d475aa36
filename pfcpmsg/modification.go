package pfcpmsg

import (
	"encoding/binary"
	"fmt"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The first octet of Apply Action (TS 29.244 8.2.26).
const (
	drop = 1 << iota
	forw
	buff
	nocp
)

// PFCPSMReq-Flags (TS 29.244 8.2.31).
const (
	drobu = 1 << iota
	sndem
)

// The description of Outer Header Creation (TS 29.244 8.2.56).
const (
	gtpuIPv4 = 1 << iota
	gtpuIPv6
)

var applyActions = [...]uint8{
	upcnx.BufferNotify: buff | nocp,
	upcnx.Buffer:       buff,
	upcnx.Drop:         drop,
	upcnx.Forward:      forw,
}

// ModificationRequest returns the Session Modification Request that carries out an action (TS 29.244
// 7.5.4). The sequence number has 24 bits. The host may add to the message before it marshals it.
func (s Session) ModificationRequest(
	a upcnx.UpdateDownlink, seq uint32,
) (*message.SessionModificationRequest, error) {
	if err := checkSequence(message.MsgTypeSessionModificationRequest, seq); err != nil {
		return nil, err
	}
	ies, err := s.ModificationIEs(a)
	if err != nil {
		return nil, err
	}
	return message.NewSessionModificationRequest(0, 0, s.SEID, seq, 0, ies...), nil
}

// ModificationIEs returns the IEs of that request, for a host that builds the message itself. They
// share nothing, so each can be changed. A host that adds to an IE inside a group then calls Add on the
// group, without arguments, to bring its length up to date. A message has one PFCPSMReq-Flags and one
// BAR, so the host adds to those that it finds here: a second would replace the first.
//
// A buffering duration and an inactivity timer are rounded up to what their IEs can hold. Discard
// empties the buffer of the whole session, also for one leg of a multi-access session (TS 29.244
// 7.5.4.1).
func (s Session) ModificationIEs(a upcnx.UpdateDownlink) ([]*ie.IE, error) {
	if err := check.First(s.Validate(), s.validateUpdate(&a)); err != nil {
		return nil, inMessage(message.MsgTypeSessionModificationRequest, err)
	}
	ies := make([]*ie.IE, 0, len(s.FARs)+4)
	if s.CreateBAR { // before the FARs that refer to it
		ies = append(ies, s.bar(ie.CreateBAR, &a))
	}
	for _, id := range s.FARs {
		ies = append(ies, s.updateFAR(id, &a))
	}
	if !s.CreateBAR && s.BAR != 0 && (a.BufferFor > 0 || a.EndBuffering) {
		ies = append(ies, s.bar(ie.UpdateBARWithinSessionModificationRequest, &a))
	}
	if a.Discard {
		ies = append(ies, ie.NewPFCPSMReqFlags(drobu))
	}
	if a.SetInactivity {
		ies = append(ies, inactivityTimer(a.Inactivity))
	}
	if a.Leg != 0 {
		ies = append(ies, accessAvailability(&a))
	}
	return ies, nil
}

// validateUpdate refuses an action of which a part would not reach the UPF.
func (s Session) validateUpdate(a *upcnx.UpdateDownlink) error {
	switch forwards := a.Treatment == upcnx.Forward; {
	case int(a.Treatment) >= len(applyActions):
		return check.Invalid("Treatment", uint8(a.Treatment), "BufferNotify, Buffer, Drop or Forward")
	case a.EndMarker && !forwards:
		return check.Invalid("Treatment", a.Treatment, "Forward, with EndMarker")
	case a.BufferFor > 0 && applyActions[a.Treatment]&buff == 0:
		return check.Invalid("Treatment", a.Treatment, "BufferNotify or Buffer, with BufferFor")
	case a.BufferFor > 0 && s.BAR == 0:
		return check.Invalid("BAR", s.BAR, "the ID of a BAR, for extended buffering")
	case a.BufferPackets > 0 && a.BufferFor == 0:
		return check.Invalid("BufferFor", a.BufferFor, "a duration, with BufferPackets")
	case a.Leg != 0 && a.Leg.Validate() != nil:
		return check.In("Leg", a.Leg.Validate())
	case forwards && a.Tunnel.Validate() != nil:
		return a.Tunnel.Validate()
	}
	return check.First(s.validateSplit(a), check.Duration("BufferFor", a.BufferFor), check.Duration("Inactivity", a.Inactivity))
}

// validateSplit refuses an action that tells flows apart, unless each FAR's flow is known.
func (s Session) validateSplit(a *upcnx.UpdateDownlink) error {
	if a.Split == nil && a.Unmoved == 0 {
		return nil
	}
	for _, id := range s.FARs {
		qfi, known := s.FARFlows[id]
		if !known {
			return check.In("FARFlows", missing(fmt.Sprint("QoS flow of FAR ", id)))
		}
		if err := check.Range("QFI", qfi, 1, session.MaxQFI); err != nil {
			return check.In("FARFlows", err)
		}
	}
	return check.In("Split", a.Split.Validate())
}

// updateFAR is TS 29.244 7.5.4.3.
func (s Session) updateFAR(id uint32, a *upcnx.UpdateDownlink) *ie.IE {
	flags := applyActions[a.Treatment]
	if s.DropWithNOCP && a.Treatment == upcnx.BufferNotify && a.Discard {
		flags = drop | nocp
	}
	ies := append(make([]*ie.IE, 0, 3), ie.NewFARID(id), s.applyAction(flags))
	switch {
	case flags&forw != 0:
		ies = append(ies, forwardingParameters(a, s.FARFlows[id]))
	case flags&buff != 0 && s.BAR != 0:
		ies = append(ies, ie.NewBARID(s.BAR))
	}
	return group(ie.UpdateFAR, ies)
}

func (s Session) applyAction(flags uint8) *ie.IE {
	if s.OneOctetApplyAction {
		return ie.NewApplyAction(flags)
	}
	return ie.NewApplyAction(flags, 0)
}

// forwardingParameters always names the destination interface, which TS 29.244 7.5.4.3 wants only when it
// changes: a FAR that has never forwarded has none. An end marker on a tunnel that the flow does not leave would
// tell the AN that no more is to come.
func forwardingParameters(a *upcnx.UpdateDownlink, flow session.QFI) *ie.IE {
	ies := append(make([]*ie.IE, 0, 3),
		ie.NewDestinationInterface(ie.DstInterfaceAccess), outerHeaderCreation(a.Split.TunnelOf(flow, a.Tunnel)))
	if a.EndMarker && !a.Unmoved.Has(flow) {
		ies = append(ies, ie.NewPFCPSMReqFlags(sndem))
	}
	return group(ie.UpdateForwardingParameters, ies)
}

// outerHeaderCreation is TS 29.244 8.2.56. go-pfcp's constructor takes the addresses as text only.
func outerHeaderCreation(t session.Tunnel) *ie.IE {
	b := binary.BigEndian.AppendUint32(make([]byte, 2, 2+4+4+16), t.TEID)
	if t.IPv4.IsValid() {
		b[0] |= gtpuIPv4
		b = append(b, t.IPv4.AsSlice()...)
	}
	if t.IPv6.IsValid() {
		b[0] |= gtpuIPv6
		b = append(b, t.IPv6.AsSlice()...)
	}
	return ie.New(ie.OuterHeaderCreation, b)
}

// bar is Create BAR or Update BAR (TS 29.244 7.5.2.6, 7.5.4.11). A duration of zero stops the timer
// (8.2.29), and the UPF then forgets the count too (5.2.4.2). A new duration replaces the one that runs,
// and a new BAR has none to stop.
func (s Session) bar(typ uint16, a *upcnx.UpdateDownlink) *ie.IE {
	ies := []*ie.IE{ie.NewBARID(s.BAR)}
	if a.BufferFor > 0 || a.EndBuffering && typ != ie.CreateBAR {
		ies = append(ies, bufferingDuration(a.BufferFor))
	}
	if a.BufferPackets > 0 {
		ies = append(ies, ie.NewDLBufferingSuggestedPacketCount(a.BufferPackets))
	}
	return group(typ, ies)
}

// accessAvailability tells the UPF whether it can steer traffic to a leg (TS 29.244 5.20.5, 8.2.153).
func accessAvailability(a *upcnx.UpdateDownlink) *ie.IE {
	status, access := ie.AvailabilityStatusAccessHasBecomeAvaiable, ie.AccessType3GPP
	if a.Treatment == upcnx.Drop {
		status = ie.AvailabilityStatusAccessHasBecomeUnavaiable
	}
	if a.Leg == session.AccessNon3GPP {
		access = ie.AccessTypeNon3GPP
	}
	return ie.NewAccessAvailabilityInformation(status, access)
}

// group returns what ie.NewGroupedIE would, for IEs of 3GPP's. It copies the octets that each member
// already holds, where go-pfcp marshals the whole tree again at every level.
func group(typ uint16, members []*ie.IE) *ie.IE {
	size := 0
	for _, m := range members {
		size += ieHeaderLen + len(m.Payload)
	}
	b := make([]byte, 0, size)
	for _, m := range members {
		b = binary.BigEndian.AppendUint16(b, m.Type)
		b = binary.BigEndian.AppendUint16(b, m.Length)
		b = append(b, m.Payload...)
	}
	g := ie.New(typ, b)
	g.ChildIEs = members
	return g
}
