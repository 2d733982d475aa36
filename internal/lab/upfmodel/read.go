package upfmodel

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/session"
)

// The flags of [Modification.ApplyAction] (TS 29.244 8.2.26).
const (
	DROP uint8 = 1 << iota
	FORW
	BUFF
	NOCP
)

// Modification is what a Session Modification Request says about the downlink.
type Modification struct {
	SEID     uint64
	Sequence uint32

	// FARs counts the Update FAR IEs. The fields that follow it are those of the first.
	FARs        int
	FAR         uint32
	ApplyAction uint8 // its first octet
	Tunnel      session.Tunnel
	SNDEM       bool

	DROBU         bool
	SetInactivity bool
	Inactivity    time.Duration
	BufferFor     time.Duration // the longest Duration for "infinite"
	BufferPackets uint16
	EndBuffering  bool // the duration says that the timer is stopped (TS 29.244 8.2.29)
}

// ReadModification reads a Session Modification Request.
func ReadModification(datagram []byte) (Modification, error) {
	var m Modification
	var req message.SessionModificationRequest
	err := read(datagram, message.MsgTypeSessionModificationRequest, &req, func() error {
		m = Modification{SEID: req.SEID(), Sequence: req.Sequence(), FARs: len(req.UpdateFAR)}
		m.DROBU = req.PFCPSMReqFlags != nil && req.PFCPSMReqFlags.HasDROBU()
		ies := []*ie.IE{req.CreateBAR, req.UpdateBAR, req.UserPlaneInactivityTimer}
		if m.FARs > 0 {
			ies = append(ies, req.UpdateFAR[0])
		}
		return m.take(ies)
	})
	if err != nil {
		return Modification{}, err
	}
	return m, nil
}

// take notes what the IEs say, and those that are grouped in them.
func (m *Modification) take(ies []*ie.IE) error {
	for _, i := range ies {
		if i == nil {
			continue
		}
		var err error
		switch i.Type {
		case ie.UpdateFAR, ie.UpdateForwardingParameters, ie.CreateBAR, ie.UpdateBARWithinSessionModificationRequest:
			err = m.take(i.ChildIEs)
		case ie.FARID:
			m.FAR, err = i.FARID()
		case ie.ApplyAction:
			m.ApplyAction, err = i.ValueAsUint8()
		case ie.OuterHeaderCreation:
			m.Tunnel, err = tunnel(i)
		case ie.PFCPSMReqFlags:
			m.SNDEM = i.HasSNDEM()
		case ie.UserPlaneInactivityTimer:
			m.SetInactivity = true
			m.Inactivity, err = i.UserPlaneInactivityTimer()
		case ie.DLBufferingDuration:
			m.BufferFor, err = i.DLBufferingDuration()
			m.EndBuffering = err == nil && i.Payload[0] == 0
		case ie.DLBufferingSuggestedPacketCount:
			m.BufferPackets, err = i.DLBufferingSuggestedPacketCount()
		}
		if err != nil {
			return fmt.Errorf("IE %d: %w", i.Type, err)
		}
	}
	return nil
}

func tunnel(i *ie.IE) (session.Tunnel, error) {
	f, err := i.OuterHeaderCreation()
	if err != nil {
		return session.Tunnel{}, err
	}
	t := session.Tunnel{TEID: f.TEID}
	t.IPv4, _ = netip.AddrFromSlice(f.IPv4Address)
	t.IPv6, _ = netip.AddrFromSlice(f.IPv6Address)
	return t, nil
}

// ReadReportResponse reads a Session Report Response.
func ReadReportResponse(datagram []byte) (seq uint32, cause uint8, err error) {
	var rsp message.SessionReportResponse
	err = read(datagram, message.MsgTypeSessionReportResponse, &rsp, func() (err error) {
		if rsp.Cause == nil {
			return errors.New("no Cause")
		}
		cause, err = rsp.Cause.Cause()
		return err
	})
	if err != nil {
		return 0, 0, err
	}
	return rsp.Sequence(), cause, nil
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
