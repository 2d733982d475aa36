package interop

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"strings"
	"testing"

	"github.com/free5gc/openapi"
	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// What an SMF gets from the AMF in one sleep and wake-up, and what it knows of the session.
var (
	n11Deactivation = sbimsg.Message{ContentType: "application/json", Body: []byte(`{"ueLocation":{"nrLocation":{` +
		`"tai":{"plmnId":{"mcc":"001","mnc":"01"},"tac":"00002A"},"ncgi":{"plmnId":{"mcc":"001","mnc":"01"},` +
		`"nrCellId":"000000ABC"},"ueLocationTimestamp":"2026-03-01T10:20:30Z"}},"upCnxState":"DEACTIVATED",` +
		`"ngApCause":{"group":0,"value":20}}`)}
	n11Paging = sbimsg.Message{Status: 202, ContentType: "application/json", Body: []byte(`{"cause":"ATTEMPTING_TO_REACH_UE"}`)}
	n11SetUp  = sbimsg.Message{ContentType: `multipart/related; boundary="amf-boundary"`, Body: []byte(
		"--amf-boundary\r\nContent-Type: application/json\r\n\r\n" +
			`{"n2SmInfo":{"contentId":"N2SmInfo"},"n2SmInfoType":"PDU_RES_SETUP_RSP"}` +
			"\r\n--amf-boundary\r\nContent-Id: N2SmInfo\r\nContent-Type: application/vnd.3gpp.ngap\r\n\r\n" +
			string(n11SetupResponse) + "\r\n--amf-boundary--\r\n")}

	n11SetupResponse = n11Must(hex.DecodeString("0003e0c0000201000000010001")) // 192.0.2.1, TEID 1, QFI 1
	n11SetupRequest  = n11Must(hex.DecodeString("000004" + "0082000a0c3b9aca00301dcd6500" +
		"008b000a01f0c00002020000002a" + "0086000100" + "0088000700010000091c00"))

	n11Context = upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, Type: session.IPv4, AMBR: session.Rates{Downlink: 1e9, Uplink: 5e8},
			SNSSAI: n11Must(session.ParseSNSSAI("1-00000A")), DNN: n11Must(session.ParseDNN("internet")),
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.2"), TEID: 42},
	}
)

const (
	n11Callback    = "http://smf.example/callbacks/5/1"
	n11Deactivated = `{"upCnxState":"DEACTIVATED"}`
	n11Activated   = `{"upCnxState":"ACTIVATED"}`
)

// n11Written is what the SMF sends in turn.
type n11Written struct{ down, transfer, up sbimsg.Message }

// expect is cheap enough for a benchmark's loop.
func expect(t testing.TB, err error, ok bool) {
	if err != nil || !ok {
		t.Helper()
		t.Fatalf("wrong result, error %v", err)
	}
}

func (w *n11Written) check(t testing.TB) {
	expect(t, nil, string(w.down.Body) == n11Deactivated && string(w.up.Body) == n11Activated &&
		strings.HasPrefix(w.transfer.ContentType, "multipart/related") && bytes.Contains(w.transfer.Body, n11SetupRequest))
}

// n11ByPdusm also encodes and decodes the two NGAP containers, which n11ByFree5GC is spared.
func n11ByPdusm(t testing.TB) (w n11Written) {
	u, err := sbimsg.ParseUpdate(n11Deactivation, 1)
	down, _ := u.Event.(upcnx.Deactivate)
	where := down.Serving.Location
	expect(t, err, down.Cause == session.NGAPUserInactivity && where.TAI.TAC == 0x2A && where.Cell == 0xABC && !where.Time.IsZero())
	w.down, err = sbimsg.BuildUpdateReply(upcnx.Reply{Status: 200, State: session.Deactivated}, sbimsg.UpdateReplyParams{})
	expect(t, err, true)

	w.transfer, err = sbimsg.BuildTransfer(
		upcnx.Transfer{Context: &n11Context, N2: session.N2SetupRequest, ARP: session.ARP{Priority: 8}, FiveQI: 9},
		sbimsg.TransferParams{CallbackURI: n11Callback})
	expect(t, err, sbimsg.ParseTransferReply(n11Paging).Cause == session.AttemptingToReachUE)

	u, err = sbimsg.ParseUpdate(n11SetUp, 2)
	up, _ := u.Event.(upcnx.SetupResponse)
	expect(t, err, up.Tunnel.TEID == 1 && bytes.Equal(u.N2, n11SetupResponse))
	w.up, err = sbimsg.BuildUpdateReply(upcnx.Reply{Status: 200, State: session.Activated}, sbimsg.UpdateReplyParams{})
	expect(t, err, true)
	return w
}

