package smf

import (
	"bytes"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// onN4 replaces each IE of a type in a modification.
func onN4(kind uint16, with func(*ie.IE) *ie.IE) edits {
	return edits{modification: func(_ uint64, ies []*ie.IE) []*ie.IE { return replaceIEs(ies, kind, with) }}
}

// inReplies replaces a text in the replies to Update SM Context.
func inReplies(old, new string) edits { //nolint:revive // as in strings.Replace
	return edits{reply: func(_ sbimsg.Update, m *sbimsg.Message) { m.Body = bytes.ReplaceAll(m.Body, []byte(old), []byte(new)) }}
}

// garbageFor replaces the container in the reply to a container of this type.
func garbageFor(kind session.N2Type, garbage ...byte) edits {
	return edits{reply: func(u sbimsg.Update, m *sbimsg.Message) {
		if reply := must(sbimsg.ParseUpdateReply(*m, 1, 1)); u.N2Type == kind && reply.N2 != nil {
			at := bytes.LastIndex(m.Body, reply.N2)
			m.Body = slices.Concat(m.Body[:at], garbage, m.Body[at+len(reply.N2):])
		}
	}}
}

// statusFor carries out the requests that bring an event of this type, and answers them with an error.
func statusFor[E upcnx.Event](status session.Status) edits {
	return edits{reply: func(u sbimsg.Update, m *sbimsg.Message) {
		if _, ok := u.Event.(E); ok {
			*m = sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: status, Cause: "SYSTEM_FAILURE"})
		}
	}}
}

