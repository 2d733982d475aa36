package sim

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// updateTrials are for an AMF's Update SM Context, TS 29.502 5.2.2.3.
func updateTrials() []trial {
	update := func(json string) func(*testing.T) error { return withAMF(func(p *amfPuppet) { p.update(body(json)) }) }
	// relay passes on the container that the AN has sent.
	relay := func(lead func(*an), members, n2SmInfoType string) func(*testing.T) error {
		return withAMF(func(p *amfPuppet) {
			lead(&p.AN)
			p.settle()
			p.update(withN2(members, n2SmInfoType, p.got.N2))
		})
	}
	move := func(anType string) func(*testing.T) error {
		return withAMF(func(p *amfPuppet) {
			p.Register(session.AccessNon3GPP)
			p.UE.Move(five, session.AccessNon3GPP)
			p.settle()
			p.update(body(`{"anType":"`+anType+`","n1SmMsg":{"contentId":"n1"}}`, part{"n1", "application/vnd.3gpp.5gnas", p.got.N1}))
		})
	}
	ladn, multiAccess := func(s *Session) { s.LADN = true }, func(s *Session) { s.MultiAccess = true }
	activate := func(change func(*Session), members string) func(*testing.T) error {
		return func(t *testing.T) error {
			s := newSession()
			change(&s)
			p := newAMFPuppet(t, s)
			p.update(body(`{` + members + `"upCnxState":"ACTIVATING"}`))
			return p.Violation()
		}
	}
	const plmn = `"plmnId":{"mcc":"001","mnc":"01"}`
	tai := func(tac string) string { return `"tai":{` + plmn + `,"tac":"` + tac + `"}` }
	location := func(tac string) string {
		return `{"ueLocation":{"nrLocation":{` + tai(tac) + `,"ncgi":{` + plmn + `,"nrCellId":"000000010"}}}}`
	}
	target := func(tac string) string {
		return `"targetId":{"ranNodeId":{` + plmn + `,"gNbId":{"bitLength":22,"gNBValue":"000002"}},` + tai(tac) + `},`
	}
	const network, callback = `,"servingNetwork":{"mcc":"001","mnc":"01"}`, `,"smContextStatusUri":"http://amf1.example/5"`
	newAMF := func(id session.NFID, amfID, more string) string {
		return `{"servingNfId":"` + id.String() + `","guami":{` + plmn + `,"amfId":"` + amfID + `"}` + more + `}`
	}
	n2Handover := func(n *an) { n.N2Handover(NoPath, false) }

	return []trial{
		{"a URI that no SMF serves", "which no SMF serves", withAMF(func(p *amfPuppet) { p.post(SMContext(six)+"/modify", body("{}")) })},
		{"an update that is not JSON", "TS 29.502 6.1.6.2.4", update(`{`)},
		{"a handover's end that nobody has reported", "neither the UE nor the AN has sent", update(`{"hoState":"COMPLETED"}`)},
		{"a handover that the AMF cancels", "", update(`{"hoState":"CANCELLED","cause":"HO_CANCEL"}`)},
		{"a path switch", "", relay((*an).XnHandover, `"toBeSwitched":true,`, "PATH_SWITCH_REQ")},
		{"a path switch without toBeSwitched", "wanted true and false, got false and false", relay((*an).XnHandover, "", "PATH_SWITCH_REQ")},
		{"a Handover Required", "", relay(n2Handover, target("000001")+`"hoState":"PREPARING",`, "HANDOVER_REQUIRED")},
		{"a Handover Required without hoState", "hoState: wanted PREPARING, got none", relay(n2Handover, target("000001"), "HANDOVER_REQUIRED")},
		{"a Handover Required with another target", "TAI of targetId: wanted 001-01-000001, got 001-01-000002",
			relay(n2Handover, target("000002")+`"hoState":"PREPARING",`, "HANDOVER_REQUIRED")},
		{"a container under another type", "n2SmInfoType: wanted HANDOVER_REQUIRED, got PDU_RES_REL_RSP", relay(n2Handover, "", "PDU_RES_REL_RSP")},
		{"a move", "", move("NON_3GPP_ACCESS")},
		{"a move with the old access", "anType: wanted non-3gpp, got 3gpp", move("3GPP_ACCESS")},
		{"the UE's location", "", update(location("000001"))},
		{"another location", "TAI of ueLocation: wanted 001-01-000001, got 001-01-000002", update(location("000002"))},
		{"the AMF's identity", "", update(newAMF(amfID(0), "000001", network+callback))},
		{"another AMF's ID", "servingNfId: wanted " + amfID(0).String(), update(newAMF(amfID(1), "000001", network+callback))},
		{"another AMF's GUAMI", "guami: wanted", update(newAMF(amfID(0), "000002", network+callback))},
		{"an AMF without its network", "servingNetwork: wanted 001-01, got none", update(newAMF(amfID(0), "000001", callback))},
		{"an AMF without its callback", "smContextStatusUri: wanted one", update(newAMF(amfID(0), "000001", network))},
		{"the activation of a leg", "", activate(multiAccess, `"anTypeToReactivate":"3GPP_ACCESS",`)},
		{"an activation that names no leg", "anTypeToReactivate: wanted one", activate(multiAccess, `"anType":"3GPP_ACCESS",`)},
		{"presence in a LADN", "", activate(ladn, `"presenceInLadn":"IN_AREA",`)},
		{"no presence in a LADN", "presenceInLadn: wanted IN_AREA, got none", activate(ladn, "")},
	}
}

