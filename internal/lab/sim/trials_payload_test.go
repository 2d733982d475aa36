package sim

import (
	"bytes"
	"encoding"
	"fmt"
	"slices"
	"testing"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// This file has the trials of an SMF's transfer, and of what an SMF has for the AN and the UE.

func rightSetup() ngapie.SetupRequest {
	return ngapie.SetupRequest{AMBR: sessionAMBR, Tunnel: upfEnd, Type: session.IPv4, Flows: newSession().Flows}
}

// n2Transfer returns an N1N2MessageTransferReqData. members and smInfo are empty, or end with a comma.
func n2Transfer(members, smInfo, ngapIeType string, content []byte) sbimsg.Message {
	return body(fmt.Sprintf(`{%s"pduSessionId":5,"n2InfoContainer":{"n2InformationClass":"SM","smInfo":{%s"pduSessionId":5,`+
		`"n2InfoContent":{"ngapIeType":%q,"ngapData":{"contentId":"n2"}}}}}`, members, smInfo, ngapIeType), n2Part(content))
}

func n1Transfer(id session.ID, octets string) sbimsg.Message {
	return body(fmt.Sprintf(`{"pduSessionId":%v,"n1MessageContainer":{"n1MessageClass":"SM","n1MessageContent":{"contentId":"n1"}}}`, id),
		n1Part(octets))
}

// transferred is the play of a transfer that the judge reads, and that never arrives.
func transferred(m sbimsg.Message) func(*testing.T) error {
	return func(t *testing.T) error {
		p := newSMFPuppet(t, newSession())
		p.post(amfRoot(0)+transfersPath, m)
		return p.Violation()
	}
}

func transferTrials() []trial {
	setup := func(members, smInfo string) func(*testing.T) error {
		return transferred(n2Transfer(members, smInfo, "PDU_RES_SETUP_REQ", encode(rightSetup())))
	}
	arp := func(level int) string {
		return fmt.Sprintf(`"arp":{"priorityLevel":%d,"preemptCap":"NOT_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"},`, level)
	}
	// without takes a member out of a right transfer.
	without := func(member string) func(*testing.T) error {
		m := n2Transfer("", "", "PDU_RES_SETUP_REQ", encode(rightSetup()))
		at := bytes.LastIndex(m.Body, []byte(member))
		m.Body = slices.Delete(m.Body, at, at+len(member))
		return transferred(m)
	}
	// setupFor is for a session of another kind, and has no Security Indication.
	setupFor := func(change func(*Session), members string) func(*testing.T) error {
		return func(t *testing.T) error {
			s := newSession()
			change(&s)
			p := newSMFPuppet(t, s)
			p.post(amfRoot(0)+transfersPath, n2Transfer(members, "", "PDU_RES_SETUP_REQ", encode(rightSetup())))
			return p.Violation()
		}
	}
	multiAccess := func(s *Session) { s.MultiAccess = true }
	return []trial{
		{"a container without its class", "n2InformationClass: wanted SM, got none", without(`"n2InformationClass":"SM",`)},
		{"a container without its session", "pduSessionId of smInfo: wanted 5, got none", without(`"pduSessionId":5,`)},
		{"a container without its type", "ngapIeType: wanted PDU_RES_SETUP_REQ, got none", without(`"ngapIeType":"PDU_RES_SETUP_REQ",`)},
		{"a transfer for a leg", "", setupFor(multiAccess, `"targetAccess":"3GPP_ACCESS",`)},
		{"a transfer that names no leg", "targetAccess: wanted one", setupFor(multiAccess, "")},
		{"an area for non-3GPP access", "areaOfValidity: wanted none", setupFor(multiAccess,
			`"targetAccess":"NON_3GPP_ACCESS","areaOfValidity":{"taiList":[{"plmnId":{"mcc":"001","mnc":"01"},"tac":"000001"}]},`)},
		{"no protection on 3GPP access", "Security Indication: wanted", setupFor(func(s *Session) { s.Protected = true }, "")},
		{"no protection on non-3GPP access", "", setupFor(func(s *Session) { s.Protected, s.Access = true, session.AccessNon3GPP }, "")},
		{"a transfer", "", setup(arp(2)+`"5qi":1,`, `"sNssai":{"sst":1},`)},
		{"a transfer that is not JSON", "TS 29.518 6.1.6.2.18", transferred(body(`{`))},
		{"a transfer for another session", "pduSessionId: wanted a session of the UE, got 6", transferred(n1Transfer(6, "2e 06 00 d6 6f"))},
		{"a transfer for another slice", "sNssai: wanted 1, got 2", setup("", `"sNssai":{"sst":2},`)},
		{"the ARP of one flow with the 5QI of another", "arp and 5qi: wanted those of one of the flows", setup(arp(2)+`"5qi":9,`, "")},
		{"a Handover Command that nobody has asked for", "ngapIeType: wanted a setup request",
			transferred(n2Transfer("", "", "HANDOVER_CMD", encode(ngapie.HandoverCommand{})))},
	}
}

func containerTrials() []trial {
	setup := func(change func(*ngapie.SetupRequest)) func(*testing.T) error {
		request := rightSetup()
		change(&request)
		return transferred(n2Transfer("", "", "PDU_RES_SETUP_REQ", encode(request)))
	}
	modify := func(request ngapie.ModifyRequest) func(*testing.T) error {
		return transferred(n2Transfer("", "", "PDU_RES_MOD_REQ", encode(request)))
	}
	release := func(qfi session.QFI) ngapie.ModifyRequest {
		return ngapie.ModifyRequest{Released: []ngapie.FailedFlow{{QFI: qfi, Cause: session.NGAPNormalRelease}}}
	}
	confirm := func(transfer encoding.BinaryAppender) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) {
			p.AN.MoveTunnel(five)
			p.answer(200, withN2("", "PDU_RES_MOD_CFM", encode(transfer)))
		})
	}
	acknowledge := func(content []byte) func(*testing.T) error {
		return withSMF(func(p *smfPuppet) {
			p.AN.XnHandover()
			p.answer(200, withN2("", "PATH_SWITCH_REQ_ACK", content))
		})
	}
	required := session.Security{Integrity: session.ProtectionRequired, Confidentiality: session.ProtectionRequired}

	return []trial{
		{"a setup request", "", setup(func(*ngapie.SetupRequest) {})},
		{"a setup request without the GBR flow", "", setup(func(r *ngapie.SetupRequest) { r.Flows = []session.Flow{defaultFlow, videoFlow} })},
		{"a setup request without a flow that lasts", "QoS Flow Setup Request List: wanted {1,3} at least, got {1,2}",
			setup(func(r *ngapie.SetupRequest) { r.Flows = r.Flows[:2] })},
		{"another uplink address", "UP Transport Layer Information: wanted the UPF's tunnel, 192.0.2.1",
			setup(func(r *ngapie.SetupRequest) { r.Tunnel = nowhere })},
		{"a further uplink that is none", "got 192.0.2.99", setup(func(r *ngapie.SetupRequest) { r.Additional = []session.Tunnel{nowhere} })},
		{"another session type", "PDU Session Type: wanted IPV4, got IPV6", setup(func(r *ngapie.SetupRequest) { r.Type = session.IPv6 })},
		{"another Session-AMBR", "Session-AMBR: wanted", setup(func(r *ngapie.SetupRequest) { r.AMBR.Uplink++ })},
		{"no Session-AMBR", "got none", setup(func(r *ngapie.SetupRequest) { r.AMBR = session.Rates{} })},
		{"a protection that nobody requires", "Security Indication: wanted none", setup(func(r *ngapie.SetupRequest) { r.Security = required })},
		{"a flow that the session lacks", "QFI: wanted one of {1,2,3}, got 4", setup(func(r *ngapie.SetupRequest) { r.Flows[1].QFI = 4 })},
		{"another 5QI", "5QI of QFI 3: wanted 8, got 7", setup(func(r *ngapie.SetupRequest) { r.Flows[2].FiveQI = 7 })},
		{"another ARP", "ARP of QFI 1: wanted level 8, may pre-empt false", setup(func(r *ngapie.SetupRequest) { r.Flows[0].ARP.MayPreempt = true })},
		{"another guarantee", "GBR QoS Flow Information of QFI 2", setup(func(r *ngapie.SetupRequest) { r.Flows[1].GBR.Guaranteed.Uplink = 1 })},

		{"the release of a GBR flow", "", modify(release(2))},
		{"the release of a flow that lasts", "QoS Flow to Release List: wanted none of {1,3}, got {3}", modify(release(3))},
		{"a confirm", "", confirm(ngapie.ModifyConfirm{Tunnel: upfEnd, Flows: flowSet(1, 2, 3)})},
		{"a confirm of a flow that the session lacks", "QoS flows: wanted some of {1,2,3}, got {1,4}",
			confirm(ngapie.ModifyConfirm{Tunnel: upfEnd, Flows: flowSet(1, 4)})},

		{"an empty acknowledge", "", acknowledge(encode(ngapie.PathSwitchAcknowledge{}))},
		{"an acknowledge that is garbage", "N2 container: wanted a PATH_SWITCH_REQ_ACK, got 7f", acknowledge([]byte{0x7f})},
		{"an acknowledge with more behind it", "goes on after its end", acknowledge([]byte{0, 1, 2, 3})},
	}
}

