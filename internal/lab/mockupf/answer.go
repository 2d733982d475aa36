package mockupf

import (
	"net/netip"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

func nodeID() *ie.IE   { return ie.NewNodeID(loopback.String(), "", "") }
func accepted() *ie.IE { return ie.NewCause(ie.CauseRequestAccepted) }
func notFound() *ie.IE { return ie.NewCause(ie.CauseSessionContextNotFound) }

// answer applies a message of the SMF's, and returns the response, or nil if there is to be none.
// The caller holds u.mu.
func (u *UPF) answer(m message.Message, from netip.AddrPort) (message.Message, error) {
	switch m := m.(type) {
	case *message.HeartbeatRequest:
		return message.NewHeartbeatResponse(m.Sequence(), ie.NewRecoveryTimeStamp(u.started)), nil
	case *message.AssociationSetupRequest:
		return u.setUpAssociation(m), nil
	case *message.AssociationReleaseRequest:
		return u.releaseAssociation(m), nil
	case *message.SessionEstablishmentRequest:
		return u.establishSession(m, from)
	case *message.SessionModificationRequest:
		return u.modifySession(m, from)
	case *message.SessionDeletionRequest:
		return u.deleteSession(m), nil
	}
	return nil, nil
}

func (u *UPF) setUpAssociation(m *message.AssociationSetupRequest) message.Message {
	u.quirks.associationLost = false
	stamp := u.started
	if !u.quirks.setupStamp.IsZero() {
		stamp = u.quirks.setupStamp
	}
	return message.NewAssociationSetupResponse(m.Sequence(), nodeID(), accepted(), ie.NewRecoveryTimeStamp(stamp))
}

func (u *UPF) releaseAssociation(m *message.AssociationReleaseRequest) message.Message {
	clear(u.sessions)
	if u.quirks.reusesSEIDs {
		u.lastSEID = 0
	}
	return message.NewAssociationReleaseResponse(m.Sequence(), nodeID(), accepted())
}

func (u *UPF) establishSession(m *message.SessionEstablishmentRequest, from netip.AddrPort) (message.Message, error) {
	s, err := readSession(m)
	if err != nil {
		return nil, err
	}
	u.lastSEID++
	s.SEID, s.SMF = u.lastSEID, from
	if s.UE == u.quirks.ignoredUE {
		return nil, nil
	}
	u.sessions[s.SEID] = &s

	fseid := ie.NewFSEID(s.SEID, addrOf(u.sessionConn()).Addr().AsSlice(), nil)
	return message.NewSessionEstablishmentResponse(0, 0, s.SMFSEID, m.Sequence(), 0,
		nodeID(), accepted(), fseid, createdPDR(uplinkPDR, uplinkTEID(s.UE))), nil
}

func createdPDR(id uint16, teid uint32) *ie.IE {
	const hasIPv4 = 0x01 // TS 29.244 8.2.3
	return ie.NewCreatedPDR(ie.NewPDRID(id), ie.NewFTEID(hasIPv4, teid, loopback.AsSlice(), nil, 0))
}

// uplinkTEID follows from the UE's address, so that a test knows it in whichever order the sessions are
// established: x.x.x.2 has 0x101.
func uplinkTEID(ue netip.Addr) uint32 { return 0xff + uint32(ue.As4()[3]) }

func (u *UPF) modifySession(m *message.SessionModificationRequest, from netip.AddrPort) (message.Message, error) {
	if u.quirks.associationLost {
		cause := ie.NewCause(ie.CauseNoEstablishedPFCPAssociation)
		return message.NewSessionModificationResponse(0, 0, 0, m.Sequence(), 0, cause), nil
	}
	s := u.sessions[m.SEID()]
	if s == nil {
		return message.NewSessionModificationResponse(0, 0, 0, m.Sequence(), 0, notFound()), nil
	}
	ies, err := []*ie.IE{accepted()}, s.modify(m, from)
	switch {
	case err != nil:
	case len(m.CreatePDR) > 0:
		ies, err = u.createRelays(s, m)
	case len(m.RemovePDR) > 0:
		ies, err = u.removeRelays(s, m)
	}
	if err != nil {
		return nil, err
	}
	return message.NewSessionModificationResponse(0, 0, s.SMFSEID, m.Sequence(), 0, ies...), nil
}

func (u *UPF) deleteSession(m *message.SessionDeletionRequest) message.Message {
	s := u.sessions[m.SEID()]
	if s == nil {
		return message.NewSessionDeletionResponse(0, 0, 0, m.Sequence(), 0, notFound())
	}
	delete(u.sessions, s.SEID)
	return message.NewSessionDeletionResponse(0, 0, s.SMFSEID, m.Sequence(), 0, accepted())
}
