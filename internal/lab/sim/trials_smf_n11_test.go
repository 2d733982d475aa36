package sim

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// These lead up to one kind of Update SM Context.

func askDeactivation(p *smfPuppet) { p.AN.Release(on3GPP, session.NGAPUserInactivity) }

func askActivation(p *smfPuppet) {
	p.deactivate()
	p.UE.ServiceRequest(on3GPP, paging.ServiceData, session.SetOf(five))
}

func bringSetupResponse(p *smfPuppet) {
	askActivation(p)
	p.answer(200, withN2(`"upCnxState":"ACTIVATING",`, "PDU_RES_SETUP_REQ", encode(rightSetup())))
	require.NoError(p.t, drain(p.World))
}

func bringSetupFailure(p *smfPuppet) {
	p.AN.RejectSetup(session.NGAPRadioResourcesNotAvailable)
	bringSetupResponse(p)
}

func askPathSwitch(p *smfPuppet) { p.AN.XnHandover() }

func askHandover(p *smfPuppet) { p.AN.N2Handover(NoPath, false) }

func bringTargetsRefusal(p *smfPuppet) {
	askHandover(p)
	p.AN.RejectSetup(session.NGAPRadioResourcesNotAvailable)
	p.answer(200, withN2(`"hoState":"PREPARING",`, "PDU_RES_SETUP_REQ", encode(rightSetup())))
}

func problem(status, cause string) string {
	return `"error":{"status":` + status + `,"cause":"` + cause + `"}`
}

// replyTrials are for an SMF's reply to Update SM Context, TS 29.502 5.2.2.3.
func replyTrials() []trial {
	reply := func(lead func(*smfPuppet), status session.Status, m sbimsg.Message) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) {
			lead(p)
			p.answer(status, m)
		})
	}
	forwarding := func(p *smfPuppet) {
		bringSetupResponse(p)
		p.modify(forwardTo(outerHeader(p.gNBEnd())))
	}
	upfRefuses := func(p *smfPuppet) {
		askDeactivation(p)
		require.NoError(p.t, drain(p.World))
		p.UPF.RejectModification(causeNoResources)
		p.modify(applyAction(buff))
	}
	var (
		none        = sbimsg.Message{}
		activated   = body(`{"upCnxState":"ACTIVATED"}`)
		deactivated = body(`{"upCnxState":"DEACTIVATED"}`)
		failure     = problem("500", "SYSTEM_FAILURE")
		setup       = encode(rightSetup())
		unprepared  = encode(ngapie.HandoverPreparationFailure{Cause: session.NGAPRadioResourcesNotAvailable})
	)
	return []trial{
		{"a deactivation", "", reply(askDeactivation, 200, deactivated)},
		{"a reply that is not JSON", "TS 29.502 6.1.6.2.5", reply(askDeactivation, 200, body(`{`))},
		{"a reply with 201", "status: wanted 200, 204 or an error, got 201", reply(askDeactivation, 201, deactivated)},
		{"a reply without upCnxState", "upCnxState: wanted DEACTIVATED, got none", reply(askDeactivation, 204, none)},
		{"404 for a session that lives", "wanted no 404", reply(askDeactivation, 404, body("{"+problem("404", "CONTEXT_NOT_FOUND")+"}"))},
		{"500 without a reason", "wanted a success, since the UPF has not failed, got 500", reply(askDeactivation, 500, body("{"+failure+"}"))},
		{"500 since the UPF has failed", "", reply(upfRefuses, 500, body("{"+failure+"}"))},
		{"503 in overload", "", reply(askDeactivation, 503, none)},

		{"an activation", "", reply(askActivation, 200, withN2(`"upCnxState":"ACTIVATING",`, "PDU_RES_SETUP_REQ", setup))},
		{"an activation without a setup request", "n2SmInfoType: wanted PDU_RES_SETUP_REQ, got none",
			reply(askActivation, 200, body(`{"upCnxState":"ACTIVATING"}`))},
		{"a refused activation", "", reply(askActivation, 500, body(`{"upCnxState":"DEACTIVATED",`+failure+"}"))},
		{"a refused activation without upCnxState", "upCnxState of an error: wanted DEACTIVATED, got none",
			reply(askActivation, 500, body("{"+failure+"}"))},
		{"an error with a setup request", "wanted a success, since the reply has a PDU_RES_SETUP_REQ",
			reply(askActivation, 500, withN2(failure+",", "PDU_RES_SETUP_REQ", setup))},

		{"the end of an activation", "", reply(forwarding, 200, activated)},
		{"the end of an activation without upCnxState", "upCnxState: wanted ACTIVATED or DEACTIVATED, got none", reply(forwarding, 204, none)},
		{"ACTIVATED while the UPF buffers", "wanted DEACTIVATED, as the UPF has it, got ACTIVATED", reply(bringSetupResponse, 200, activated)},

		{"the AN's lack of resources", "", reply(bringSetupFailure, 200, body(`{"upCnxState":"DEACTIVATED","cause":"INSUFFICIENT_UP_RESOURCES"}`))},
		{"the AN's lack of resources without a cause", "cause: wanted INSUFFICIENT_UP_RESOURCES, got none", reply(bringSetupFailure, 200, deactivated)},

		{"a refused path switch without its transfer", "n2SmInfoType of an error: wanted PATH_SWITCH_REQ_FAIL, got none",
			reply(askPathSwitch, 500, body("{"+failure+"}"))},
		{"200 for a session that has not been switched", "status: wanted 204, got 200", reply(func(p *smfPuppet) {
			p.AN.RejectSetup(session.NGAPRadioResourcesNotAvailable)
			askPathSwitch(p)
		}, 200, deactivated)},

		{"a handover's preparation", "", reply(askHandover, 200, withN2(`"hoState":"PREPARING",`, "PDU_RES_SETUP_REQ", setup))},
		{"another hoState", "hoState: wanted PREPARING, got PREPARED",
			reply(askHandover, 200, withN2(`"hoState":"PREPARED",`, "PDU_RES_SETUP_REQ", setup))},
		{"the target's refusal", "", reply(bringTargetsRefusal, 403,
			withN2(problem("403", "HANDOVER_RESOURCE_ALLOCATION_FAILURE")+",", "HANDOVER_PREP_FAIL", unprepared))},
		{"the target's refusal with another cause", "cause: wanted HANDOVER_RESOURCE_ALLOCATION_FAILURE, got SYSTEM_FAILURE",
			reply(bringTargetsRefusal, 500, withN2(failure+",", "HANDOVER_PREP_FAIL", unprepared))},
		{"the target's refusal as a success", "wanted an error, since the target has refused", reply(bringTargetsRefusal, 204, none)},
	}
}