// n1Trials have their octets from TS 24.501 8.3 and 9.11.4.
func n1Trials() []trial {
	n1 := func(octets string) func(*testing.T) error { return transferred(n1Transfer(five, octets)) }
	const modificationCommand = "2e 05 00 cb"
	return []trial{
		{"a release command", "", n1("2e 05 00 d3 24")},
		{"a command for another session", "N1 message: wanted a 5GSM message of session 5, got 2e0600d324", n1("2e 06 00 d3 24")},
		{"a 5GMM message", "wanted a 5GSM message", n1("7e 05 00 d3 24")},
		{"a release command without its cause", "N1 message: wanted a whole release command", n1("2e 05 00 d3")},
		{"an IE that is cut short", "wanted a whole modification command", n1(modificationCommand + "79 00 06 02 40 00")},
		{"a message of the UE", "message type: wanted one that the network sends, got release complete", n1("2e 05 00 d4")},
		{"a PTI that the UE has not used", "PTI: wanted that of a request of the UE, or none in a command, got 7", n1("2e 05 07 d3 24")},
		{"an accept without a PTI", "got 0", n1("2e 05 00 c2")},

		{"the Session-AMBR in other units", "", n1(modificationCommand + "2a 06 07 00 19 01 c3 50")}, // 25 × 4 Mbps, 50,000 Kbps
		{"another Session-AMBR for the UE", "Session-AMBR: wanted", n1(modificationCommand + "2a 06 06 00 64 06 00 33")},
		{"the deletion of a GBR flow", "", n1(modificationCommand + "79 00 03 02 40 00")},
		{"the deletion of a flow that lasts", "deleted QoS flows: wanted none of {1,3}, got {3}", n1(modificationCommand + "79 00 03 03 40 00")},
		{"a flow description", "", n1(modificationCommand + "79 00 06 03 20 41 01 01 08")},
		{"a flow description with another 5QI", "got QFI 3 with 5QI 7", n1(modificationCommand + "79 00 06 03 20 41 01 01 07")},
	}
}
