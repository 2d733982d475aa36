package sbimsg_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// parsed holds what each parser makes of one message.
type parsed struct {
	smf    []upcnx.Event
	amf    []paging.Event
	errors []error
}

func parseAll(m sbimsg.Message) (p parsed) {
	ok := func(err error) bool {
		if err != nil {
			p.errors = append(p.errors, err)
		}
		return err == nil
	}
	if u, err := sbimsg.ParseUpdate(m, ref); ok(err) && u.Event != nil {
		p.smf = append(p.smf, u.Event)
	}
	if f, err := sbimsg.ParseTransferFailure(m, token); ok(err) {
		p.smf = append(p.smf, f.Event)
	}
	p.smf = append(p.smf, upcnx.TransferAnswer{Token: token, Result: sbimsg.ParseTransferReply(m)})
	if t, err := sbimsg.ParseTransfer(m, ref); ok(err) && (!t.Other || t.Event.Class != 0) {
		p.amf = append(p.amf, t.Event)
	}
	if ev, err := sbimsg.ParseEnableReachability(m, ref); ok(err) {
		p.amf = append(p.amf, ev)
	}
	a, err := sbimsg.ParseUpdateReply(m, token, ref)
	ok(err)
	p.amf = append(p.amf, a.Event)
	if w, err := sbimsg.ParseWatch(m); ok(err) && !w.Other {
		p.amf = append(p.amf, w.Watch.Event(5))
		_, err := sbimsg.BuildWatchReply(&w.Watch, location, session.Reachable, found)
		ok(err)
	}
	if ev, err := sbimsg.ParseReachabilityReport(m, newWatch()); ok(err) && ev != nil {
		p.smf = append(p.smf, ev)
	}
	if ev, _ := sbimsg.ParseWatchReply(m, newWatch()); ev != nil {
		p.smf = append(p.smf, ev)
	}
	return p
}

// FuzzParse checks that the machines take every event that a parser gives, and that every error makes a short
// answer.
func FuzzParse(f *testing.F) {
	ctx := setupContext()
	ctx.Area = session.Area{tai}
	for _, m := range []sbimsg.Message{
		withN2(`"ueLocation":`+nrJSON+`,"servingNfId":"`+nfText+`",`, "PDU_RES_SETUP_RSP", setupResponse),
		withN2("", "PATH_SWITCH_REQ", encode(ngapie.PathSwitchRequest{Tunnel: anTunnel, Flows: flow1})),
		withN2("", "HANDOVER_REQ_ACK", encode(ngapie.HandoverAcknowledge{Tunnel: anTunnel, Flows: flow1})),
		withN2("", "HANDOVER_REQ_ACK", encode(forwardingAcknowledge)),
		withN2("", "HANDOVER_REQUIRED", encode(ngapie.HandoverRequired{DirectForwarding: true})),
		withN2("", "PDU_RES_MOD_IND", encode(ngapie.ModifyIndication{Tunnel: anTunnel, Flows: flow1, Additional: threeFurther})),
		withN2("", "PDU_RES_MOD_RSP", encode(ngapie.ModifyResponse{Additional: threeFurther})),
		withN2("", "PDU_RES_SETUP_FAIL", []byte{0x02, 0x00}),
		withN2("", "PATH_SWITCH_REQ", nil),
		plain(0, `{"upCnxState":"DEACTIVATED","ngApCause":{"group":1,"value":20},"anType":"3GPP_ACCESS"}`),
		plain(0, `{"hoState":"COMPLETED","presenceInLadn":"IN","guami":{"plmnId":`+plmnJSON+`,"amfId":"00cafe"}}`),
		plain(409, `{"error":{"cause":"NOT_REACHABLE"},"errInfo":{"retryAfter":3,"highestPrioArp":`+arpJSON+`}}`),
		plain(0, `{"cause":"UE_NOT_RESPONDING","n1n2MsgDataUri":"http:","retryAfter":1e99}`),
		must(sbimsg.BuildWatch(upcnx.WatchReachability{}, newWatch())),
		plain(201, `{"reportList":[`+reportJSON("REACHABLE", `"active":false`)+`]}`),
		must(sbimsg.BuildTransfer(upcnx.Transfer{Context: ctx, N2: session.N2SetupRequest, ARP: arp, FiveQI: 5,
			PPI: session.PPI{Value: 7, Set: true}}, sbimsg.TransferParams{N1: n1, SMF: nf})),
		must(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 200, N2: session.N2SetupRequest, Context: ctx},
			sbimsg.UpdateReplyParams{N1: n1})),
	} {
		f.Add(uint16(m.Status), m.ContentType, m.Body)
	}
	now := time.Unix(1e9, 0)
	f.Fuzz(func(t *testing.T, status uint16, contentType string, body []byte) {
		p := parseAll(sbimsg.Message{Status: session.Status(status), ContentType: contentType, Body: body})
		for _, ev := range p.smf {
			conn := must(upcnx.New(nil, *ctx, upcnx.Serving{}))
			_, err := conn.Step(now, ev)
			require.NoError(t, err)
		}
		for _, ev := range p.amf {
			ue := must(paging.New(nil))
			_, err := ue.Step(now, ev)
			require.NoError(t, err)
		}
		for _, err := range p.errors {
			var problem *sbimsg.ProblemDetails
			require.ErrorAs(t, err, &problem)
			for _, m := range []sbimsg.Message{sbimsg.BuildError(err), sbimsg.BuildUpdateError(err)} {
				require.Equal(t, problem.Status, m.Status)
				require.Less(t, len(m.Body), 2000)
			}
		}
	})
}