func status(ids ...session.ID) paging.List {
	return paging.List{IDs: session.SetOf(ids...), Present: true}
}

// pageFor has the network's own SMF send a transfer for an idle UE.
func pageFor(p *amfPuppet) {
	p.goIdle()
	p.UPF.Downlink(Downlink{Session: five})
	p.settle()
}

// lastTransfer returns the newest that the puppet has had.
func (p *amfPuppet) lastTransfer() *transfer {
	for i := len(p.messages) - 1; i >= 0; i-- {
		if p.messages[i].transfer != nil {
			return p.messages[i].transfer
		}
	}
	p.t.Fatal("no transfer has come")
	return nil
}

// amfAnswerTrials are for the rest of what an AMF sends over N11.
func amfAnswerTrials() []trial {
	const location = "http://amf1.example/messages/1"
	answer := func(lead func(*amfPuppet), status session.Status, m sbimsg.Message) func(*testing.T) error {
		return withAMF(func(p *amfPuppet) {
			lead(p)
			p.answer(status, m)
		})
	}
	cause := func(cause string) sbimsg.Message { return body(`{"cause":"` + cause + `"}`) }
	located := func(m sbimsg.Message) sbimsg.Message {
		m.Location = location
		return m
	}
	attempting := located(cause("ATTEMPTING_TO_REACH_UE"))
	paged := func(p *amfPuppet) {
		pageFor(p)
		p.answer(202, attempting)
	}
	fail := func(lead func(*amfPuppet), cause, uri string) func(*testing.T) error {
		return withAMF(func(p *amfPuppet) {
			lead(p)
			p.post(p.lastTransfer().CallbackURI, body(`{"cause":"`+cause+`","n1n2MsgDataUri":"`+uri+`"}`))
		})
	}
	subscribed := func(p *amfPuppet) {
		pageFor(p)
		p.answer(504, body("{"+problem("504", "UE_NOT_REACHABLE")+"}"))
		p.settle()
	}
	enableForIdle := func(p *amfPuppet) {
		p.goIdle()
		p.AMF.EnableReachability()
	}
	reachable := body(`{"reachability":"REACHABLE"}`)

	return []trial{
		{"202 for a transfer", "", answer(pageFor, 202, attempting)},
		{"202 without a Location", "Location of a 202: wanted a URI, got none", answer(pageFor, 202, cause("ATTEMPTING_TO_REACH_UE"))},
		{"200 with the cause of a 202", "cause with status 200: wanted one of", answer(pageFor, 200, attempting)},
		{"200 for an idle UE", "since the UE is idle", answer(pageFor, 200, cause("N1_N2_TRANSFER_INITIATED"))},
		{"a skip that nobody has allowed", "since the transfer has no skipInd", answer(pageFor, 200, cause("N1_MSG_NOT_TRANSFERRED"))},
		{"an N2 part skipped for no area", "since the transfer has no area of validity", answer(func(p *amfPuppet) {
			p.SMF.Signalling(five, false)
			p.settle()
		}, 200, cause("N2_MSG_NOT_TRANSFERRED"))},
		{"403 in an allowed area", "since the UE is in an allowed area", answer(pageFor, 403, cause("UE_IN_NON_ALLOWED_AREA"))},
		{"404 for a session that lives", "since the AMF has the session", answer(pageFor, 404, cause("CONTEXT_NOT_FOUND"))},

		{"a failure notification", "", fail(paged, "UE_NOT_RESPONDING", location)},
		{"a failure notification with another URI", "n1n2MsgDataUri: wanted " + location, fail(paged, "UE_NOT_RESPONDING", location+"0")},
		{"a failure notification with the cause of a 202", "got ATTEMPTING_TO_REACH_UE", fail(paged, "ATTEMPTING_TO_REACH_UE", location)},
		{"a failure notification before the 202", "a transfer that the AMF has not accepted", fail(pageFor, "UE_NOT_RESPONDING", location)},
		{"a failure notification that is not JSON", "TS 29.518 6.1.6.2.30", withAMF(func(p *amfPuppet) {
			paged(p)
			p.post(p.lastTransfer().CallbackURI, body("{"))
		})},

		{"a refused subscription", "", answer(subscribed, 403, sbimsg.Message{})},
		{"a subscription without a Location", "status: wanted 201 with a Location, or an error, got 201", answer(subscribed, 201, body("{}"))},
		{"a report that is not JSON", "a ReachabilityReport that cannot be read", withAMF(func(p *amfPuppet) {
			subscribed(p)
			read, err := sbimsg.ParseWatch(p.served.next(p.t).Message)
			require.NoError(p.t, err)
			p.post(read.Watch.CallbackURI, body("{"))
		})},

		{"REACHABLE for a connected UE", "", answer(func(p *amfPuppet) { p.AMF.EnableReachability() }, 200, reachable)},
		{"REACHABLE for an idle UE", "status: wanted 200 for a UE that is connected, or an error", answer(enableForIdle, 200, reachable)},
	}
}

