package mockupf

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

// The IDs that the reference SMF gives its two PDRs.
const uplinkPDR, downlinkPDR = 1, 2

// readSession returns the session that a request asks for, still without an SEID of the UPF's.
func readSession(m *message.SessionEstablishmentRequest) (Session, error) {
	const downlink = 1 // the reference SMF lists the uplink's PDR and FAR first
	if m.CPFSEID == nil || len(m.CreatePDR) <= downlink || len(m.CreateFAR) <= downlink || len(m.CreateQER) == 0 {
		return Session{}, errors.New("want an F-SEID, two PDRs, two FARs and a QER")
	}
	fseid, fseidErr := m.CPFSEID.FSEID()
	ue, ueErr := readUE(m.CreatePDR[downlink])
	action, actionErr := readAction(m.CreateFAR[downlink])
	kbps, kbpsErr := m.CreateQER[0].MBRDL()
	err := errors.Join(fseidErr, ueErr, actionErr, kbpsErr)
	if err != nil {
		return Session{}, err
	}
	return Session{SMFSEID: fseid.SEID, UE: ue, Action: action, DownlinkKbps: kbps}, nil
}

// modify applies a request to the session.
func (s *Session) modify(m *message.SessionModificationRequest, from netip.AddrPort) error {
	if m.CPFSEID != nil {
		s.SMF = from
	}
	if m.PFCPSMReqFlags != nil && m.PFCPSMReqFlags.HasDROBU() {
		s.Buffered = nil
	}
	for _, qer := range m.UpdateQER {
		kbps, err := qer.MBRDL()
		if err != nil {
			return fmt.Errorf("MBR: %w", err)
		}
		s.DownlinkKbps = kbps
	}
	for _, far := range m.UpdateFAR {
		action, err := readAction(far)
		if err != nil {
			return err
		}
		s.Action = action
		if action != Forward {
			continue
		}
		teid, endMarker, err := readTunnel(far, ie.UpdateForwardingParameters)
		if err != nil {
			return err
		}
		if endMarker {
			s.EndMarkers = append(s.EndMarkers, s.TEID)
		}
		s.TEID = teid
		for _, packet := range s.Buffered {
			s.deliver(packet)
		}
		s.Buffered = nil
	}
	return nil
}

func readUE(pdr *ie.IE) (netip.Addr, error) {
	pdi, err := pdr.FindByType(ie.PDI)
	if err != nil {
		return netip.Addr{}, fmt.Errorf("PDI: %w", err)
	}
	address, err := pdi.UEIPAddress()
	if err != nil {
		return netip.Addr{}, fmt.Errorf("UE IP Address: %w", err)
	}
	ue, ok := netip.AddrFromSlice(address.IPv4Address.To4())
	if !ok {
		return netip.Addr{}, errors.New("the UE has no IPv4 address")
	}
	return ue, nil
}

func readAction(far *ie.IE) (Action, error) {
	action, err := far.FindByType(ie.ApplyAction)
	if err != nil || len(action.Payload) == 0 {
		return 0, errors.New("a FAR has no Apply Action")
	}
	return Action(action.Payload[0]), nil
}

// readTunnel reads a FAR's forwarding parameters, which are an IE of that type.
func readTunnel(far *ie.IE, parametersType uint16) (teid uint32, endMarker bool, _ error) {
	parameters, err := far.FindByType(parametersType)
	if err != nil {
		return 0, false, fmt.Errorf("forwarding parameters: %w", err)
	}
	header, err := parameters.OuterHeaderCreation()
	if err != nil {
		return 0, false, fmt.Errorf("outer header: %w", err)
	}
	flags, err := parameters.FindByType(ie.PFCPSMReqFlags)
	return header.TEID, err == nil && flags.HasSNDEM(), nil
}
