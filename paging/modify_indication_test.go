package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

type containers = [session.MaxID + 1]session.Ref

// indicating returns a host whose AN has sent one Modify Indication for the active sessions 5 and 6, and for the unknown 7.
func indicating(t *testing.T) amf {
	h := connected(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(cell, 6), Active: true})
	h.expect(paging.ModifyIndication{Link: 1, Sessions: session.SetOf(5, 6, 7), Containers: containers{5: 1, 6: 2, 7: 3}}, discarded(3),
		paging.Update{Session: 5, Kind: paging.KindModify, Access: cell, Ref: 1},
		paging.Update{Session: 6, Kind: paging.KindModify, Access: cell, Ref: 2})
	h.expect(h.confirms(5, 11), delivered(1))
	return h
}

func (h amf) confirms(id session.ID, ref session.Ref) paging.UpdateAnswer {
	return h.answer(id, paging.UpdateAnswer{Status: 200, Ref: ref, N2: session.N2ModifyConfirm})
}

var confirmOf5 = paging.ModifyConfirm{Link: 1, Confirmed: session.SetOf(5), Unanswered: session.SetOf(6, 7), Containers: containers{5: 11}}

// TS 38.413 8.2.5; TS 23.502 4.14.1 steps 5 and 7.
func TestAModifyIndicationHasOneConfirm(t *testing.T) {
	h := indicating(t)
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 500, Ref: 12, N2: session.N2ModifyIndicationFailure}), delivered(2),
		paging.ModifyConfirm{Link: 1, Confirmed: session.SetOf(5), Refused: session.SetOf(6), Unanswered: session.SetOf(7),
			Containers: containers{5: 11, 6: 12}}, delivered(11), delivered(12))
	h.atRest()

	h = indicating(t)
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 403}), delivered(2), confirmOf5, delivered(11))
	h = indicating(t)
	h.expect(paging.SessionRemoved{Session: 6}, discarded(2), confirmOf5, delivered(11))
	h = indicating(t)
	h.expect(paging.ModifyIndication{Link: 1, Sessions: session.SetOf(9), Containers: containers{9: 4}}, discarded(4),
		paging.ModifyConfirm{Link: 1, Unanswered: session.SetOf(9)})
}

// The AN is told that the switch has failed, so an SMF that makes it late must not keep that tunnel.
func TestAConfirmDoesNotWaitForASilentSMF(t *testing.T) {
	h := indicating(t)
	deactivation := paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true}
	h.after(10*time.Second, confirmOf5, delivered(11), failed(2), deactivation)

	h = indicating(t)
	h.expect(h.answer(6, paging.UpdateAnswer{Status: 503, RetryAfter: time.Minute}))
	h.after(10*time.Second, confirmOf5, delivered(11), discarded(2), deactivation)
}

// A Confirm does not say which indication it answers.
func TestANewerIndicationTakesItsSessionsFromTheOlder(t *testing.T) {
	h := indicating(t)
	h.expect(paging.ModifyIndication{Link: 1, Sessions: session.SetOf(6), Containers: containers{6: 4}},
		paging.ModifyConfirm{Link: 1, Confirmed: session.SetOf(5), Unanswered: session.SetOf(7), Containers: containers{5: 11}}, delivered(11))
	h.expect(h.confirms(6, 12), delivered(2), discarded(12), paging.Update{Session: 6, Kind: paging.KindModify, Access: cell, Ref: 4})
	h.expect(h.confirms(6, 13), delivered(4),
		paging.ModifyConfirm{Link: 1, Confirmed: session.SetOf(6), Containers: containers{6: 13}}, delivered(13))

	t.Run("the older goes on waiting for its others", func(t *testing.T) {
		h := indicating(t)
		h.expect(paging.ModifyIndication{Link: 1, Sessions: session.SetOf(5), Containers: containers{5: 4}}, discarded(11),
			paging.Update{Session: 5, Kind: paging.KindModify, Access: cell, Ref: 4})
		h.expect(h.confirms(6, 12), delivered(2),
			paging.ModifyConfirm{Link: 1, Confirmed: session.SetOf(6), Unanswered: session.SetOf(7), Containers: containers{6: 12}}, delivered(12))
	})
}

// TS 23.502 4.12.2.2.
func TestAnN1MessageForAnIndicationDoesNotOvertakeARegistrationAccept(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Deregistered, paging.Connected, on(wifi, 6))
	h.given(paging.SessionAdded{Session: on(wifi, 5), Active: true},
		paging.ModifyIndication{Link: 2, Sessions: session.SetOf(5), Containers: containers{5: 1}},
		paging.Registration{Access: wifi, Link: 2, Lists: paging.Lists{Uplink: paging.ListOf(6)}})
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 200, Ref: 2, N1: true, N2: session.N2ModifyConfirm}), delivered(1),
		paging.ModifyConfirm{Link: 2, Confirmed: session.SetOf(5), Containers: containers{5: 2}}, delivered(2))
}

func TestAnIndicationEndsWithItsLink(t *testing.T) {
	h := indicating(t)
	h.expect(paging.Moved{Link: 7, Sessions: session.SetOf(5, 6)}, discarded(11))
	h.expect(h.confirms(6, 12), delivered(2), discarded(12))
	h.expect(paging.ModifyIndication{Link: 1, Sessions: session.SetOf(6), Containers: containers{6: 4}}, discarded(4))
	h.atRest()

	_, err := h.step(paging.ModifyIndication{Link: 7})
	assert.ErrorContains(t, err, "Sessions")
}