// wrongSMFs each have one field wrong, and would fail with real peers. The key is what the failure must say.
var wrongSMFs = map[string]edits{
	"Outer Header Creation: wanted the AN's tunnel, 192.0.2.10/0x25, got 192.0.2.99/0x25": onN4(ie.OuterHeaderCreation, func(i *ie.IE) *ie.IE {
		return ie.NewOuterHeaderCreation(0x0100, must(i.OuterHeaderCreation()).TEID, "192.0.2.99", "", 0, 0, 0)
	}),
	// This one takes a new TEID at a handover, and keeps the address of the first gNB.
	"wanted the AN's tunnel, 192.0.2.11/0x25, got 192.0.2.10/0x25": onN4(ie.OuterHeaderCreation, func(i *ie.IE) *ie.IE {
		h := must(i.OuterHeaderCreation())
		return ie.NewOuterHeaderCreation(0x0100, h.TEID, strings.Replace(h.IPv4Address.String(), ".11", ".10", 1), "", 0, 0, 0)
	}),
	"Destination Interface of a downlink FAR: wanted Access, got Core": onN4(ie.DestinationInterface, func(*ie.IE) *ie.IE {
		return ie.NewDestinationInterface(ie.DstInterfaceCore)
	}),
	"SNDEM: wanted an end marker on 192.0.2.10/0x15, got none": onN4(ie.UpdateForwardingParameters, func(i *ie.IE) *ie.IE {
		return ie.NewUpdateForwardingParameters(replaceIEs(i.ChildIEs, ie.PFCPSMReqFlags, func(*ie.IE) *ie.IE { return nil })...)
	}),
	"wanted buffer+notify, got drop, since no PDR matches": {modification: func(_ uint64, ies []*ie.IE) []*ie.IE {
		return append(ies, ie.NewRemovePDR(ie.NewPDRID(1)))
	}},

	"UP Transport Layer Information: wanted the UPF's tunnel, 192.0.2.1/0x5, got 192.0.2.99/0x5": {
		given: func(s *flowtest.Session) { s.Uplink.IPv4 = netip.MustParseAddr("192.0.2.99") }},
	"wanted the UPF's tunnel, 192.0.2.1/0x5, got 192.0.2.1/0x6": {given: func(s *flowtest.Session) { s.Uplink.TEID++ }},
	"Session-AMBR: wanted":                                          {given: func(s *flowtest.Session) { s.AMBR.Downlink *= 2 }},
	"PDU Session Type: wanted":                                      {given: func(s *flowtest.Session) { s.Type = session.IPv6 }},
	"Security Indication: wanted":                                   {given: func(s *flowtest.Session) { s.Security = session.Security{} }},
	"sNssai: wanted 1, got 2":                                       {given: func(s *flowtest.Session) { s.SNSSAI = must(session.ParseSNSSAI("2")) }},
	"5QI of QFI 1: wanted 9, got 8":                                 {given: func(s *flowtest.Session) { s.Flows[0].FiveQI = 8 }},
	"ARP of QFI 1: wanted level 8":                                  {given: func(s *flowtest.Session) { s.Flows[0].ARP.Priority = 3 }},
	"QoS Flow Setup Request List: wanted {1,2,3} at least, got {1}": {given: func(s *flowtest.Session) { s.Flows = s.Flows[:1] }},

	"N2 container: wanted a HANDOVER_CMD, got ffffff":                  garbageFor(session.N2HandoverAcknowledge, 0xff, 0xff, 0xff),
	"wanted a HANDOVER_CMD, got 00c0ffee, which goes on after":         garbageFor(session.N2HandoverAcknowledge, 0x00, 0xc0, 0xff, 0xee),
	"N2 container: wanted a PATH_SWITCH_REQ_ACK, got deadbeef":         garbageFor(session.N2PathSwitchRequest, 0xde, 0xad, 0xbe, 0xef),
	"hoState: wanted PREPARED, got COMPLETED":                          inReplies(`"PREPARED"`, `"COMPLETED"`),
	"hoState: wanted COMPLETED, got none":                              inReplies(`"COMPLETED"`, `"NONE"`),
	"upCnxState: wanted DEACTIVATED, got none":                         inReplies(`"upCnxState":"DEACTIVATED"`, `"release":false`),
	"upCnxState: wanted ACTIVATING, got none":                          inReplies(`"upCnxState":"ACTIVATING"`, `"release":false`),
	"upCnxState: wanted ACTIVATED or DEACTIVATED, got none":            inReplies(`"upCnxState":"ACTIVATED"`, `"release":false`),
	"upCnxState: wanted ACTIVATED, as the UPF has it, got DEACTIVATED": inReplies(`"ACTIVATED"`, `"DEACTIVATED"`),
	"status: wanted no 404, since the SMF has the session, got 404":    statusFor[upcnx.SetupResponse](404),
	"status: wanted a success, since the UPF has not failed, got 500":  statusFor[upcnx.Deactivate](500),
	"n2SmInfoType of an error: wanted PATH_SWITCH_REQ_FAIL, got none":  statusFor[upcnx.PathSwitch](500),

	// A Handover Command Transfer without any IE is one octet.
	"forwarding end of QFI 1: wanted one that leads to 192.0.2.11": garbageFor(session.N2HandoverAcknowledge, 0x00),
	"FAR of a forwarding tunnel: wanted FORW to the target's end": onN4(ie.CreateFAR, func(i *ie.IE) *ie.IE {
		return ie.NewCreateFAR(replaceIEs(i.ChildIEs, ie.ApplyAction, func(*ie.IE) *ie.IE { return ie.NewApplyAction(0x01) })...)
	}),

	"N1N2TransferFailureResponse for session 5: status: wanted 204, got 500": {response: func(m *sbimsg.Message) { m.Status = 500 }},
}

var endsWithClause = regexp.MustCompile(`\((TS \d\d\.\d{3} .*|a rule of the simulated network)\)$`)

// A clause forbids each of them, so each must fail with ClausesOnly too.
func TestEachWrongFieldIsNamedWithItsClause(t *testing.T) {
	for want, wrong := range wrongSMFs {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			found := false
			for _, r := range must(flowtest.Play(flowtest.Options{SMF: wrong.smf, ClausesOnly: true})) {
				if r.Failure == nil {
					continue
				}
				found = found || strings.Contains(r.Failure.Error(), want)
				if !endsWithClause.MatchString(r.Failure.Error()) {
					t.Errorf("%s fails without a clause: %v", r.Name, r.Failure)
				}
			}
			if !found {
				t.Error("no built-in scenario says so")
			}
		})
	}
}
