package paging_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

var deactivated = paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell}

// TS 29.500 5.2.7.2.
func TestA404WithoutItsCauseIsTriedAgainFirst(t *testing.T) {
	h := connected(t, paging.Config{})
	h.expect(paging.ANRelease{Link: 1}, deactivated)
	for range 2 {
		h.expect(h.answer(5, paging.UpdateAnswer{Status: 404}))
		h.after(10*time.Second, deactivated)
	}
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 404}), paging.ReleaseSession{Session: 5, Reason: paging.UnknownToSMF})
}

// TS 29.500 6.4.2.
func TestAnSMFInOverloadIsLeftAlone(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.ANRelease{Link: 1})
	h.expect(h.answer(5, paging.UpdateAnswer{Status: 503, RetryAfter: 30 * time.Second}))
	h.after(30*time.Second, deactivated)
}

// TS 29.502 5.2.2.3.6.
func TestAnAMFChangeStaysOwed(t *testing.T) {
	change := paging.Update{Session: 5, Kind: paging.KindAMFChange}
	h := newAMF(t, paging.Config{Retries: -1})
	h.expect(paging.TakeOver{Context: &paging.HandoffContext{
		Sessions: []paging.Session{on(cell, 5)}, On3GPP: paging.AccessContext{Registered: true}}}, change)
	for _, wait := range []time.Duration{30, 60, 120, 240, 480, 960} {
		h.after(10 * time.Second)
		h.after(wait*time.Second, change)
	}
	h.after(10 * time.Second)
	h.atRest()

	h.expect(paging.Forward{Ref: 1, Session: 5}, paging.Update{Session: 5, Kind: paging.KindForward, Ref: 1})
	h.expect(h.ok(5), delivered(1), change)
}

func TestAnANThatStaysSilentTwiceHasLostTheUE(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(data(1, 6, 9))
	h.after(10*time.Second, paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true})
	h.given(h.ok(6), data(2, 6, 9))
	h.after(10*time.Second, paging.ReleaseLink{Link: 1, Cause: session.NGAPRadioConnectionLost},
		paging.Update{Session: 5, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPRadioConnectionLost},
		paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Cause: session.NGAPRadioConnectionLost})
}

// TS 29.518 5.3.1.
func TestAConnectedUEIsReportedReachableForDataAtOnce(t *testing.T) {
	watch := paging.WatchReachability{Session: 6, Filter: session.ReachableForData}
	connected(t, paging.Config{}).expect(watch, paging.ReachabilityReport{Session: 6, Reachability: session.Reachable})
	idle(t, paging.Config{}).expect(watch)
}

// TS 23.501 5.38.3 and 5.38.5.
func TestVoiceIsKnownByItsPPI(t *testing.T) {
	voice := session.PPI{Value: 5, Set: true}
	h := idle(t, paging.Config{VoicePPI: voice})
	h.given(paging.ProfileChanged{Profile: paging.Profile{Restriction: paging.RestrictAllButVoice, VoicePagingCause: true}})
	packet := data(1, 5, 9)
	packet.PPI = session.PPI{Value: 1, Set: true}
	h.refuses(packet, 409, session.PagingRestricted)
	packet.PPI = voice
	h.expect(packet, reply(1, 202, session.AttemptingToReachUE), paging.Page{Attempt: 1, Attempts: 3, For: cell, Voice: true})
}

// TS 23.501 5.3.4.1.1.
func TestAHighPriorityUEIsPagedInANonAllowedArea(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(nonAllowed, paging.ProfileChanged{Profile: paging.Profile{HighPriority: true}})
	h.expect(data(1, 5, 9), reply(1, 202, session.AttemptingToReachUE), paging.Page{Attempt: 1, Attempts: 3, For: cell})
}

func TestAnActivationEndsWhenTheUEEntersANonAllowedArea(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(asks(7, 5), nonAllowed)
	h.expect(h.activating(5, 2), discarded(2),
		paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf(5), Causes: causes{5: 28}}, deactivated)
}

// TS 29.502 5.2.2.3.2.3: without the cause the SMF would not release what the AN may hold.
func TestAReminderStillSaysThatTheANWasSilent(t *testing.T) {
	unsure := paging.Update{Session: 6, Kind: paging.KindDeactivate, Access: cell, Unsure: true}
	h := connected(t, paging.Config{Retries: -1})
	h.given(data(1, 6, 9))
	h.after(10*time.Second, unsure)
	h.after(10 * time.Second)
	unsure.Cause = session.NGAPUserInactivity
	h.after(30*time.Second, unsure)
}
