package sbimsg_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// ownN2 is no container that this library could write or read.
var ownN2 = []byte{0xff, 0x00, 0x0d, 0x0a}

// TS 29.502 5.2.2.3.1 steps 2a and 2b.
func TestAReplyTakesTheHostsContainer(t *testing.T) {
	const n2 = `"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":`
	forwarding := encode(ngapie.HandoverCommand{Forwarding: anTunnel, Forwarded: flow1})
	for name, c := range map[string]struct {
		reply  upcnx.Reply
		params sbimsg.UpdateReplyParams
		status session.Status
		json   string
	}{
		"in place of the reply's": {upcnx.Reply{Status: 200, Handover: session.HoPrepared, N2: session.N2HandoverCommand},
			sbimsg.UpdateReplyParams{N2: forwarding}, 200, n2 + `"HANDOVER_CMD","hoState":"PREPARED"`},
		"with its type repeated": {upcnx.Reply{Status: 200, N2: session.N2SetupRequest, Context: setupContext()},
			sbimsg.UpdateReplyParams{N2: ownN2, N2Type: session.N2SetupRequest}, 200, n2 + `"PDU_RES_SETUP_REQ"`},
		"where the reply has no content": {upcnx.Reply{Status: 204},
			sbimsg.UpdateReplyParams{N1: n1, N2: ownN2, N2Type: session.N2ModifyRequest}, 200,
			n2 + `"PDU_RES_MOD_REQ","n1SmMsg":{"contentId":"n1"}`},
		"alone": {upcnx.Reply{Status: 204},
			sbimsg.UpdateReplyParams{N2: ownN2, N2Type: session.N2ModifyConfirm}, 200, n2 + `"PDU_RES_MOD_CFM"`},
		"in an error": {upcnx.Reply{Status: 403, Cause: session.N2SMError},
			sbimsg.UpdateReplyParams{N2: ownN2, N2Type: session.N2ModifyIndicationFailure}, 403,
			n2 + `"PDU_RES_MOD_IND_FAIL","error":{"status":403,"cause":"N2_SM_ERROR"}`},
	} {
		t.Run(name, func(t *testing.T) {
			m := must(sbimsg.BuildUpdateReply(c.reply, c.params))
			assert.Equal(t, c.status, m.Status)
			assertBody(t, m, `{`+c.json+`}`, c.params.N1, c.params.N2)
		})
	}
}

// TS 29.518 6.1.6.2.18.
func TestATransferTakesTheHostsContainer(t *testing.T) {
	ctx := setupContext()
	ctx.Area = session.Area{tai}
	send := func(a upcnx.Transfer, p sbimsg.TransferParams) sbimsg.Transfer {
		return must(sbimsg.ParseTransfer(must(sbimsg.BuildTransfer(a, p)), ref))
	}
	wake := upcnx.Transfer{Context: ctx, N2: session.N2SetupRequest, ARP: arp, FiveQI: 5}
	want := send(wake, sbimsg.TransferParams{})
	want.N2 = ownN2
	assert.Equal(t, want, send(wake, sbimsg.TransferParams{N2: ownN2}), "nothing else changes")
	wake.N2 = 0
	assert.Equal(t, want, send(wake, sbimsg.TransferParams{N2: ownN2, N2Type: session.N2SetupRequest}), "it is as if it were named")

	got := send(upcnx.Transfer{Context: ctx, Message: 1}, sbimsg.TransferParams{N1: n1, N2: ownN2, N2Type: session.N2ModifyRequest})
	assert.Equal(t, session.N2ModifyRequest, got.Event.N2)
	assert.Equal(t, n1, got.N1)
	assert.Equal(t, ownN2, got.N2)
}

func TestAFaultyContainerOfTheHostIsRefused(t *testing.T) {
	for want, c := range map[string]struct {
		named, ownType session.N2Type
		own            []byte
	}{
		`N2Type "none"`:                          {0, 0, ownN2},
		`N2Type "PDU_RES_SETUP_RSP"`:             {0, session.N2SetupResponse, ownN2},
		`N2Type "OTHER"`:                         {0, session.N2Other, ownN2},
		`N2Type "n2SmInfoType(99)"`:              {0, 99, ownN2},
		`N2 "": want the host's PDU_RES_MOD_REQ`: {0, session.N2ModifyRequest, nil},
		`N2 "": want the host's PDU_RES_REL_CMD`: {session.N2ReleaseCommand, session.N2ReleaseCommand, []byte{}},
		`want PDU_RES_REL_CMD, which the action`: {session.N2ReleaseCommand, session.N2ModifyRequest, ownN2},
		`body length`:                            {session.N2ReleaseCommand, 0, make([]byte, sbimsg.MaxBody)},
	} {
		refused(t, want)(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 200, N2: c.named},
			sbimsg.UpdateReplyParams{N2: c.own, N2Type: c.ownType}))
		refused(t, want)(sbimsg.BuildTransfer(upcnx.Transfer{Context: living, N2: c.named},
			sbimsg.TransferParams{N1: n1, N2: c.own, N2Type: c.ownType}))
	}
	refused(t, `N2 "PATH_SWITCH_REQ_ACK"`)(sbimsg.BuildTransfer(upcnx.Transfer{Context: living},
		sbimsg.TransferParams{N2: ownN2, N2Type: session.N2PathSwitchAcknowledge}))
}
