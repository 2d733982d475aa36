package mockupf

import (
	"net/netip"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"
)

// Packet stands for a downlink packet. The UPF never reads or changes it.
type Packet string

// Delivery is a packet that has left the UPF, and the tunnel that it left by.
type Delivery struct {
	TEID   uint32
	Packet Packet
}

// Downlink takes packets from the data network, and treats them as the Action of the UE's session says.
// Only the first packet in the buffer is reported (TS 29.244 5.2.3.1).
func (u *UPF) Downlink(ue netip.Addr, packets ...Packet) {
	u.mu.Lock()
	defer u.mu.Unlock()
	s := u.find(ue)
	for _, packet := range packets {
		switch {
		case s.Action == Forward:
			s.deliver(packet)
		case s.Action&Buffer != 0:
			s.Buffered = append(s.Buffered, packet)
			if len(s.Buffered) == 1 && s.Action&Notify != 0 {
				u.reportData(s)
			}
		}
	}
}

func (s *Session) deliver(packet Packet) {
	s.Delivered = append(s.Delivered, Delivery{TEID: s.TEID, Packet: packet})
}

// ReportData tells the SMF of downlink data for a UE, whatever the session's Action and buffer are.
func (u *UPF) ReportData(ue netip.Addr) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.reportData(u.find(ue))
}

// reportData sends its report once, so that a test sees what the SMF makes of one. The caller holds u.mu.
func (u *UPF) reportData(s *Session) {
	u.lastSequence++
	_, _ = u.sessionConn().WriteToUDPAddrPort(Marshal(u.t, DataReport(s.SMFSEID, u.lastSequence)), s.SMF)
}

// DataReport returns the Session Report Request that tells of downlink data.
func DataReport(smfSEID uint64, sequence uint32) message.Message {
	return message.NewSessionReportRequest(0, 0, smfSEID, sequence, 0,
		ie.NewReportType(0, 0, 0, 1), ie.NewDownlinkDataReport(ie.NewPDRID(downlinkPDR)))
}
