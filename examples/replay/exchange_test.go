package main

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/ie"
	pfcp "github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// sent is one message of an exchange, before it is put into packets.
type sent struct {
	at       time.Duration
	from, to node
	label    string // by which a test finds it

	pfcp    []byte
	path    string // of a request
	sbi     sbimsg.Message
	request *sent // of an answer
}

// script is an exchange, in order.
type script []*sent

const supi = "imsi-001010000000001"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func contextURI(id session.ID) string {
	return fmt.Sprintf("/nsmf-pdusession/v1/sm-contexts/ctx%d", id)
}

func jsonBody(status session.Status, s string) sbimsg.Message {
	return sbimsg.Message{Status: status, ContentType: "application/json", Body: []byte(s)}
}

// related returns a body whose JSON can refer to the parts "n1" and "n2".
func related(status session.Status, root string, n1, n2 []byte) sbimsg.Message {
	body := "--b\r\nContent-Type: application/json\r\n\r\n" + root
	if n1 != nil {
		body += "\r\n--b\r\nContent-Type: application/vnd.3gpp.5gnas\r\nContent-Id: n1\r\n\r\n" + string(n1)
	}
	if n2 != nil {
		body += "\r\n--b\r\nContent-Type: application/vnd.3gpp.ngap\r\nContent-Id: n2\r\n\r\n" + string(n2)
	}
	return sbimsg.Message{Status: status, ContentType: "multipart/related; boundary=b", Body: []byte(body + "\r\n--b--\r\n")}
}

// call returns a request of N11 and its answer.
func call(label string, from node, path string, request, answer sbimsg.Message) script {
	r := &sent{from: from, to: amf + smf - from, label: label, path: path, sbi: request}
	return script{r, {from: r.to, to: from, label: label + " answer", sbi: answer, request: r}}
}

func datagram(label string, from node, m pfcp.Message) *sent {
	b := make([]byte, m.MarshalLen())
	must(0, m.MarshalTo(b))
	return &sent{from: from, to: smf + upf - from, label: label, pfcp: b}
}

func transferOf(id session.ID, n1 gsm.Type, t session.N2Type, n2 []byte) sbimsg.Message {
	return related(0, fmt.Sprintf(`{"pduSessionId":%d,"n1MessageContainer":{"n1MessageClass":"SM","n1MessageContent":{"contentId":"n1"}},`+
		`"n2InfoContainer":{"n2InformationClass":"SM","smInfo":{"n2InfoContent":{"ngapIeType":"%v","ngapData":{"contentId":"n2"}}}}}`, id, t),
		[]byte{0x2e, byte(id), 0, byte(n1)}, n2)
}

const transferURI = "/namf-comm/v1/ue-contexts/" + supi + "/n1-n2-messages"

var initiated = jsonBody(200, `{"cause":"N1_N2_TRANSFER_INITIATED"}`)

// established returns the establishment that the simulated network leaves out, as far as the AMF's word that the
// accept is on its way. The session's SEIDs are as they are there: the SMF's is its ID.
func established(id session.ID, setup ngapie.SetupRequest) script {
	seid, seq := uint64(id), 1<<23|uint32(id)
	s := call("create", amf, "/nsmf-pdusession/v1/sm-contexts", related(0, fmt.Sprintf(
		`{"supi":%q,"pduSessionId":%d,"dnn":"internet","n1SmMsg":{"contentId":"n1"},"smContextStatusUri":"http://amf.example/status/%[2]d"}`, supi, id),
		[]byte{0x2e, byte(id), 1, byte(gsm.EstablishmentRequest)}, nil), sbimsg.Message{Status: 201, Location: "http://smf.example" + contextURI(id)})
	s = append(s,
		datagram("establishment", smf, pfcp.NewSessionEstablishmentRequest(0, 0, 0, seq, 0, ie.NewFSEID(seid, net.IPv4(192, 0, 2, 4).To4(), nil),
			ie.NewCreateFAR(ie.NewFARID(1), ie.NewApplyAction(buff|nocp)))),
		datagram("establishment answer", upf, pfcp.NewSessionEstablishmentResponse(0, 0, seid, seq, 0, ie.NewCause(1),
			ie.NewFSEID(upfSEID(id), net.IPv4(192, 0, 2, 7).To4(), nil),
			ie.NewCreatedPDR(ie.NewPDRID(2), ie.NewFTEID(1, setup.Tunnel.TEID, setup.Tunnel.IPv4.AsSlice(), nil, 0)))))
	return append(s, call("accept", smf, transferURI, transferOf(id, gsm.EstablishmentAccept, session.N2SetupRequest, must(setup.AppendBinary(nil))), initiated)...)
}

