package paging_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/paging"
)

// TS 23.501 5.6.8; TS 24.501 5.6.3.
func TestT3565RepeatsTheNotificationAndThenFails(t *testing.T) {
	const notification = "Notification link=1 over=3gpp for=non-3gpp"
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.expect(data(1, 6, 9), attempting, notification)
	h.expect(paging.PageFailed{})
	for range 4 {
		h.after(6*time.Second, notification)
	}
	h.after(6*time.Second, failure(6, "UE_NOT_RESPONDING")...)
	h.atRest()
}

// notified returns a host that has notified its UE over non-3GPP access for session 5.
func notified(t *testing.T, cfg paging.Config) amf {
	cfg.NotifyOverNon3GPP = true
	h := withUE(t, cfg, paging.Idle, paging.Connected, on(cell, 5), on(cell, 6))
	h.expect(data(1, 5, 9), attempting, "Notification link=2 over=non-3gpp for=3gpp")
	return h
}

// TS 23.502 4.2.3.3 steps 4c and 6.
func TestNotificationOverNon3GPP(t *testing.T) {
	t.Run("is answered over 3GPP", func(t *testing.T) {
		h := notified(t, paging.Config{})
		h.expect(responds(7), "Free ref=1 discarded", "Update session=5 activate 3gpp")
		h.expect(h.activating(5, 2), "Deliver session=5 link=7 ref=2 PDU_RES_SETUP_REQ initial-context",
			"Free ref=2 delivered", "ServiceAccept link=7")
	})
	t.Run("falls back to paging, and is tried again next time", func(t *testing.T) {
		h := notified(t, paging.Config{T3565: time.Second, Notifications: 2, Pages: 1})
		h.after(time.Second, "Notification link=2 over=non-3gpp for=3gpp")
		h.after(time.Second, "Page 1/1 for=3gpp")
		h.after(4*time.Second, failure(5, "UE_NOT_RESPONDING")...)
		h.expect(data(1, 5, 9), attempting, "Notification link=2 over=non-3gpp for=3gpp")
	})
	t.Run("fails with NoPagingFallback", func(t *testing.T) {
		h := notified(t, paging.Config{Notifications: 1, NoPagingFallback: true})
		h.after(6*time.Second, failure(5, "UE_NOT_RESPONDING")...)
	})
	t.Run("gives way to paging when its connection ends", func(t *testing.T) {
		notified(t, paging.Config{}).expect(paging.ANRelease{Link: 2}, firstPage)
	})
	t.Run("gives way to paging for voice", func(t *testing.T) {
		h := notified(t, paging.Config{})
		h.given(paging.SessionAdded{Session: paging.Session{ID: 6, Access: cell, Voice: true}},
			paging.ProfileChanged{Profile: paging.Profile{VoicePagingCause: true}})
		h.expect(data(2, 6, 2), "Reply ref=2 202 ATTEMPTING_TO_REACH_UE", "Page 1/3 for=3gpp voice")
	})
}

// TS 24.501 5.6.3.2: the response is negative, and its status is of the 3GPP sessions.
func TestNotificationResponse(t *testing.T) {
	h := notified(t, paging.Config{})
	h.given(paging.SessionAdded{Session: on(wifi, 7)})
	h.expect(paging.NotificationResponse{Status: paging.ListOf(5)}, "ReleaseSession session=6 status-mismatch",
		"TransferFailure session=5 ref=1 UE_NOT_RESPONDING", "Free ref=1 failed")
	h.atRest()
	h.expect(paging.NotificationResponse{})
}

func TestANotificationOver3GPPBecomesAPageAtTheANRelease(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 6))
	h.given(data(1, 6, 9))
	h.expect(paging.ANRelease{Link: 1}, "Page 1/3 for=non-3gpp")
}

// TS 24.501 5.6.1.1: the UE starts no second Service Request while one is running.
func TestANotificationWaitsForTheServiceAccept(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Idle, paging.Idle, on(cell, 5), on(wifi, 6))
	h.given(asks(7, 5))
	h.expect(data(1, 6, 9), attempting)
	h.expect(h.activating(5, 2), "Deliver session=5 link=7 ref=2 PDU_RES_SETUP_REQ initial-context",
		"Free ref=2 delivered", "ServiceAccept link=7 failed={}", "Notification link=7 over=3gpp for=non-3gpp")
}
