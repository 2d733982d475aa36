package upfmodel

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/session"
)

// ReadModification reads a Session Modification Request. It refuses one that lacks a mandatory IE of a rule.
func ReadModification(datagram []byte) (Modification, error) {
	var m Modification
	var req message.SessionModificationRequest
	err := read(datagram, message.MsgTypeSessionModificationRequest, &req, func() error {
		m.SEID, m.Sequence = req.SEID(), req.Sequence()
		ies, err := ie.ParseMultiIEs(req.Payload)
		if err != nil {
			return err
		}
		return each(ies, m.take)
	})
	if err != nil {
		return Modification{}, err
	}
	return m, nil
}

// each calls take for every IE, and adds the IE's type to an error.
func each(ies []*ie.IE, take func(*ie.IE) error) error {
	for _, i := range ies {
		if err := take(i); err != nil {
			return fmt.Errorf("IE %d: %w", i.Type, err)
		}
	}
	return nil
}

func missing(group, name string) error { return fmt.Errorf("%s: wanted a %s, got none", group, name) }

func (m *Modification) take(i *ie.IE) (err error) {
	switch i.Type {
	case ie.CreatePDR, ie.UpdatePDR, ie.RemovePDR:
		return m.takePDR(i)
	case ie.CreateFAR, ie.UpdateFAR, ie.RemoveFAR:
		return m.takeFAR(i)
	case ie.CreateQER, ie.UpdateQER, ie.RemoveQER:
		return m.takeQER(i)
	case ie.CreateMAR, ie.UpdateMAR, ie.RemoveMAR:
		return m.takeMAR(i)
	case ie.CreateBAR, ie.UpdateBARWithinSessionModificationRequest:
		return each(i.ChildIEs, m.take)
	case ie.FSEID:
		var f *ie.FSEIDFields
		if f, err = i.FSEID(); err == nil {
			m.NewSEID = f.SEID
		}
	case ie.PFCPSMReqFlags:
		m.DROBU = i.HasDROBU()
	case ie.UserPlaneInactivityTimer:
		m.SetInactivity = true
		m.Inactivity, err = i.UserPlaneInactivityTimer()
	case ie.DLBufferingDuration:
		m.BufferFor, err = i.DLBufferingDuration()
		m.EndBuffering = err == nil && i.Payload[0] == 0
	case ie.DLBufferingSuggestedPacketCount:
		m.BufferPackets, err = i.DLBufferingSuggestedPacketCount()
	}
	return err
}

func has(group *ie.IE, member uint16) bool {
	return slices.ContainsFunc(group.ChildIEs, func(i *ie.IE) bool { return i.Type == member })
}

// farOf returns the FAR ID in a group, or zero.
func farOf(group *ie.IE) (uint32, error) {
	var f FARChange
	err := each(group.ChildIEs, f.take)
	return f.ID, err
}

// takePDR is TS 29.244 7.5.2.2, 7.5.4.2 and 7.5.4.6.
func (m *Modification) takePDR(group *ie.IE) error {
	p := PDRChange{Create: group.Type == ie.CreatePDR}
	switch err := each(group.ChildIEs, p.take); {
	case err != nil:
		return err
	case !has(group, ie.PDRID):
		return missing("a PDR", "PDR ID")
	case p.Create && p.Source == 0:
		return missing("Create PDR", "PDI with a Source Interface")
	case p.Create && !p.HasPrecedence:
		return missing("Create PDR", "Precedence")
	case group.Type == ie.RemovePDR:
		m.RemovedPDRs = append(m.RemovedPDRs, p.ID)
	default:
		m.PDRs = append(m.PDRs, p)
	}
	return nil
}

func (p *PDRChange) take(i *ie.IE) (err error) {
	switch i.Type {
	case ie.PDRID:
		p.ID, err = i.PDRID()
	case ie.Precedence:
		p.HasPrecedence = true
		p.Precedence, err = i.Precedence()
	case ie.FARID:
		p.FAR, err = i.FARID()
	case ie.MARID:
		p.UsesMAR = true
		p.MAR, err = i.MARID()
	case ie.QERID:
		var id uint32
		id, err = i.QERID()
		p.QERs = append(p.QERs, id)
	case ie.PDI:
		err = each(i.ChildIEs, p.takeFromPDI)
	}
	return err
}