func upfSEID(id session.ID) uint64 { return 0xf000 + uint64(id) }

// rested ends an establishment with the AN's release.
func rested(id session.ID) script {
	return call("rest", amf, contextURI(id)+"/modify", jsonBody(0, `{"upCnxState":"DEACTIVATED"}`), jsonBody(200, `{"upCnxState":"DEACTIVATED"}`))
}

// activated ends an establishment with the AN's tunnel.
func activated(id session.ID) script {
	tunnel, seq := session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 1<<4 | uint32(id)}, 1<<21|uint32(id)
	response := must(ngapie.SetupResponse{Tunnel: tunnel, Flows: session.QFISet(0).With(1)}.AppendBinary(nil))
	s := call("setup response", amf, contextURI(id)+"/modify",
		related(0, `{"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":"PDU_RES_SETUP_RSP"}`, nil, response), jsonBody(200, `{"upCnxState":"ACTIVATED"}`))
	n4 := pfcpmsg.Session{SEID: upfSEID(id), FARs: []uint32{1}}
	return script{s[0], datagram("forward", smf, must(n4.ModificationRequest(upcnx.UpdateDownlink{Treatment: upcnx.Forward, Tunnel: tunnel}, seq))),
		datagram("forward answer", upf, pfcp.NewSessionModificationResponse(0, 0, uint64(id), seq, 0, ie.NewCause(1))), s[1]}
}

// released returns a session's release by the AMF.
func released(id session.ID) script {
	s, seq := call("release", amf, contextURI(id)+"/release", jsonBody(0, `{}`), sbimsg.Message{Status: 204}), 1<<22|uint32(id)
	return script{s[0], datagram("deletion", smf, pfcp.NewSessionDeletionRequest(0, 0, upfSEID(id), seq, 0)),
		datagram("deletion answer", upf, pfcp.NewSessionDeletionResponse(0, 0, uint64(id), seq, 0, ie.NewCause(1))), s[1]}
}

func builtin(t testing.TB, name string) script {
	s, err := scenario.Builtin(name)
	require.NoError(t, err)
	return recorded(t, s)
}

func played(t testing.TB, text string) script {
	s, err := scenario.Parse("test", []byte(text))
	require.NoError(t, err)
	return recorded(t, s)
}

var callback = regexp.MustCompile(`"n1n2FailureTxfNotifURI":"http://[^/]*([^"]*)`)

// recorded plays a scenario, and returns what a capture at its SMF would have, after an establishment of each session
// that is there from the start.
func recorded(t testing.TB, s *scenario.Scenario) (out script) {
	run := s.Play(scenario.Options{})
	require.Empty(t, run.Failures)
	open := map[*sim.Message][]*sent{} // requests without an answer
	setups := map[session.ID]ngapie.SetupRequest{}
	var ids, created session.IDSet
	for _, e := range run.Entries {
		m := e.Message
		if e.Kind == sim.Arrived && m.Name == sim.CreateSMContext {
			created = created.With(m.Session)
		}
		if m == nil || m.PFCP == nil && m.SBI.Status == 0 && m.SBI.Body == nil ||
			(e.Kind != sim.Sent || m.Name.From() != sim.SMF) && (e.Kind != sim.Arrived || m.Name.To() != sim.SMF) {
			continue
		}
		x := &sent{at: e.At, from: node(m.Name.From() - sim.AMF), to: node(m.Name.To() - sim.AMF), label: m.String(), pfcp: m.PFCP, sbi: m.SBI}
		switch m.Name {
		case sim.N1N2MessageTransfer:
			x.path = transferURI
		case sim.UpdateSMContext:
			x.path = contextURI(m.Session) + "/modify"
		case sim.N1N2TransferFailure:
			x.path = string(callback.FindSubmatch(m.Origin().SBI.Body)[1])
		case sim.N1N2MessageTransferResponse, sim.UpdateSMContextResponse:
			origin := m.Origin()
			if len(open[origin]) == 0 {
				continue
			}
			last := len(open[origin]) - 1
			x.request, open[origin] = open[origin][last], open[origin][:last]
		default:
			if m.PFCP == nil {
				continue
			}
		}
		if x.path != "" {
			open[m] = append(open[m], x)
		}
		if _, known := setups[m.Session]; created.Has(m.Session) && !known && m.Name == sim.N1N2MessageTransfer {
			for _, y := range established(m.Session, must(ngapie.ParseSetupRequest(m.Containers[0].Bytes))).until("establishment answer") {
				y.at, out = e.At, append(out, y)
			}
		}
		if out = append(out, x); m.Name == sim.N1N2TransferFailure {
			out = append(out, &sent{at: e.At, from: smf, to: amf, sbi: sbimsg.Message{Status: 204}, request: x})
		}
		for _, c := range m.Containers {
			if _, ok := setups[m.Session]; !ok && c.Type == session.N2SetupRequest {
				setups[m.Session] = must(ngapie.ParseSetupRequest(c.Bytes))
			}
		}
		ids = ids.With(m.Session)
	}
	var start script
	for id := range (ids &^ created).All() {
		setup, ok := setups[id]
		if !ok {
			setup = ngapie.SetupRequest{Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.7"), TEID: 1<<20 | uint32(id)},
				Type: session.IPv4, Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}}}
		}
		// Only the reply to a refused move shows that the session has had a tunnel from the start.
		end := rested(id)
		if s.Name == "life/move-refused" {
			end = activated(id)
		}
		start = slices.Concat(start, established(id, setup), end)
	}
	return append(start, out...)
}

