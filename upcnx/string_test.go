package upcnx_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const (
	sessionText = "session 5 (internet, slice 1-00000A, IPV4, 3gpp)"
	newAMFText  = "02000000-0000-0000-0000-000000000000"
)

func assertStrings(t *testing.T, lines map[string]fmt.Stringer) {
	t.Helper()
	for want, v := range lines {
		assert.Equal(t, want, v.String())
	}
}

func TestEventStrings(t *testing.T) {
	req, cause := ref(1), session.NGAPRedirection
	assertStrings(t, map[string]fmt.Stringer{
		"Tick":                                  upcnx.Tick{},
		"Establish":                             upcnx.Establish{},
		"Wake qfi=3":                            upcnx.Wake{QFI: 3},
		"Sleep":                                 upcnx.Sleep{},
		"Signal ref=1 qfi=3 skip-if-idle":       upcnx.Signal{Ref: 1, QFI: 3, SkipIfIdle: true},
		"Modify " + sessionText:                 upcnx.Modify{Context: newContext()},
		"Release":                               upcnx.Release{},
		"RulesChanged":                          upcnx.RulesChanged{},
		"Establish reject=2 pti=3":              upcnx.Establish{Reject: 2, PTI: 3},
		"DeletionAnswered token=2 session-lost": upcnx.DeletionAnswered{Token: 2, Outcome: upcnx.SessionLost},

		"DownlinkData ref=70 qfi=1 dscp=0":     marked(normal, 0),
		"Inactivity ref=1 continued":           upcnx.Inactivity{Report: upcnx.Report{Ref: 1, Continued: true}},
		"ErrorIndication ref=70 192.0.2.1/0x1": upcnx.ErrorIndication{Report: report, Tunnel: gnb},
		"DownlinkUpdated token=2 session-lost": upcnx.DownlinkUpdated{Token: 2, Outcome: upcnx.SessionLost},

		"TransferAnswer token=2 no answer": upcnx.TransferAnswer{Token: 2},
		"ReachabilityReport REACHABLE":     reachable,
		"PresenceReport IN_AREA":           upcnx.PresenceReport{Presence: session.InArea},
		"TransferFailure token=2 UE_NOT_RESPONDING retry-after=5s": upcnx.TransferFailure{
			Token: 2, Cause: session.UENotResponding, RetryAfter: 5 * time.Second},

		"Activate ref=1 access-can-change 3gpp IN_AREA": upcnx.Activate{
			Request: upcnx.Request{Ref: 1, Access: session.Access3GPP, Presence: session.InArea}, AccessCanChange: true},
		"SetupResponse ref=1 192.0.2.1/0x1 failed={2}": upcnx.SetupResponse{Request: req, Tunnel: gnb, Failed: flows(bulk)},
		"SetupFailure ref=1 malformed":                 upcnx.SetupFailure{Request: req, Malformed: true},
		"Deactivate ref=1 redirection unsure":          upcnx.Deactivate{Request: req, Cause: cause, Unsure: true},
		"ReleaseResponse ref=1":                        upcnx.ReleaseResponse{Request: req},
		"AMFChange ref=1 amf=" + newAMFText:            upcnx.AMFChange{Request: fromNewAMF(1)},
		"PathSwitch ref=1 192.0.2.1/0x1 flows={2}":     upcnx.PathSwitch{Request: req, Tunnel: gnb, Flows: flows(bulk)},
		"PathSwitchFailure ref=1 redirection":          upcnx.PathSwitchFailure{Request: req, Cause: cause},
		"HandoverRequired ref=1":                       upcnx.HandoverRequired{Request: req},
		"HandoverAcknowledge ref=1 192.0.2.1/0x1":      upcnx.HandoverAcknowledge{Request: req, Tunnel: gnb},
		"HandoverFailure ref=1 redirection":            upcnx.HandoverFailure{Request: req, Cause: cause},
		"HandoverComplete ref=1 too-late":              upcnx.HandoverComplete{Request: req, TooLate: true},
		"HandoverCancel ref=1":                         upcnx.HandoverCancel{Request: req},
	})
}