func (p *PDRChange) takeFromPDI(i *ie.IE) (err error) {
	switch i.Type {
	case ie.SourceInterface:
		p.Source = interfaceOf(i)
	case ie.QFI:
		p.QFI = qfiOf(i)
	case ie.ApplicationID, ie.EthernetPacketFilter:
		p.Filtered = true
	case ie.SDFFilter:
		var f *ie.SDFFilterFields
		if f, err = i.SDFFilter(); err == nil && !isWildcard(f.FlowDescription) {
			p.Filtered = true
		}
	case ie.FTEID:
		var f *ie.FTEIDFields
		if f, err = i.FTEID(); err == nil {
			p.Choose, p.Local = f.HasCh(), tunnelOf(f.TEID, f.IPv4Address, f.IPv6Address)
		}
	}
	return err
}

// isWildcard reports whether an IPFilterRule names no protocol, no remote address and no port (TS 29.212 5.4.2).
func isWildcard(rule string) bool {
	words := strings.Fields(rule) // permit out ip from any to assigned
	return len(words) == 7 && words[2] == "ip" && slices.Contains([]string{"any", "0.0.0.0/0", "::/0"}, words[4])
}

// takeFAR is TS 29.244 7.5.2.3, 7.5.4.3 and 7.5.4.7.
func (m *Modification) takeFAR(group *ie.IE) error {
	f := FARChange{Create: group.Type == ie.CreateFAR}
	switch err := each(group.ChildIEs, f.take); {
	case err != nil:
		return err
	case !has(group, ie.FARID):
		return missing("a FAR", "FAR ID")
	case f.Action == 0 && (f.Create || has(group, ie.ApplyAction)):
		return missing("Apply Action", "flag")
	case group.Type == ie.RemoveFAR:
		m.RemovedFARs = append(m.RemovedFARs, f.ID)
	default:
		m.FARs = append(m.FARs, f)
	}
	return nil
}

// take passes over an IE that does not belong in this group, as a UPF does (TS 29.244 7.6.9).
func (f *FARChange) take(i *ie.IE) (err error) {
	switch i.Type {
	case ie.FARID:
		f.ID, err = i.FARID()
	case ie.ApplyAction:
		f.Action = Action(i.Payload[0])
	case ie.ForwardingParameters, ie.UpdateForwardingParameters:
		if f.Create == (i.Type == ie.ForwardingParameters) {
			err = each(i.ChildIEs, f.takeParameter)
		}
	}
	return err
}

func (f *FARChange) takeParameter(i *ie.IE) (err error) {
	switch i.Type {
	case ie.DestinationInterface:
		f.Destination = interfaceOf(i)
	case ie.PFCPSMReqFlags:
		f.SNDEM = !f.Create && i.HasSNDEM()
	case ie.OuterHeaderCreation:
		const gtpu = 0x0300 // over IPv4 or IPv6 (TS 29.244 8.2.56)
		var h *ie.OuterHeaderCreationFields
		if h, err = i.OuterHeaderCreation(); err == nil {
			f.Tunnel = tunnelOf(h.TEID, h.IPv4Address, h.IPv6Address)
			f.NotGTPU = h.OuterHeaderCreationDescription&gtpu == 0
		}
	}
	return err
}

// takeQER is TS 29.244 7.5.2.5, 7.5.4.5 and 7.5.4.9.
func (m *Modification) takeQER(group *ie.IE) error {
	q := QERChange{Create: group.Type == ie.CreateQER}
	switch err := each(group.ChildIEs, q.take); {
	case err != nil:
		return err
	case !has(group, ie.QERID):
		return missing("a QER", "QER ID")
	case q.Create && !q.HasGate:
		return missing("Create QER", "Gate Status")
	case group.Type == ie.RemoveQER:
		m.RemovedQERs = append(m.RemovedQERs, q.ID)
	default:
		m.QERs = append(m.QERs, q)
	}
	return nil
}