func realCapture(t testing.TB, name string) []byte {
	data, err := os.ReadFile(testenv.Shared(t, "captures/open5gs-2.7.7-"+name+".pcap"))
	require.NoError(t, err)
	return data
}

// realScript returns the messages of a real capture. Each has its frame for a label, as in "#12.".
func realScript(t testing.TB, name string) (out script) {
	nodes := map[string]node{"127.0.0.5": amf, "127.0.0.4": smf, "127.0.0.7": upf}
	requests := map[exchange]*sent{}
	_, err := wire.Read(bytes.NewReader(realCapture(t, name)), func(it wire.Item) {
		x := &sent{at: it.At, from: nodes[it.From.Addr().String()], to: nodes[it.To.Addr().String()], label: fmt.Sprintf("#%d.", it.Frame), pfcp: it.PFCP}
		if r := it.HTTP; r != nil {
			x.path, x.sbi = r.Path, sbimsg.Message{Status: session.Status(r.Status), ContentType: r.ContentType, Location: r.Location, Body: r.Body}
			if r.Method != "" {
				x.from, requests[exchange{Flow: it.Flow, n: r.Stream}] = amf+smf-x.to, x
			} else {
				x.to, x.request = amf+smf-x.from, requests[exchange{Flow: it.Back(), n: r.Stream}]
			}
		}
		out = append(out, x)
	})
	require.NoError(t, err)
	return out
}

// index returns where the last message stands whose label has that text.
func (s script) index(text string) int {
	for i, x := range slices.Backward(s) {
		if strings.Contains(x.label, text) {
			return i
		}
	}
	panic("no message has " + text + " in " + fmt.Sprint(s))
}

func (x *sent) String() string { return x.label + "\n" }

// without leaves out a request and its answer.
func (s script) without(text string) script {
	gone := s[s.index(text)]
	return slices.DeleteFunc(slices.Clone(s), func(x *sent) bool {
		return x == gone || x.request == gone ||
			x.pfcp != nil && gone.pfcp != nil && x.pfcp[1] == gone.pfcp[1]+1 && bytes.Equal(x.pfcp[12:15], gone.pfcp[12:15])
	})
}

// until ends an exchange with a message.
func (s script) until(text string) script { return slices.Clone(s[:s.index(text)+1]) }

// with gives a message of N11 another content.
func (s script) with(text string, m sbimsg.Message) script {
	s[s.index(text)].sbi = m
	return s
}

// then adds messages, a while after the last.
func (s script) then(after time.Duration, more script) script {
	for _, x := range more {
		x.at += s[len(s)-1].at + after
	}
	return slices.Concat(s, more)
}

// lingering lets the capture go on for a minute.
func (s script) lingering() script {
	return s.then(time.Minute, script{datagram("heartbeat", smf, pfcp.NewHeartbeatRequest(1, ie.NewRecoveryTimeStamp(time.Unix(1e9, 0)), nil))})
}

// counts returns what a reader should count, by the paths and the PFCP types.
func (s script) counts() (c counts) {
	reports := map[string]bool{}
	for _, x := range s {
		switch {
		case strings.HasSuffix(x.path, "/modify"):
			c.updates++
		case strings.HasSuffix(x.path, "/n1-n2-messages") && bytes.Contains(x.sbi.Body, []byte(`Class":"SM"`)):
			c.transfers++
		case x.pfcp != nil && x.pfcp[1] == pfcp.MsgTypeSessionReportRequest:
			reports[string(x.pfcp)] = true
		}
	}
	c.reports = len(reports)
	return c
}
