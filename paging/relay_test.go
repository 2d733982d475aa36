package paging_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func relay(kind paging.UpdateKind, link paging.Link) paging.Relay {
	return paging.Relay{Kind: kind, Link: link, Ref: 1, Session: 5}
}

// TS 23.502 4.3.4.2 steps 3a and 3d.
func TestTheAnswerToARelayGoesToTheANThatHoldsTheSession(t *testing.T) {
	release := paging.UpdateAnswer{Status: 200, Ref: 2, N1: true, N2: session.N2ReleaseCommand}
	for request, update := range map[paging.Relay]paging.Update{
		relay(paging.KindUplink, 2):  {Session: 5, Kind: paging.KindUplink, Ref: 1, OverNon3GPP: true},
		relay(paging.KindRelease, 0): {Session: 5, Kind: paging.KindRelease, Ref: 1},
	} {
		h := connected(t, paging.Config{})
		h.given(paging.Registration{Access: wifi, Link: 2})
		h.expect(request, update)
		h.expect(h.answer(5, release), delivered(1),
			paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 2, N2: session.N2ReleaseCommand}, delivered(2))
	}
}

func TestTheANsPartInAModificationIsRepeatedUnlessItsConnectionHasEnded(t *testing.T) {
	update := paging.Update{Session: 5, Kind: paging.KindModify, Access: cell, Ref: 1}
	connected(t, paging.Config{}).expect(relay(paging.KindModify, 9), discarded(1))

	h := connected(t, paging.Config{})
	h.expect(relay(paging.KindModify, 1), update)
	h.after(10*time.Second, update)
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, Ref: 2, N2: session.N2ModifyConfirm}),
		delivered(1), paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 2, N2: session.N2ModifyConfirm}, delivered(2))
}

// TS 23.502 4.9.2.2. The SMF need not name the target.
func TestAMoveAtTheUEsRequest(t *testing.T) {
	moving := func(t *testing.T) amf {
		h := connected(t, paging.Config{})
		h.given(paging.Registration{Access: wifi, Link: 2}, paging.ContextEstablished{Link: 2})
		h.expect(relay(paging.KindMove, 2), paging.Update{Session: 5, Kind: paging.KindMove, Access: wifi, Ref: 1})
		h.given(h.ok(5))
		accept := data(2, 5, 9)
		accept.N1 = true
		h.expect(accept, reply(2, 200, session.TransferInitiated),
			paging.Deliver{Session: 5, Access: wifi, Link: 2, Ref: 2, N2: session.N2SetupRequest}, delivered(2))
		return h
	}
	t.Run("leaves the old connection to the SMF", func(t *testing.T) {
		moving(t).expect(setUp(2, 3, 5), paging.Update{Session: 5, Kind: paging.KindSetupResponse, Access: wifi, Ref: 3})
	})
	t.Run("that is refused leaves the session where it was", func(t *testing.T) {
		h, refusal := moving(t), setUp(2, 3, 5)
		refusal.Results[0].Failed = true
		h.given(refusal)
		answer := h.ok(5)
		answer.State = session.Activated // on the old access, so there is nothing to deactivate
		h.expect(answer, delivered(3))
		h.expect(signalling(1, 5), initiated, paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1}, delivered(1))
	})
	t.Run("that is not answered costs both tunnels", func(t *testing.T) {
		h := moving(t)
		h.after(10*time.Second, paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: wifi, Unsure: true})
		h.expect(h.ok(5), paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
	})
}

// TS 23.502 4.9.2.1: the UE has changed its mind, so a setup request with an N1 message is no accept of a move.
func TestARequestOverTheOwnAccessEndsAMove(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Connected, on(cell, 5))
	for _, link := range []paging.Link{2, 1} {
		h.given(relay(paging.KindMove, link))
		h.given(h.ok(5))
	}
	h.expect(paging.Transfer{Ref: 1, Session: 5, N1: true, N2: session.N2SetupRequest}, initiated,
		paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 1, N2: session.N2SetupRequest, InitialContext: true}, delivered(1))
}