func (q *QERChange) take(i *ie.IE) (err error) {
	switch i.Type {
	case ie.QERID:
		q.ID, err = i.QERID()
	case ie.QFI:
		q.QFI = qfiOf(i)
	case ie.GateStatus:
		const downlinkGate = 0x03 // zero is open (TS 29.244 8.2.7)
		q.HasGate, q.Closed = true, i.Payload[0]&downlinkGate != 0
	}
	return err
}

// takeMAR is TS 29.244 7.5.2.8, 7.5.4.15 and 7.5.4.16.
func (m *Modification) takeMAR(group *ie.IE) error {
	c := MARChange{Create: group.Type == ie.CreateMAR}
	switch err := each(group.ChildIEs, c.take); {
	case err != nil:
		return err
	case !has(group, ie.MARID):
		return missing("a MAR", "MAR ID")
	case group.Type == ie.RemoveMAR:
		m.RemovedMARs = append(m.RemovedMARs, c.ID)
	default:
		m.MARs = append(m.MARs, c)
	}
	return nil
}

func (c *MARChange) take(i *ie.IE) (err error) {
	switch i.Type {
	case ie.MARID:
		c.ID, err = i.MARID()
	case ie.TGPPAccessForwardingActionInformation, ie.UpdateTGPPAccessForwardingActionInformation:
		c.FARs[0], err = farOf(i)
	case ie.NonTGPPAccessForwardingActionInformation, ie.UpdateNonTGPPAccessForwardingActionInformation:
		c.FARs[1], err = farOf(i)
	}
	return err
}

func interfaceOf(i *ie.IE) Interface { return Interface(i.Payload[0]&0x0f) + 1 }

func qfiOf(i *ie.IE) session.QFI { return session.QFI(i.Payload[0] & 0x3f) }

func tunnelOf(teid uint32, ipv4, ipv6 []byte) session.Tunnel {
	t := session.Tunnel{TEID: teid}
	t.IPv4, _ = netip.AddrFromSlice(ipv4)
	t.IPv6, _ = netip.AddrFromSlice(ipv6)
	return t
}

// ReportResponse is what a Session Report Response says (TS 29.244 7.5.9.1), less its Update BAR.
type ReportResponse struct {
	SEID     uint64
	Sequence uint32
	Cause    uint8
	DROBU    bool
	NewSEID  uint64 // of a CP F-SEID
}

// ReadReportResponse reads a Session Report Response.
func ReadReportResponse(datagram []byte) (ReportResponse, error) {
	var r ReportResponse
	var rsp message.SessionReportResponse
	err := read(datagram, message.MsgTypeSessionReportResponse, &rsp, func() (err error) {
		if rsp.Cause == nil {
			return errors.New("no Cause")
		}
		r.SEID, r.Sequence = rsp.SEID(), rsp.Sequence()
		r.DROBU = rsp.PFCPSRRspFlags != nil && rsp.PFCPSRRspFlags.HasDROBU()
		if rsp.CPFSEID != nil {
			f, err := rsp.CPFSEID.FSEID()
			if err != nil {
				return err
			}
			r.NewSEID = f.SEID
		}
		r.Cause, err = rsp.Cause.Cause()
		return err
	})
	if err != nil {
		return ReportResponse{}, err
	}
	return r, nil
}

// read unmarshals a datagram into m and then calls get. go-pfcp panics on some malformed IEs, in either
// step; that becomes an error.
func read(datagram []byte, typ uint8, m message.Message, get func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("malformed IE: %v", p)
		}
		if err != nil {
			err = fmt.Errorf("%w %s: %w", session.ErrInvalid, m.MessageTypeName(), err)
		}
	}()
	h, err := message.ParseHeader(datagram)
	switch {
	case err != nil:
		return fmt.Errorf("header: %w", err)
	case h.Type != typ:
		return fmt.Errorf("message type %d", h.Type)
	case int(h.Length) != len(datagram)-4:
		return fmt.Errorf("message length %d in a datagram of %d octets", h.Length, len(datagram))
	}
	if err := m.UnmarshalBinary(datagram); err != nil {
		return err
	}
	return get()
}
