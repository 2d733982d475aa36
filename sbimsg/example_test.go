package sbimsg_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func newContext() *upcnx.Context {
	return &upcnx.Context{
		Session: session.Session{
			ID: 5, Access: session.Access3GPP, Type: session.IPv4,
			SNSSAI: must(session.ParseSNSSAI("1-00000A")), DNN: must(session.ParseDNN("internet")),
			AMBR:  session.Rates{Downlink: 100e6, Uplink: 50e6},
			Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 8}}},
		},
		Uplink: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.10"), TEID: 7},
	}
}

// An SMF serves Update SM Context, and an AMF reads the answer.
func Example() {
	conn := must(upcnx.New(nil, *newContext(), upcnx.Serving{}))
	request := sbimsg.Message{ContentType: "application/json", Body: []byte(`{"upCnxState":"ACTIVATING"}`)}

	update := must(sbimsg.ParseUpdate(request, 1))
	for _, a := range must(conn.Step(time.Unix(1e9, 0), update.Event)) {
		if reply, ok := a.(upcnx.Reply); ok {
			response := must(sbimsg.BuildUpdateReply(reply, sbimsg.UpdateReplyParams{}))
			fmt.Println(response.Status, response.ContentType)

			answer := must(sbimsg.ParseUpdateReply(response, 1, 2)).Event
			fmt.Println(answer.State, answer.N2)
		}
	}
	// Output:
	// 200 multipart/related; boundary=pdusm-boundary
	// ACTIVATING PDU_RES_SETUP_REQ
}

// An SMF asks for a UE, which the AMF pages in vain.
func ExampleBuildTransfer() {
	const location = "http://amf.example/namf-comm/v1/ue-contexts/imsi-001010000000001/n1-n2-messages/9"
	request := must(sbimsg.BuildTransfer(
		upcnx.Transfer{Token: 3, Context: newContext(), N2: session.N2SetupRequest},
		sbimsg.TransferParams{CallbackURI: "http://smf.example/failed/3"}))

	// At the AMF.
	transfer := must(sbimsg.ParseTransfer(request, 9))
	fmt.Println(transfer.Event.Session, transfer.Event.N2, transfer.CallbackURI)
	result := session.TransferResult{Status: 202, Cause: session.AttemptingToReachUE}
	response := must(sbimsg.BuildTransferReply(paging.Reply{Ref: 9, Result: result}, location))
	failure := paging.TransferFailure{Ref: 9, Session: 5, Cause: session.UENotResponding}
	notification := must(sbimsg.BuildTransferFailure(failure, location))

	// At the SMF.
	fmt.Println(sbimsg.ParseTransferReply(response))
	fmt.Println(must(sbimsg.ParseTransferFailure(notification, 3)).Event.Cause)
	// Output:
	// 5 PDU_RES_SETUP_REQ http://smf.example/failed/3
	// 202 ATTEMPTING_TO_REACH_UE
	// UE_NOT_RESPONDING
}

// An AMF pages an idle UE for an SMS, and delivers it when the UE answers.
func ExampleParseTransfer_sms() {
	ue, now := must(paging.New(nil)), time.Unix(1e9, 0)
	must(ue.Step(now, paging.Registration{Access: session.Access3GPP, Link: 1}))
	must(ue.Step(now, paging.ANRelease{Link: 1}))

	request := sbimsg.Message{ContentType: "multipart/related; boundary=b", Body: []byte(
		"--b\r\nContent-Type: application/json\r\n\r\n" +
			`{"n1MessageContainer":{"n1MessageClass":"SMS","n1MessageContent":{"contentId":"sms"}}}` +
			"\r\n--b\r\nContent-Type: application/vnd.3gpp.5gnas\r\nContent-Id: sms\r\n\r\n\x09\x04\r\n--b--\r\n")}
	transfer := must(sbimsg.ParseTransfer(request, 7)) // the host keeps transfer.N1 until the Free of this Ref
	if transfer.Other && transfer.Event.Class == 0 {
		return // not for the machine
	}
	fmt.Println(must(ue.Step(now, transfer.Event)))
	fmt.Println(must(ue.Step(now, paging.ServiceRequest{Access: session.Access3GPP, Link: 2, Type: paging.ServiceMobileTerminated})))
	// Output:
	// [Reply ref=7 202 ATTEMPTING_TO_REACH_UE Page 1/3 for=3gpp]
	// [ServiceAccept link=2 paged Deliver link=2 ref=7 SMS Free ref=7 delivered]
}

func ExampleBuildUpdate() {
	update := paging.Update{Session: 5, Kind: paging.KindDeactivate, Cause: session.NGAPUserInactivity}
	fmt.Printf("%s\n", must(sbimsg.BuildUpdate(update, sbimsg.UpdateParams{})).Body)
	// Output: {"upCnxState":"DEACTIVATED","ngApCause":{"group":0,"value":20}}
}

func ExampleBuildUpdateError() {
	response := sbimsg.BuildUpdateError(upcnx.ErrReleased)
	fmt.Printf("%d %s\n%s\n", response.Status, response.ContentType, response.Body)
	// Output:
	// 404 application/json
	// {"error":{"status":404,"cause":"CONTEXT_NOT_FOUND"}}
}

func ExampleBuildError() {
	_, err := sbimsg.ParseTransferFailure(sbimsg.Message{Body: []byte(`{"cause":1}`)}, 1)
	response := sbimsg.BuildError(err)
	fmt.Printf("%d %s\n%s\n", response.Status, response.ContentType, response.Body)
	// Output:
	// 400 application/problem+json
	// {"status":400,"cause":"OPTIONAL_IE_INCORRECT","invalidParams":[{"param":"/cause","reason":"unexpected number"}]}
}

// An SMF waits for a UE that has missed a page, and the AMF tells it when the UE is back.
func ExampleBuildWatch() {
	atSMF := &sbimsg.Watch{SUPI: "imsi-001010000000001", CallbackURI: "http://smf.example/reachable/5", CorrelationID: "1",
		SMF: must(session.ParseNFID("0b0e4a52-6f3c-4d7e-9a11-5c2f8d3e7b60"))}
	request := must(sbimsg.BuildWatch(upcnx.WatchReachability{Filter: session.ReachableForData}, atSMF))

	// At the AMF, which steps the UE with atAMF.Event(5), and later gets the report from it.
	atAMF := must(sbimsg.ParseWatch(request)).Watch
	now := sbimsg.ReportParams{Time: time.Unix(1e9, 0)}
	response := must(sbimsg.BuildWatchReply(&atAMF, "http://amf.example/namf-evts/v1/subscriptions/7", session.Reachable, now))
	report := paging.ReachabilityReport{Session: 5, Reachability: session.Reachable}
	notification := must(sbimsg.BuildReachabilityReport(report, &atAMF, now))

	// At the SMF, which steps the connection with each event that is not nil.
	fmt.Println(must(sbimsg.ParseWatchReply(response, atSMF)), atSMF.Ended)
	fmt.Println(must(sbimsg.ParseReachabilityReport(notification, atSMF)).(upcnx.ReachabilityReport).Reachability, atSMF.Ended)
	// Output:
	// <nil> false
	// REACHABLE true
}
