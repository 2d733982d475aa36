package main

import (
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
)

// The first octet of Apply Action (TS 29.244 8.2.26).
const actDrop, actForward, actBuffer, actNotify = 0x01, 0x02, 0x04, 0x08

// mockUPF speaks PFCP on loopback, and has one session.
type mockUPF struct {
	conn    *net.UDPConn
	started time.Time

	mu       sync.Mutex
	smf      netip.AddrPort
	smfSEID  uint64
	sequence uint32
	upfView
}

type upfView struct {
	action       uint8
	teid         uint32
	downlinkKbps uint64
	deletions    int
}

func newMockUPF(t *testing.T) *mockUPF {
	u := &mockUPF{conn: must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})), started: time.Now()}
	t.Cleanup(func() { _ = u.conn.Close() })
	go func() {
		for buffer := make([]byte, 1<<16); ; {
			n, from, err := u.conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			u.mu.Lock()
			u.smf = from
			u.send(u.handle(must(pfcpmsg.Parse(buffer[:n]))))
			u.mu.Unlock()
		}
	}()
	return u
}

func (u *mockUPF) handle(m message.Message) message.Message {
	accepted, ip := ie.NewCause(ie.CauseRequestAccepted), net.IPv4(127, 0, 0, 1)
	node, stamp := ie.NewNodeID("127.0.0.1", "", ""), ie.NewRecoveryTimeStamp(u.started)
	switch m := m.(type) {
	case *message.HeartbeatRequest:
		return message.NewHeartbeatResponse(m.Sequence(), stamp)
	case *message.AssociationSetupRequest:
		return message.NewAssociationSetupResponse(m.Sequence(), node, accepted, stamp)
	case *message.SessionEstablishmentRequest:
		u.smfSEID, u.action = must(m.CPFSEID.FSEID()).SEID, must(m.CreateFAR[1].FindByType(ie.ApplyAction)).Payload[0]
		return message.NewSessionEstablishmentResponse(0, 0, u.smfSEID, m.Sequence(), 0, node, accepted,
			ie.NewFSEID(1, ip, nil), ie.NewCreatedPDR(ie.NewPDRID(1), ie.NewFTEID(0x01, 0x101, ip, nil, 0)))
	case *message.SessionModificationRequest:
		for _, far := range m.UpdateFAR {
			if u.action = must(far.FindByType(ie.ApplyAction)).Payload[0]; u.action == actForward {
				u.teid = must(must(far.FindByType(ie.UpdateForwardingParameters)).OuterHeaderCreation()).TEID
			}
		}
		for _, qer := range m.UpdateQER {
			u.downlinkKbps = must(qer.MBRDL())
		}
		return message.NewSessionModificationResponse(0, 0, u.smfSEID, m.Sequence(), 0, accepted)
	case *message.SessionDeletionRequest:
		u.deletions++
		return message.NewSessionDeletionResponse(0, 0, u.smfSEID, m.Sequence(), 0, accepted)
	}
	return nil
}

// downlink reports a packet from the data network.
func (u *mockUPF) downlink() {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.sequence++
	u.send(message.NewSessionReportRequest(0, 0, u.smfSEID, u.sequence, 0,
		ie.NewReportType(0, 0, 0, 1), ie.NewDownlinkDataReport(ie.NewPDRID(2))))
}

func (u *mockUPF) send(m message.Message) {
	if m != nil {
		datagram := make([]byte, m.MarshalLen())
		_ = m.MarshalTo(datagram) // the SMF would say so
		_, _ = u.conn.WriteToUDPAddrPort(datagram, u.smf)
	}
}

func (u *mockUPF) view() upfView {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.upfView
}