// actionTrials are for what an AMF sends the AN and the UE.
func actionTrials() []trial {
	// The connection that the UE starts with, and its next.
	const first, second paging.Link = 2, 4
	do := func(lead func(*amfPuppet), action paging.Action) func(*testing.T) error {
		return withAMF(func(p *amfPuppet) {
			lead(p)
			p.do(action)
		})
	}
	connected := func(*amfPuppet) {}
	idle := (*amfPuppet).goIdle
	requesting := func(p *amfPuppet) {
		p.UE.ServiceRequest(on3GPP, paging.ServiceData, session.SetOf(five))
		p.settle()
	}
	requestingFromIdle := func(p *amfPuppet) {
		idle(p)
		requesting(p)
	}
	accept := func(change func(*paging.ServiceAccept)) func(*testing.T) error {
		a := paging.ServiceAccept{Link: second, Access: on3GPP, Status: status(five), Reactivation: status()}
		change(&a)
		return do(requestingFromIdle, a)
	}
	reject := func(cause session.MMCause) func(*testing.T) error {
		return do(requestingFromIdle, paging.ServiceReject{Link: second, Access: on3GPP, Cause: cause})
	}
	// deliver passes on the SMF's setup request, to a UE that has answered its page.
	deliver := func(change func(*paging.Deliver, *Payload)) func(*testing.T) error {
		return withAMF(func(p *amfPuppet) {
			pageFor(p)
			requesting(p)
			d := paging.Deliver{Link: second, Access: on3GPP, Session: five, N2: session.N2SetupRequest, InitialContext: true}
			payload := Payload{N2: p.lastTransfer().N2}
			change(&d, &payload)
			p.do(d, payload)
		})
	}

	return []trial{
		{"a page", "", do(idle, paging.Page{Attempt: 1, Attempts: 1})},
		{"a page for a connected UE", "the UE is connected on 3GPP access", do(connected, paging.Page{})},
		{"a page for an access without the UE", "Paging Origin: wanted none", do(idle, paging.Page{For: session.AccessNon3GPP})},
		{"a notification", "", do(connected, paging.Notification{Link: first, Over: on3GPP, For: session.AccessNon3GPP})},
		{"a notification for its own access", "Access type: wanted non-3gpp, got 3gpp", do(connected, paging.Notification{Link: first, Over: on3GPP, For: on3GPP})},
		{"a notification on an ended connection", "a connection that has ended", do(idle, paging.Notification{Link: first, Over: on3GPP, For: session.AccessNon3GPP})},
		{"the release of a connection to come", "Link: wanted a connection that the UE has had, got 4", do(connected, paging.ReleaseLink{Link: second})},
		{"the release of an unknown session", "Session: wanted one that the UE has had, got 6", do(connected, paging.ReleaseSession{Session: six})},

		{"an accept", "", accept(func(*paging.ServiceAccept) {})},
		{"an accept without a request", "no request of the UE waits", do(connected, paging.ServiceAccept{Link: first, Access: on3GPP})},
		{"a registration accept", "the wrong accept for a ServiceRequest", accept(func(a *paging.ServiceAccept) { a.Registration = true })},
		{"an accept without a result", "PDU session reactivation result: wanted one", accept(func(a *paging.ServiceAccept) { a.Reactivation = paging.List{} })},
		{"a result for another session", "wanted some of {5}, got {6}", accept(func(a *paging.ServiceAccept) { a.Reactivation = status(six) })},
		{"an accept without a status", "PDU session status: wanted one with {5}", accept(func(a *paging.ServiceAccept) { a.Status = paging.List{} })},
		{"a status without the session", "PDU session status: wanted one with {5}", accept(func(a *paging.ServiceAccept) { a.Status = status() })},
		{"a status with another session", "and none but {5}, got {5,6}", accept(func(a *paging.ServiceAccept) { a.Status = status(five, six) })},
		{"a reject", "", reject(111)},
		{"a reject for the area, in an allowed one", "#28 only in a non-allowed area, got 28", reject(session.MMRestrictedServiceArea)},

		{"a delivery", "", deliver(func(*paging.Deliver, *Payload) {})},
		{"a delivery that is cut short", "that no SMF has sent", deliver(func(_ *paging.Deliver, p *Payload) { p.N2 = p.N2[1:] })},
		{"a setup without a UE context", "an AN that has no UE context", deliver(func(d *paging.Deliver, _ *Payload) { d.InitialContext = false })},
		{"a second UE context", "a second Initial Context Setup", func(t *testing.T) error {
			p := newAMFPuppet(t, newSession())
			requesting(p)
			p.do(paging.ContextSetup{Accept: paging.ServiceAccept{Link: first, Access: on3GPP, Status: status(five), Reactivation: status()}})
			return p.Violation()
		}},
		{"a step of a handover as a delivery", "a container that is no step of a handover", withAMF(func(p *amfPuppet) {
			p.AN.XnHandover()
			p.settle()
			p.update(withN2(`"toBeSwitched":true,`, "PATH_SWITCH_REQ", p.got.N2))
			deliverUntil(p.t, p.World, UpdateSMContextResponse)
			reply := p.flight[0].reply
			p.settle()
			p.do(paging.Deliver{Link: p.AN.link(on3GPP), Access: on3GPP, Session: five, N2: reply.Event.N2}, Payload{N2: reply.N2})
		})},
	}
}