// TS 29.502 5.2.2.3.1 step 2b.
func TestAnErrorWithAPayloadIsTheSMFsOwnAnswer(t *testing.T) {
	for _, status := range []session.Status{400, 404, 408, 429, 500, 503, 504} {
		h := connected(t, paging.Config{})
		h.given(relay(paging.KindUplink, 1))
		h.expect(h.answer(5, paging.UpdateAnswer{Status: status, Ref: 2, N1: true, RetryAfter: time.Minute}),
			delivered(1), paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 2}, delivered(2))
		h.atRest()

		h.given(relay(paging.KindModify, 1))
		h.expect(h.answer(5, paging.UpdateAnswer{Status: status, Ref: 2, N2: session.N2ModifyIndicationFailure}), delivered(1),
			paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 2, N2: session.N2ModifyIndicationFailure}, delivered(2))
		h.atRest()
	}
}

// TS 29.502 5.2.2.3.1 step 2b.
func TestTheUEGetsTheRejectOfAnSMFThatHasLostTheSession(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(relay(paging.KindUplink, 1))
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 404, Cause: session.SMContextNotFound, Ref: 2, N1: true}),
		delivered(1), paging.Deliver{Session: 5, Access: cell, Link: 1, Ref: 2}, delivered(2),
		paging.ReleaseResources{Session: 5, Link: 1}, paging.ReleaseSession{Session: 5, Reason: paging.UnknownToSMF})
}

func TestTheAnswersThatWaitForTheANAreBounded(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9))
	var want []paging.Action
	for ref := session.Ref(100); ref < 140; ref++ {
		h.given(paging.Relay{Kind: paging.KindUplink, Link: 1, Ref: 1, Session: 6})
		command := h.answer(6, paging.UpdateAnswer{Status: 200, Ref: ref, N1: true, N2: session.N2ModifyRequest})
		if ref >= 116 {
			h.expect(command, delivered(1), discarded(ref))
			continue
		}
		h.expect(command, delivered(1))
		want = append(want, paging.Deliver{Session: 6, Access: cell, Link: 1, Ref: ref, N2: session.N2ModifyRequest}, delivered(ref))
	}
	h.expect(setUp(1, 2, 6), append(want, paging.Update{Session: 6, Kind: paging.KindSetupResponse, Access: cell, Ref: 2})...)
}

// TS 29.502 5.2.2.3.11.
func TestAReleaseHasItsCause(t *testing.T) {
	h := connected(t, paging.Config{})
	update := paging.Update{Session: 5, Kind: paging.KindRelease, Ref: 1, ReleaseCause: session.CauseDuplicateSessionID}
	h.expect(paging.Relay{Kind: paging.KindRelease, Ref: 1, Session: 5, Cause: session.CauseDuplicateSessionID}, update)
	h.after(10*time.Second, update)

	for _, wrong := range []paging.Relay{
		{Kind: paging.KindRelease, Session: 5, Cause: "duplicate id"},
		{Kind: paging.KindRelease, Session: 5, Cause: session.RequestCause(strings.Repeat("A", 65))},
		{Kind: paging.KindUplink, Session: 5, Link: 1, Cause: session.CauseDuplicateSessionID},
	} {
		_, err := h.step(wrong)
		assert.ErrorContains(t, err, "Cause")
	}
}

// TS 29.571 5.4.4.7.
func TestAnUpdateThatNamesNoAccessSaysWhichLocationItNeeds(t *testing.T) {
	for ev, kind := range map[paging.Event]paging.UpdateKind{
		relay(paging.KindUplink, 2): paging.KindUplink, relay(paging.KindRelease, 0): paging.KindRelease,
		paging.Forward{Ref: 1, Session: 5}: paging.KindForward,
	} {
		h := withUE(t, paging.Config{}, paging.Connected, paging.Connected, on(wifi, 5))
		h.expect(ev, paging.Update{Session: 5, Kind: kind, Ref: 1, OverNon3GPP: true})
	}
	h := withUE(t, paging.Config{}, paging.Connected, paging.Connected, on(wifi, 5))
	h.expect(relay(paging.KindUplink, 1), paging.Update{Session: 5, Kind: paging.KindUplink, Ref: 1})
}
