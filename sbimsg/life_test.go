package sbimsg_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	secondEnd = ngapie.FlowTunnel{Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.2"), TEID: 2}, Flows: 1 << 2}
	newFlow   = session.Flow{QFI: 2, FiveQI: 5, ARP: arp}
	living    = &upcnx.Context{Uplink: anTunnel, Session: session.Session{ID: 5, Access: session.Access3GPP, Type: session.IPv4,
		Flows: []session.Flow{{QFI: 1, FiveQI: 9, ARP: arp}}}}
)

func with5GSM(messageType byte) sbimsg.Message {
	return related(jsonPart(`{"n1SmMsg":{"contentId":"nas"}}`), binaryPart(nas, "nas", []byte{0x2e, 5, 0, messageType}))
}

// TS 29.502 5.2.2.3.7 and TS 24.501 9.7.
func TestTheStepsOfAProcedure(t *testing.T) {
	r := upcnx.Request{Ref: ref}
	failed := []ngapie.FailedFlow{{QFI: 3, Cause: session.NGAPVoiceFallback}, {QFI: 4, Cause: session.NGAPUnspecified}}
	for want, m := range map[upcnx.Event]sbimsg.Message{
		upcnx.ModifyResponse{Request: r, Flows: flow1, Failed: 1<<3 | 1<<4, Fallback: 1 << 3}: withN2("", "PDU_RES_MOD_RSP",
			encode(ngapie.ModifyResponse{Flows: flow1, Failed: failed})),
		upcnx.ModifyResponse{Request: r, Tunnel: anTunnel}: withN2("", "PDU_RES_MOD_RSP", encode(ngapie.ModifyResponse{Tunnel: anTunnel})),
		upcnx.ModifyFailure{Request: r, Cause: session.NGAPXnHandover}: withN2("", "PDU_RES_MOD_FAIL",
			encode(ngapie.ModifyFailure{Cause: session.NGAPXnHandover})),
		upcnx.Notify{Request: r, Released: 1<<3 | 1<<4, Unfulfilled: flow1}: withN2("", "PDU_RES_NTY",
			encode(ngapie.Notify{Released: failed, NotFulfilled: flow1})),
		upcnx.ModifyIndication{Request: r, Tunnel: anTunnel, Flows: flow1}: withN2("", "PDU_RES_MOD_IND",
			encode(ngapie.ModifyIndication{Tunnel: anTunnel, Flows: flow1})),
		upcnx.ModificationComplete{Request: r}:                 with5GSM(0xcc),
		upcnx.ModificationComplete{Request: r, Rejected: true}: with5GSM(0xcd),
		upcnx.ReleaseComplete{Request: r}:                      with5GSM(0xd4),
		nil:                                                    withN2("", "PDU_RES_MOD_IND", []byte{0xff}),
	} {
		u, err := sbimsg.ParseUpdate(m, ref)
		require.NoError(t, err)
		assert.Nil(t, u.Event, "a host that runs the procedure itself must still get the request")
		assert.Equal(t, want, u.Procedure)
	}
	for messageType, want := range map[byte]sbimsg.UERequest{
		0xc9: sbimsg.AsksModification, 0xd1: sbimsg.AsksRelease, 0xc1: sbimsg.AsksMove, 0xd6: 0,
	} {
		assert.Equal(t, want, must(sbimsg.ParseUpdate(with5GSM(messageType), ref)).Asks)
	}
	assert.True(t, must(sbimsg.ParseUpdate(plain(0, `{"release":true,"skipN2PduSessionResRelInd":true}`), ref)).ANReleased)
}

func TestTheHostGetsEveryTunnel(t *testing.T) {
	further := []ngapie.FlowTunnel{secondEnd}
	u := must(sbimsg.ParseUpdate(withN2("", "PDU_RES_SETUP_RSP",
		encode(ngapie.SetupResponse{Tunnel: anTunnel, Flows: flow1, Additional: further})), ref))
	assert.Equal(t, further, u.Additional)

	u = must(sbimsg.ParseUpdate(withN2("", "PATH_SWITCH_REQ",
		encode(ngapie.PathSwitchRequest{Tunnel: anTunnel, Flows: flow1, Additional: [3]ngapie.FlowTunnel{secondEnd}})), ref))
	assert.Equal(t, further, u.Additional)
	assert.Equal(t, upcnx.PathSwitch{Request: u.Request, Tunnel: anTunnel, Flows: flow1 | 1<<2,
		Split: &session.Split{{Tunnel: secondEnd.Tunnel, Flows: 1 << 2}}}, u.Event, "no flow counts as refused")
}

// TS 23.502 4.3.3.2 steps 3a and 3b.
func TestAModifyRequestGoesInATransferOrAReply(t *testing.T) {
	changes := &upcnx.Changes{Flows: []session.Flow{newFlow}, Remove: 1 << 3, AMBR: session.Rates{Downlink: 2e6, Uplink: 1e6}}
	want := ngapie.ModifyRequest{AMBR: changes.AMBR, Flows: changes.Flows, Released: []ngapie.FailedFlow{{QFI: 3, Cause: session.NGAPNormalRelease}}}

	transfer := upcnx.Transfer{Context: living, Message: 1, N2: session.N2ModifyRequest, Changes: changes}
	read := must(sbimsg.ParseTransfer(must(sbimsg.BuildTransfer(transfer, sbimsg.TransferParams{N1: n1})), ref))
	assert.Equal(t, session.N2ModifyRequest, read.Event.N2)
	assert.Equal(t, want, must(ngapie.ParseModifyRequest(read.N2)))
	_, err := sbimsg.BuildTransfer(transfer, sbimsg.TransferParams{})
	assert.ErrorContains(t, err, "N1")

	reply := upcnx.Reply{Status: 200, Message: 1, N2: session.N2ModifyRequest, Changes: changes}
	answer := must(sbimsg.ParseUpdateReply(must(sbimsg.BuildUpdateReply(reply, sbimsg.UpdateReplyParams{N1: n1})), token, ref))
	assert.Equal(t, want, must(ngapie.ParseModifyRequest(answer.N2)))
	assert.Equal(t, n1, answer.N1)
}

