package paging_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func relay(kind paging.UpdateKind, link paging.Link) paging.Relay {
	return paging.Relay{Kind: kind, Link: link, Ref: 1, Session: 5}
}

// TS 23.502 4.3.4.2 steps 3a and 3d.
func TestTheAnswerToARelayGoesToTheANThatHoldsTheSession(t *testing.T) {
	release := paging.UpdateAnswer{Status: 200, Ref: 2, N1: true, N2: session.N2ReleaseCommand}
	for request, update := range map[paging.Relay]string{
		relay(paging.KindUplink, 2):  "Update session=5 uplink ref=1", // over the other access
		relay(paging.KindRelease, 0): "Update session=5 release ref=1",
	} {
		h := connected(t, paging.Config{})
		h.given(paging.Registration{Access: wifi, Link: 2})
		h.expect(request, update)
		h.expect(h.answer(5, release), "Free ref=1 delivered", "Deliver session=5 link=1 ref=2 PDU_RES_REL_CMD", "Free ref=2 delivered")
	}
}

func TestTheANsPartInAModificationIsRepeatedUnlessItsConnectionHasEnded(t *testing.T) {
	const update = "Update session=5 modify 3gpp ref=1"
	connected(t, paging.Config{}).expect(relay(paging.KindModify, 9), "Free ref=1 discarded")

	h := connected(t, paging.Config{})
	h.expect(relay(paging.KindModify, 1), update)
	h.after(10*time.Second, update)
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, Ref: 2, N2: session.N2ModifyConfirm}),
		"Free ref=1 delivered", "Deliver session=5 link=1 ref=2 PDU_RES_MOD_CFM", "Free ref=2 delivered")
}

// TS 23.502 4.9.2.2. The SMF need not name the target.
func TestAMoveAtTheUEsRequest(t *testing.T) {
	moving := func(t *testing.T) amf {
		h := connected(t, paging.Config{})
		h.given(paging.Registration{Access: wifi, Link: 2}, paging.ContextEstablished{Link: 2})
		h.expect(relay(paging.KindMove, 2), "Update session=5 move non-3gpp ref=1")
		h.given(h.ok(5))
		accept := data(2, 5, 9)
		accept.N1 = true
		h.expect(accept, "Reply ref=2 200 N1_N2_TRANSFER_INITIATED", "Deliver session=5 link=2 ref=2 PDU_RES_SETUP_REQ", "Free ref=2 delivered")
		return h
	}
	t.Run("leaves the old connection to the SMF", func(t *testing.T) {
		moving(t).expect(setUp(2, 3, 5), "Update session=5 set-up non-3gpp ref=3")
	})
	t.Run("that is refused leaves the session where it was", func(t *testing.T) {
		h, refusal := moving(t), setUp(2, 3, 5)
		refusal.Results[0].Failed = true
		h.given(refusal)
		h.given(h.ok(5))
		h.expect(signalling(1, 5), initiated, "Deliver session=5 link=1 ref=1 N1", "Free ref=1 delivered")
	})
	t.Run("that is not answered costs both tunnels", func(t *testing.T) {
		h := moving(t)
		h.after(10*time.Second, "Update session=5 deactivate non-3gpp unsure")
		h.expect(h.ok(5), "Update session=5 deactivate 3gpp unsure")
	})
}