func n11ByFree5GC(t testing.TB) (w n11Written) {
	free5gcReadDeactivation(t)
	w.down = free5gcAnswer(t, models.UpCnxState_DEACTIVATED)
	w.transfer = free5gcTransfer(t, n11SetupRequest)
	free5gcReadPaging(t)
	expect(t, nil, bytes.Equal(free5gcReadSetUp(t), n11SetupResponse))
	w.up = free5gcAnswer(t, models.UpCnxState_ACTIVATED)
	return w
}

func free5gcReadDeactivation(t testing.TB) {
	var d models.SmfPduSessionSmContextUpdateData
	expect(t, openapi.Deserialize(&d, n11Deactivation.Body, n11Deactivation.ContentType), true)
	where := d.UeLocation.NrLocation
	expect(t, nil, d.UpCnxState == models.UpCnxState_DEACTIVATED && d.NgApCause.Value == 20 &&
		where.Tai.Tac == "00002A" && where.Ncgi.NrCellId == "000000ABC" && where.UeLocationTimestamp != nil)
}

func free5gcAnswer(t testing.TB, state models.UpCnxState) sbimsg.Message {
	body, err := openapi.Serialize(&models.SmContextUpdatedData{UpCnxState: state}, "application/json")
	expect(t, err, true)
	return sbimsg.Message{Status: 200, ContentType: "application/json", Body: body}
}

func free5gcTransfer(t testing.TB, n2 []byte) sbimsg.Message {
	body, contentType, err := openapi.MultipartSerialize(&models.N1N2MessageTransferRequest{
		BinaryDataN2Information: n2,
		JsonData: &models.N1N2MessageTransferReqData{
			PduSessionId: 5, Var5qi: 9, N1n2FailureTxfNotifURI: n11Callback,
			Arp: &models.Arp{PriorityLevel: 8, PreemptCap: models.PreemptionCapability_NOT_PREEMPT,
				PreemptVuln: models.PreemptionVulnerability_NOT_PREEMPTABLE},
			N2InfoContainer: &models.N2InfoContainer{
				N2InformationClass: models.N2InformationClass_SM,
				SmInfo: &models.N2SmInformation{
					PduSessionId: 5, SNssai: &models.Snssai{Sst: 1, Sd: "00000A"},
					N2InfoContent: &models.N2InfoContent{
						NgapIeType: models.AmfCommunicationNgapIeType_PDU_RES_SETUP_REQ,
						NgapData:   &models.RefToBinaryData{ContentId: "n2"},
					},
				},
			},
		},
	})
	expect(t, err, true)
	return sbimsg.Message{ContentType: contentType, Body: body}
}

func free5gcReadPaging(t testing.TB) {
	var d models.N1N2MessageTransferRspData
	err := openapi.Deserialize(&d, n11Paging.Body, n11Paging.ContentType)
	expect(t, err, d.Cause == models.N1N2MessageTransferCause_ATTEMPTING_TO_REACH_UE)
}

func free5gcReadSetUp(t testing.TB) (n2 []byte) {
	var d models.UpdateSmContextRequest
	expect(t, openapi.Deserialize(&d, n11SetUp.Body, n11SetUp.ContentType), true)
	expect(t, nil, d.JsonData.N2SmInfoType == models.N2SmInfoType_PDU_RES_SETUP_RSP)
	return d.BinaryDataN2SmInformation
}

// sameTransfer checks that two transfers have the same members and the same container.
func sameTransfer(t *testing.T, a, b sbimsg.Message) {
	require.Equal(t, n11Read[models.N1N2MessageTransferRequest](t, a), n11Read[models.N1N2MessageTransferRequest](t, b))
}

func TestN11BenchmarksDoTheSameWork(t *testing.T) {
	ours, theirs := n11ByPdusm(t), n11ByFree5GC(t)
	ours.check(t)
	theirs.check(t)
	sameTransfer(t, ours.transfer, theirs.transfer)
	require.LessOrEqual(t, testing.AllocsPerRun(10, func() { n11ByPdusm(t) }), 30.0)
}

// BenchmarkN11 reads and writes the six bodies of one sleep and wake-up at the SMF.
func BenchmarkN11(b *testing.B) {
	run := func(name string, work func(testing.TB) n11Written) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				w := work(b)
				w.check(b)
			}
		})
	}
	run("pdusm", n11ByPdusm)
	run("free5gc", n11ByFree5GC)
}