func TestAModifyIndicationIsConfirmed(t *testing.T) {
	m := must(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 200, N2: session.N2ModifyConfirm, Context: living}, sbimsg.UpdateReplyParams{}))
	answer := must(sbimsg.ParseUpdateReply(m, token, ref))
	assert.Equal(t, session.N2ModifyConfirm, answer.Event.N2)
	assert.Equal(t, ngapie.ModifyConfirm{Tunnel: anTunnel, Flows: flow1}, must(ngapie.ParseModifyConfirm(answer.N2)))
}

// TS 29.518 5.2.2.3.1.1.
func TestTheReleaseOfTheOldAccessNamesIt(t *testing.T) {
	transfer := upcnx.Transfer{Context: living, N2: session.N2ReleaseCommand, Target: session.AccessNon3GPP}
	read := must(sbimsg.ParseTransfer(must(sbimsg.BuildTransfer(transfer, sbimsg.TransferParams{})), ref))
	assert.Equal(t, session.AccessNon3GPP, read.Event.Target)
}

// TS 29.502 6.1.6.2.8.
func TestTheStatusNotification(t *testing.T) {
	m := must(sbimsg.BuildStatusNotify("REL_DUE_TO_DUPLICATE_SESSION_ID"))
	assertBody(t, m, `{"statusInfo":{"resourceStatus":"RELEASED","cause":"REL_DUE_TO_DUPLICATE_SESSION_ID"}}`, nil, nil)
	assert.Equal(t, sbimsg.Status{Released: true, Cause: "REL_DUE_TO_DUPLICATE_SESSION_ID", JSON: m.Body}, must(sbimsg.ParseStatusNotify(m)))

	assert.False(t, must(sbimsg.ParseStatusNotify(plain(0, `{"statusInfo":{"resourceStatus":"UPDATED"}}`))).Released)
	_, err := sbimsg.ParseStatusNotify(plain(0, `{}`))
	assertProblem(t, err, 400, "MANDATORY_IE_MISSING", "/statusInfo/resourceStatus")
}

// TS 24.501 8.3.16.
func TestTheUEsStatusIsAStepWithItsPTI(t *testing.T) {
	status := func(n1 ...byte) sbimsg.Update {
		return must(sbimsg.ParseUpdate(related(jsonPart(`{"n1SmMsg":{"contentId":"nas"}}`), binaryPart(nas, "nas", n1)), ref))
	}
	u := status(0x2e, 5, 7, 0xd6, 47)
	assert.Equal(t, sbimsg.KindProcedure, u.Kind)
	assert.Equal(t, upcnx.UEStatus{Request: upcnx.Request{Ref: ref, PTI: 7}, Cause: session.SMPTIMismatch}, u.Procedure)
	assert.Equal(t, sbimsg.KindOther, status(0x2e, 5, 7, 0xd6).Kind, "without its cause")
}

// TS 29.502 5.2.2.5.1, 6.1.8.
func TestTheNotificationOfAFailedMove(t *testing.T) {
	m := must(sbimsg.BuildMoveFailed(upcnx.MoveFailed{Access: session.AccessNon3GPP}))
	assertBody(t, m, `{"statusInfo":{"resourceStatus":"UPDATED","cause":"PDU_SESSION_HAND_OVER_FAILURE","anType":"NON_3GPP_ACCESS"}}`, nil, nil)
	assert.False(t, must(sbimsg.ParseStatusNotify(m)).Released)
	refused(t, "access")(sbimsg.BuildMoveFailed(upcnx.MoveFailed{}))

	for features, want := range map[string]bool{"40": true, "A4f": true, "7F": true, "4": false, "400": false, "bf": false, "x0": false, "": false} {
		assert.Equal(t, want, sbimsg.SupportsHOFAIL(features), features)
	}
}

func TestOnlyASetupOn3GPPAccessHasAnAreaOfValidity(t *testing.T) {
	const on3GPP, non3GPP = session.Access3GPP, session.AccessNon3GPP
	for _, c := range []struct {
		own, target session.Access
		want        bool
	}{{on3GPP, 0, true}, {non3GPP, on3GPP, true}, {non3GPP, 0, false}, {on3GPP, non3GPP, false}} {
		ctx := *living
		ctx.Access, ctx.Area = c.own, session.Area{tai}
		m := must(sbimsg.BuildTransfer(upcnx.Transfer{Context: &ctx, N2: session.N2SetupRequest, Target: c.target}, sbimsg.TransferParams{}))
		assert.Equal(t, c.want, strings.Contains(string(m.Body), "areaOfValidity"), "%+v", c)
	}
}