func TestActionStrings(t *testing.T) {
	assertStrings(t, map[string]fmt.Stringer{
		"UpdateDownlink drop discard":                        mute,
		"UpdateDownlink forward 192.0.2.1/0x1 end-marker":    switchTo(gnb),
		"UpdateDownlink forward 192.0.2.1/0x1 inactivity=0s": timed(0),
		"UpdateDownlink token=2 buffer for=5s packets=9 leg=3gpp": upcnx.UpdateDownlink{
			Token: 2, Treatment: upcnx.Buffer, BufferFor: 5 * time.Second, BufferPackets: 9, Leg: session.Access3GPP},
		"Acknowledge ref=1 released": upcnx.Acknowledge{Ref: 1, Released: true},

		"Transfer PDU_RES_SETUP_REQ arp=8 5qi=9 ppi=0": withPPI(setup(normal), 0),
		"Transfer PDU_RES_REL_CMD normal-release":      sleepCommand,
		"Transfer token=2 N1 message=1 skip-if-idle":   upcnx.Transfer{Token: 2, Message: 1, SkipIfIdle: true},
		"Reply ref=1 200 ACTIVATING PDU_RES_SETUP_REQ": setupReply(1),
		"Reply ref=3 200 COMPLETED":                    completed,

		"Reply ref=2 403 HANDOVER_RESOURCE_ALLOCATION_FAILURE HANDOVER_PREP_FAIL unspecified": notPrepared(
			session.NGAPUnspecified),

		"WatchReachability UE_REACHABLE_DL_TRAFFIC":   watch,
		"Rediscover " + newAMFText:                    moved,
		"MoveFailed 3gpp":                             upcnx.MoveFailed{Access: session.Access3GPP},
		"DeleteSession token=2 unknown-to-ue":         upcnx.DeleteSession{Token: 2, Reason: upcnx.UnknownToUE},
		"Relocate N2_MSG_NOT_TRANSFERRED":             upcnx.Relocate{Cause: session.N2NotTransferred},
		"ReleaseFlows {2,4}":                          upcnx.ReleaseFlows{Flows: flows(bulk, voice)},
		"ReleaseIntermediateUPF":                      upcnx.ReleaseIntermediateUPF{},
		"AccessChanged 3gpp":                          upcnx.AccessChanged{Access: session.Access3GPP},
		"SignalResult ref=80 failed UE_NOT_REACHABLE": fate(upcnx.Failed, session.UENotReachable),
		"Released by-host":                            upcnx.Released{Reason: upcnx.ByHost},
	})
}

func TestNames(t *testing.T) {
	assert.Equal(t, "deactivated idle activating activated state(9)",
		fmt.Sprint(upcnx.Deactivated, upcnx.Idle, upcnx.Activating, upcnx.Activated, upcnx.State(9)))
	assert.Equal(t, "buffer+notify buffer drop forward",
		fmt.Sprint(upcnx.BufferNotify, upcnx.Buffer, upcnx.Drop, upcnx.Forward))
	assert.Equal(t, "accepted rejected no-resources session-lost",
		fmt.Sprint(upcnx.Accepted, upcnx.Rejected, upcnx.NoResources, upcnx.SessionLost))
	assert.Equal(t, "delivered skipped unconfirmed failed",
		fmt.Sprint(upcnx.Delivered, upcnx.Skipped, upcnx.Unconfirmed, upcnx.Failed))
	assert.Equal(t, "by-host unknown-to-amf disowned-by-amf lost-by-upf upf-failed security-not-met",
		fmt.Sprint(upcnx.ByHost, upcnx.UnknownToAMF, upcnx.DisownedByAMF, upcnx.LostByUPF, upcnx.UPFFailed,
			upcnx.SecurityNotMet))

	r := idle(t, nil)
	assert.Equal(t, sessionText+" idle", r.String())
	r.play(upcnx.Release{})
	assert.Equal(t, sessionText+" released", r.String())
}

func TestTextForms(t *testing.T) {
	var v struct {
		State     upcnx.State
		Treatment upcnx.Treatment
	}
	require.NoError(t, json.Unmarshal([]byte(`{"State":"IDLE","Treatment":"Drop"}`), &v))
	assert.JSONEq(t, `{"State":"idle","Treatment":"drop"}`, string(must(json.Marshal(v))))
	assert.ErrorIs(t, v.State.UnmarshalText([]byte("asleep")), session.ErrInvalid)
	assert.ErrorIs(t, v.Treatment.UnmarshalText([]byte("keep")), session.ErrInvalid)
}

func TestN9InWords(t *testing.T) {
	require.Equal(t, "none own-upf i-smf", fmt.Sprint(upcnx.NoN9, upcnx.OwnUPF, upcnx.ISMF))
}

func TestStringsWithTunnels(t *testing.T) {
	toSecondary := &session.Split{via(secondary, bulk)}
	const first, further, forwarded = "192.0.2.1/0x1", "192.0.2.9/0x90{2}", "192.0.2.2/0x20{1,3}"
	assertStrings(t, map[string]fmt.Stringer{
		"HandoverRequired ref=1 direct": upcnx.HandoverRequired{Request: ref(1), DirectForwarding: true},
		"HandoverAcknowledge " + first + " split=" + further + " forwarding=" + forwarded: upcnx.HandoverAcknowledge{
			Tunnel: gnb, Split: toSecondary, Forwarding: toTarget},
		"ModifyIndication ref=1 " + first + " flows={1} split=" + further: indication(via(gnb, normal), toSecondary),
		"ForwardingUpdated token=2 accepted [" + first + "]":              upcnx.ForwardingUpdated{Token: 2, Outcome: upcnx.Accepted, Ends: []session.Tunnel{gnb}},

		"UpdateDownlink forward " + first + " split=" + further + " end-marker unmoved={1}": marking(splitTo(gnb, toSecondary), normal),
		"UpdateForwarding to=" + forwarded + " first=0 count=1":                             create,
		"UpdateForwarding remove first=3 count=1":                                           numbered(3, remove),
		"Reply no-forwarding": upcnx.Reply{Path: upcnx.NoPath},
	})
}