// smfN11Trials are for the rest of what an SMF sends over N11.
func smfN11Trials() []trial {
	post := func(uri, json string) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) { p.post(uri, body(json)) })
	}
	subscription := func(supi string) string {
		return `{"subscription":{"eventList":[{"type":"REACHABILITY_REPORT"}],"eventNotifyUri":"http://smf.example/events",` +
			`"notifyCorrelationId":"1","nfId":"` + smfID.String() + `","supi":"` + supi + `"}}`
	}
	takeReport := func(status session.Status) func(*testing.T) error {
		return func(t *testing.T) error {
			s := newSession()
			s.LADN = true
			p := newSMFPuppet(t, s)
			p.AMF.SetPresence(true)
			p.answer(status, sbimsg.Message{})
			return p.Violation()
		}
	}
	const released = `{"statusInfo":{"resourceStatus":"RELEASED"}}`
	return []trial{
		{"a URI that no AMF serves", "which no AMF serves", post(amfRoot(0)+"/namf-comm/v2", "{}")},
		{"a subscription", "", post(amfRoot(0)+subscriptionsPath, subscription(SUPI))},
		{"a subscription without its members", "TS 29.518 6.2.6.2.2", post(amfRoot(0)+subscriptionsPath, "{}")},
		{"a subscription for another UE", "supi: wanted " + SUPI, post(amfRoot(0)+subscriptionsPath, subscription("imsi-001010000000002"))},
		{"204 for a report", "", takeReport(204)},
		{"404 for a report", "status: wanted 204, got 404", takeReport(404)},
		{"a status notification", "", post(statusURI(0, five), released)},
		{"a status notification without its status", "TS 29.502 6.1.6.2.8", post(statusURI(0, five), "{}")},
		{"a status notification that is no release", "", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			p.post(statusURI(0, five), body(`{"statusInfo":{"resourceStatus":"UPDATED","cause":"CHANGED_ANCHOR_SMF"}}`))
			require.NoError(t, drain(p.World))
			require.True(t, p.Judge.isLive(five))
			return p.Judge.Kept()
		}},
		{"a redirection", "", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			askDeactivation(p)
			p.answer(307, sbimsg.Message{Location: "http://smf2.example"})
			require.ErrorIs(t, p.Violation(), errors.ErrUnsupported, "the scenario is skipped")
			return nil
		}},
		{"a release that nobody has caused", "the SMF releases session 5 as lost, though no peer has lost it", func(t *testing.T) error {
			p := newSMFPuppet(t, newSession())
			p.post(statusURI(0, five), body(released))
			return p.Judge.Kept()
		}},
	}
}
