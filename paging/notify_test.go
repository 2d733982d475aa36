package paging_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// TS 23.501 5.6.8; TS 24.501 5.6.3.
func TestT3565RepeatsTheNotificationAndThenFails(t *testing.T) {
	notification := paging.Notification{Link: 1, Over: cell, For: wifi}
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.expect(data(1, 6, 9), attempting, notification)
	h.expect(paging.PageFailed{})
	for range 4 {
		h.after(6*time.Second, notification)
	}
	h.after(6*time.Second, failure(6, session.UENotResponding)...)
	h.atRest()
}

// notified returns a host that has notified its UE over non-3GPP access for session 5.
func notified(t *testing.T, cfg paging.Config) amf {
	cfg.NotifyOverNon3GPP = true
	h := withUE(t, cfg, paging.Idle, paging.Connected, on(cell, 5), on(cell, 6))
	h.expect(data(1, 5, 9), attempting, paging.Notification{Link: 2, Over: wifi, For: cell})
	return h
}

// TS 23.502 4.2.3.3 steps 4c and 6.
func TestNotificationOverNon3GPP(t *testing.T) {
	t.Run("is answered over 3GPP", func(t *testing.T) {
		h := notified(t, paging.Config{})
		h.expect(responds(7), discarded(1), paging.Update{Session: 5, Kind: paging.KindActivate, Access: cell})
		h.expect(h.activating(5, 2),
			paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true},
			delivered(2), paging.ServiceAccept{Access: cell, Link: 7})
	})
	t.Run("falls back to paging, and is tried again next time", func(t *testing.T) {
		h := notified(t, paging.Config{T3565: time.Second, Notifications: 2, Pages: 1})
		h.after(time.Second, paging.Notification{Link: 2, Over: wifi, For: cell})
		h.after(time.Second, paging.Page{Attempt: 1, Attempts: 1, For: cell})
		h.after(4*time.Second, failure(5, session.UENotResponding)...)
		h.expect(data(1, 5, 9), attempting, paging.Notification{Link: 2, Over: wifi, For: cell})
	})
	t.Run("fails with NoPagingFallback", func(t *testing.T) {
		h := notified(t, paging.Config{Notifications: 1, NoPagingFallback: true})
		h.after(6*time.Second, failure(5, session.UENotResponding)...)
	})
	t.Run("gives way to paging when its connection ends", func(t *testing.T) {
		notified(t, paging.Config{}).expect(paging.ANRelease{Link: 2}, firstPage)
	})
	t.Run("gives way to paging for voice", func(t *testing.T) {
		h := notified(t, paging.Config{})
		h.given(paging.SessionAdded{Session: paging.Session{ID: 6, Access: cell, Voice: true}},
			paging.ProfileChanged{Profile: paging.Profile{VoicePagingCause: true}})
		h.expect(data(2, 6, 2), reply(2, 202, session.AttemptingToReachUE),
			paging.Page{Attempt: 1, Attempts: 3, For: cell, Voice: true})
	})
}

// TS 24.501 5.6.3.2: the response is negative, and its status is of the 3GPP sessions.
func TestNotificationResponse(t *testing.T) {
	h := notified(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(wifi, 7)})
	h.expect(paging.NotificationResponse{Status: paging.ListOf(5)},
		paging.ReleaseSession{Session: 6, Reason: paging.StatusMismatch},
		paging.TransferFailure{Session: 5, Ref: 1, Cause: session.UENotResponding}, failed(1))
	h.atRest()
	h.expect(paging.NotificationResponse{})
}

func TestANotificationOver3GPPBecomesAPageAtTheANRelease(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.given(data(1, 6, 9))
	h.expect(paging.ANRelease{Link: 1}, paging.Page{Attempt: 1, Attempts: 3, For: wifi})
}

// TS 24.501 5.6.1.1: the UE starts no second Service Request while one is running.
func TestANotificationWaitsForTheServiceAccept(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6))
	h.given(asks(7, 5))
	h.expect(data(1, 6, 9), attempting)
	h.expect(h.activating(5, 2),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2, N2: session.N2SetupRequest, InitialContext: true},
		delivered(2), paging.ServiceAccept{Access: cell, Link: 7, Reactivation: paging.ListOf()},
		paging.Notification{Link: 7, Over: cell, For: wifi})
}
