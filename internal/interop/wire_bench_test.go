package interop

import (
	"encoding/binary"
	"encoding/hex"
	"net"
	"testing"
	"time"

	"github.com/free5gc/ngap/ie"
	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/require"
	pfcpie "github.com/wmnsk/go-pfcp/ie"
	pfcp "github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// What the UPF sends: it accepts a modification, and reports data of PDR 1 with QFI 1.
var (
	wireAccepted = n11Must(hex.DecodeString("213500110000000000000001000007000013000101"))
	wireReport   = n11Must(hex.DecodeString("2138002100000000000000010000070000270001010053000c003800020001002d00020201"))
	wireForward  = n11Must(hex.DecodeString(pfcpForward))
)

// wireWritten is all that the SMF sends in one sleep and wake-up.
type wireWritten struct {
	n11Written
	buffer, acknowledge, forward []byte
}

func (w *wireWritten) check(t testing.TB) {
	w.n11Written.check(t)
	expect(t, nil, len(w.buffer) > 0 && len(w.acknowledge) > 0 && string(w.forward) == string(wireForward))
}

// wireHost is an SMF of one session, made of pdusm.
type wireHost struct {
	testing.TB
	conn    upcnx.Conn
	n4      pfcpmsg.Session
	actions []upcnx.Action
	ref     session.Ref
	token   session.Token // of the last request
	written wireWritten
}

func newWireHost(t testing.TB) *wireHost {
	h := &wireHost{TB: t, conn: n11Must(upcnx.New(nil, n11Context, upcnx.Serving{})), n4: pfcpSession}
	h.update(n11SetUp)
	return h
}

func (h *wireHost) step(ev upcnx.Event) {
	var err error
	h.actions, err = h.conn.AppendStep(h.actions[:0], time.Unix(1e9, 0), ev)
	expect(h.TB, err, true)
	w := &h.written
	for _, a := range h.actions {
		switch a := a.(type) {
		case upcnx.UpdateDownlink:
			into := &w.buffer
			if h.token = a.Token; a.Treatment == upcnx.Forward {
				into = &w.forward
			}
			*into, err = h.n4.AppendModificationRequest(nil, a, 7)
		case upcnx.Acknowledge:
			w.acknowledge, err = h.n4.AppendReportResponse(nil, a, 7)
		case upcnx.Transfer:
			h.token = a.Token
			w.transfer, err = sbimsg.BuildTransfer(a, sbimsg.TransferParams{CallbackURI: n11Callback})
		case upcnx.Reply:
			into := &w.down
			if a.State == session.Activated {
				into = &w.up
			}
			*into, err = sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{})
		}
		expect(h.TB, err, true)
	}
}

// update serves a request that takes one modification.
func (h *wireHost) update(m sbimsg.Message) {
	h.ref++
	u, err := sbimsg.ParseUpdate(m, h.ref)
	expect(h.TB, err, true)
	h.step(u.Event)
	updated, err := pfcpmsg.ParseModificationResponse(wireAccepted, h.token)
	expect(h.TB, err, true)
	h.step(updated)
}

func (h *wireHost) cycle() wireWritten {
	h.written = wireWritten{}
	h.update(n11Deactivation)
	h.ref++
	report, err := h.n4.ParseReport(wireReport, h.ref)
	expect(h.TB, err, len(report.Events) == 1)
	h.step(report.Events[0])
	h.step(upcnx.TransferAnswer{Token: h.token, Result: sbimsg.ParseTransferReply(n11Paging)})
	h.update(n11SetUp)
	return h.written
}

