package sbimsg_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// serve steps an active connection with a request, has the UPF accept what follows, and returns the answer.
func serve(t *testing.T, ctx *upcnx.Context, request sbimsg.Message) (*upcnx.Conn, sbimsg.Update, sbimsg.Message) {
	t.Helper()
	conn := must(upcnx.New(nil, *ctx, upcnx.Serving{}))
	var reply upcnx.Reply
	var step func(upcnx.Event)
	step = func(ev upcnx.Event) {
		for _, action := range must(conn.Step(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), ev)) {
			switch a := action.(type) {
			case upcnx.UpdateDownlink:
				step(upcnx.DownlinkUpdated{Token: a.Token, Outcome: upcnx.Accepted})
			case upcnx.Reply:
				reply = a
			}
		}
	}
	step(upcnx.SetupResponse{Tunnel: anTunnel})
	require.Equal(t, upcnx.Activated, conn.State())

	u := must(sbimsg.ParseUpdate(request, ref))
	if u.Event != nil {
		step(u.Event)
	} else {
		step(u.Procedure)
	}
	require.Equal(t, ref, reply.Ref)
	return &conn, u, must(sbimsg.BuildUpdateReply(reply, sbimsg.UpdateReplyParams{}))
}

// TS 29.502 5.2.2.3.2.3, and its note on a release response that no command has asked for.
func TestAReleaseResponseDeactivatesOnlyBesideDeactivated(t *testing.T) {
	conn, _, answer := serve(t, setupContext(), withN2(`"upCnxState":"DEACTIVATED",`, "PDU_RES_REL_RSP", []byte{0}))
	assert.Equal(t, plain(200, `{"upCnxState":"DEACTIVATED"}`), answer)
	assert.Zero(t, conn.Tunnel())

	conn, _, answer = serve(t, setupContext(), withN2("", "PDU_RES_REL_RSP", []byte{0}))
	assert.Equal(t, plain(200, `{"upCnxState":"ACTIVATED"}`), answer)
	assert.Equal(t, anTunnel, conn.Tunnel())
}

// TS 29.502 5.2.2.3.7: the AN gives one flow to a secondary node.
func TestAModifyIndicationGetsItsConfirm(t *testing.T) {
	ctx, moved := setupContext(), session.Tunnel{IPv4: anTunnel.IPv4, TEID: 7}
	ctx.Flows = append(ctx.Flows, session.Flow{QFI: 2, FiveQI: 9, ARP: arp})
	further := []ngapie.FlowTunnel{secondEnd}
	conn, u, answer := serve(t, ctx, withN2("", "PDU_RES_MOD_IND",
		encode(ngapie.ModifyIndication{Tunnel: moved, Flows: flow1, Additional: further})))

	assert.Equal(t, moved, conn.Tunnel())
	assert.Equal(t, further, u.Additional, "for the host")
	assert.EqualValues(t, 200, answer.Status)
	assertBody(t, answer, `{"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":"PDU_RES_MOD_CFM"}`, nil,
		encode(ngapie.ModifyConfirm{Tunnel: ctx.Uplink, Flows: flow1 | secondEnd.Flows}))
}

// TS 29.502 5.2.2.3.7 step 2b.
func TestARefusedModifyIndicationHasItsContainer(t *testing.T) {
	answer := must(sbimsg.BuildUpdateReply(upcnx.Reply{Status: 403, Cause: session.N2SMError,
		N2: session.N2ModifyIndicationFailure, NGAPCause: session.NGAPReleaseByCore}, sbimsg.UpdateReplyParams{}))
	assert.EqualValues(t, 403, answer.Status)
	assertBody(t, answer, `{"error":{"status":403,"cause":"N2_SM_ERROR"},"n2SmInfo":{"contentId":"n2"},"n2SmInfoType":"PDU_RES_MOD_IND_FAIL"}`,
		nil, encode(ngapie.ModifyIndicationFailure{Cause: session.NGAPReleaseByCore}))
}
