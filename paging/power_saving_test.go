package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// opensSoon is a UE whose window of 5 s opens 10 s after the start.
var opensSoon = paging.ProfileChanged{Profile: paging.Profile{
	EDRX: paging.EDRX{Cycle: time.Minute, Window: 5 * time.Second, Offset: 10 * time.Second},
}}

// TS 29.518 5.2.2.3.1.2; TS 24.501 5.6.2.2.1.
func TestTheDeferredPageSaysWhatItIsForAndKeepsToTheWindow(t *testing.T) {
	h := withUE(t, paging.Config{PagingPriority: map[uint8]uint8{2: 3}}, paging.Idle, paging.Idle, on(wifi, 5))
	h.given(opensSoon)
	assert.Equal(t, session.UENotReachable, h.causeFor(data(1, 5, 2)))
	h.after(10*time.Second, paging.Page{Attempt: 1, Attempts: 3, For: wifi, Priority: 3})
	h.after(4*time.Second, paging.Page{Attempt: 2, Attempts: 3, For: wifi, Priority: 3})
	h.after(4 * time.Second)
	h.atRest()
}

// TS 23.501 5.31.7.2.1.
func TestAShortCycleNeedsNoWindow(t *testing.T) {
	const cycle = 10240 * time.Millisecond
	h := idle(t, paging.Config{})
	h.given(paging.ProfileChanged{Profile: paging.Profile{EDRX: paging.EDRX{Cycle: cycle}}})
	h.expect(data(1, 5, 9), attempting, firstPage)
	h.after(cycle+4*time.Second, paging.Page{Attempt: 2, Attempts: 3, For: cell})
	assert.Error(t, paging.Profile{EDRX: paging.EDRX{Cycle: 2 * cycle}}.Validate())
}

// TS 23.501 5.31.7.2.1: eDRX comes back with the release. TS 23.501 5.4.1.3: MICO does not.
func TestAnEmergencySessionKeepsTheUEAwake(t *testing.T) {
	for profile, afterwards := range map[paging.ProfileChanged]session.TransferCause{
		opensSoon: session.UENotReachable, {Profile: paging.Profile{MICO: true}}: session.AttemptingToReachUE,
	} {
		h := idle(t, paging.Config{})
		h.given(profile, paging.SessionAdded{Session: paging.Session{ID: 7, Access: cell, Emergency: true}})
		h.expect(data(1, 7, 9), attempting, firstPage)
		h.given(paging.SessionRemoved{Session: 7})
		assert.Equal(t, afterwards, h.causeFor(data(2, 5, 9)))
	}
}

// TS 23.502 4.2.3.3 step 3b.
func TestSleepCountsBeforeTheArea(t *testing.T) {
	h, transfer := idle(t, paging.Config{}), data(1, 5, 9)
	transfer.ExtendedBuffering = true
	h.given(nonAllowed, paging.ProfileChanged{Profile: paging.Profile{MICO: true, PeriodicUpdate: time.Minute}})
	h.expect(transfer,
		paging.Reply{Ref: 1, Result: session.TransferResult{Status: 504, Cause: session.UENotReachable, MaxWait: time.Minute}},
		discarded(1))
	h.given(opensSoon)
	h.expect(transfer,
		paging.Reply{Ref: 1,
			Result: session.TransferResult{Status: 504, Cause: session.UENotReachable, MaxWait: 10 * time.Second}},
		discarded(1))
	h.atRest() // it may not be paged there
}