// wireByHand goes straight through the same messages with the other libraries, and has no machine.
func wireByHand(t testing.TB) (w wireWritten) {
	modify := func(ies ...*pfcpie.IE) []byte {
		request, err := pfcp.NewSessionModificationRequest(0, 0, 42, 7, 0, pfcpie.NewUpdateFAR(ies...)).Marshal()
		expect(t, err, true)
		response, err := pfcp.ParseSessionModificationResponse(wireAccepted)
		expect(t, err, true)
		cause, err := response.Cause.Cause()
		expect(t, err, cause == pfcpie.CauseRequestAccepted)
		return request
	}
	free5gcReadDeactivation(t)
	w.buffer = modify(pfcpie.NewFARID(2), pfcpie.NewApplyAction(0x0c, 0))
	w.down = free5gcAnswer(t, models.UpCnxState_DEACTIVATED)

	report, err := pfcp.ParseSessionReportRequest(wireReport)
	expect(t, err, report.ReportType.HasDLDR())
	pdr, err := report.DownlinkDataReport.PDRID()
	expect(t, err, pdr == 1)
	w.acknowledge, err = pfcp.NewSessionReportResponse(0, 0, 42, 7, 0, pfcpie.NewCause(pfcpie.CauseRequestAccepted)).Marshal()
	expect(t, err, true)
	w.transfer = free5gcTransfer(t, free5gcSetupRequest(t))
	free5gcReadPaging(t)

	var response ie.PDUSessionResourceSetupResponseTransfer
	expect(t, ie.UnmarshalBinary(free5gcReadSetUp(t), &response), true)
	tunnel, ok := response.DLQosFlowPerTNLInformation.UPTransportLayerInformation.Choice.(*ie.GTPTunnel)
	expect(t, nil, ok)
	teid, address := binary.BigEndian.Uint32(tunnel.GTPTEID.Value), net.IP(tunnel.TransportLayerAddress.Value.Bytes)
	w.forward = modify(pfcpie.NewFARID(2), pfcpie.NewApplyAction(0x02, 0), pfcpie.NewUpdateForwardingParameters(
		pfcpie.NewDestinationInterface(pfcpie.DstInterfaceAccess),
		pfcpie.NewOuterHeaderCreation(0x0100, teid, address.String(), "", 0, 0, 0)))
	w.up = free5gcAnswer(t, models.UpCnxState_ACTIVATED)
	return w
}

func free5gcSetupRequest(t testing.TB) []byte {
	flow := ie.QosFlowSetupRequestItem{
		QosFlowIdentifier: &ie.QosFlowIdentifier{Value: 1},
		QosFlowLevelQosParameters: &ie.QosFlowLevelQosParameters{
			QosCharacteristics: &ie.QosCharacteristics{Choice: &ie.NonDynamic5QIDescriptor{FiveQI: &ie.FiveQI{Value: 9}}},
			AllocationAndRetentionPriority: &ie.AllocationAndRetentionPriority{
				PriorityLevelARP:     &ie.PriorityLevelARP{Value: 8},
				PreEmptionCapability: &ie.PreEmptionCapability{}, PreEmptionVulnerability: &ie.PreEmptionVulnerability{},
			},
		},
	}
	data, err := ie.MarshalBinary(ngapSetupRequest(
		ngapSetupIE{PDUSessionAggregateMaximumBitRate: &ie.PDUSessionAggregateMaximumBitRate{
			PDUSessionAggregateMaximumBitRateDL: &ie.BitRate{Value: 1e9},
			PDUSessionAggregateMaximumBitRateUL: &ie.BitRate{Value: 5e8},
		}},
		ngapSetupIE{ULNGUUPTNLInformation: ngapTunnel([]byte{192, 0, 2, 2}, []byte{0, 0, 0, 42})},
		ngapSetupIE{PDUSessionType: &ie.PDUSessionType{Value: ie.PDUSessionTypePresentIpv4}},
		ngapSetupIE{QosFlowSetupRequestList: &ie.QosFlowSetupRequestList{List: []ie.QosFlowSetupRequestItem{flow}}},
	))
	expect(t, err, true)
	return data
}

func TestWireBenchmarksDoTheSameWork(t *testing.T) {
	host := newWireHost(t)
	host.cycle()
	ours, theirs := host.cycle(), wireByHand(t)
	ours.check(t)
	sameTransfer(t, ours.transfer, theirs.transfer)
	ours.transfer = theirs.transfer
	require.Equal(t, theirs, ours)
}

// BenchmarkWire is one sleep and wake-up at the SMF, from bytes to bytes: six N11 bodies with two NGAP containers
// in them, and six PFCP messages.
func BenchmarkWire(b *testing.B) {
	b.Run("pdusm", func(b *testing.B) {
		host := newWireHost(b)
		b.ReportAllocs()
		for b.Loop() {
			w := host.cycle()
			w.check(b)
		}
	})
	b.Run("by-hand", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			w := wireByHand(b)
			w.check(b)
		}
	})
}
