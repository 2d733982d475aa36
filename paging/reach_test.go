package paging_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func classed(ref session.Ref, class paging.Class) paging.Transfer {
	return paging.Transfer{Ref: ref, Class: class, N1: class != paging.ClassNRPPa}
}

// TS 29.518 5.2.2.3.1.2; TS 23.501 5.3.4.1.1; TS 24.501 5.3.5.2.
func TestDecideWithoutASession(t *testing.T) {
	type s = paging.Situation
	const i, c = paging.Idle, paging.Connected
	for situation, want := range map[s][3]paging.Decision{ // for Service, Mobility and Positioning
		{On3GPP: c, OnNon3GPP: c}:               {deliver3GPP, deliver3GPP, deliver3GPP},
		{On3GPP: c, OnNon3GPP: c, Access: wifi}: {deliverNon3GPP, deliverNon3GPP, deliver3GPP},
		{On3GPP: c, OnNon3GPP: i, Access: wifi}: {unreachable, unreachable, deliver3GPP},
		{On3GPP: i, OnNon3GPP: c}:               {deliverNon3GPP, deliverNon3GPP, page3GPP},
		{On3GPP: i, OnNon3GPP: c, Access: cell}: {page3GPP, page3GPP, page3GPP},
		{On3GPP: i, OnNon3GPP: i}:               {page3GPP, page3GPP, page3GPP},
		{OnNon3GPP: i}:                          {unreachable, unreachable, unreachable},
		{On3GPP: i, MICO: true}:                 {unreachable, unreachable, unreachable},
		{On3GPP: i, NonAllowedArea: true}:       {outOfArea, page3GPP, outOfArea},
		{On3GPP: c, NonAllowedArea: true}:       {deliver3GPP, deliver3GPP, deliver3GPP},
	} {
		for n, content := range []paging.Content{paging.Service, paging.Mobility, paging.Positioning} {
			situation.Content = content
			assert.Equal(t, want[n], must(paging.Decide(situation, paging.Policy{})), "%+v", situation)
		}
	}
}

// TS 23.502 4.2.3.3.
func TestOnePageServesEveryReason(t *testing.T) {
	h := idle(t, paging.Config{})
	h.expect(classed(1, paging.ClassSMS), attempting, firstPage)
	h.expect(signalling(2, 5), reply(2, 202, session.AttemptingToReachUE))
	h.expect(classed(3, paging.ClassNRPPa), reply(3, 202, session.AttemptingToReachUE))
	h.expect(paging.Reach{Ref: 4})
	h.expect(paging.EnableReachability{Ref: 5, Session: 6})
	h.expect(paging.SessionRemoved{Session: 6})
	h.expect(responds(7), paging.ServiceAccept{Access: cell, Link: 7, Paged: true, Status: paging.ListOf(5)},
		paging.Deliver{Access: cell, Link: 7, Ref: 1, Class: paging.ClassSMS}, delivered(1),
		paging.Deliver{Session: 5, Access: cell, Link: 7, Ref: 2}, delivered(2),
		paging.Deliver{Access: cell, Link: 7, Ref: 3, Class: paging.ClassNRPPa}, delivered(3),
		paging.Reached{Ref: 4, Access: cell, Link: 7}, paging.Reached{Ref: 5, Access: cell, Link: 7})
	h.expect(paging.Reach{Ref: 6}, paging.Reached{Ref: 6, Access: cell, Link: 7})
	h.atRest()
}

// TS 29.518 5.2.2.3.2, 5.4.2.2.
func TestAnUnansweredPageFailsEveryReason(t *testing.T) {
	h := idle(t, paging.Config{Pages: 1, Policy: paging.Policy{Async: true}})
	h.expect(paging.EnableReachability{Ref: 1}, paging.Page{Attempt: 1, Attempts: 1, For: cell})
	h.after(4*time.Second, paging.Reached{Ref: 1, Cause: paging.NotResponding})

	h = idle(t, paging.Config{Pages: 1})
	h.given(classed(1, paging.ClassLPP))
	h.after(4*time.Second, paging.TransferFailure{Ref: 1, Cause: session.UENotResponding}, failed(1))
}

// TS 29.518 6.3.7.3.
func TestWhyAUEIsNotReached(t *testing.T) {
	rejects := responds(7)
	rejects.RejectPaging = true
	for _, c := range []struct {
		before, after paging.Event
		want          paging.Reached
		status        session.Status
	}{
		{before: nonAllowed, want: paging.Reached{Cause: paging.InNonAllowedArea}, status: 403},
		{before: paging.Deregistration{Access: cell}, want: paging.Reached{Cause: paging.NotRegistered}, status: 403},
		{after: paging.Deregistration{Access: cell}, want: paging.Reached{Cause: paging.NotRegistered}, status: 403},
		{after: paging.PageFailed{}, want: paging.Reached{Cause: paging.UnableToPage}, status: 403},
		{after: paging.Leave{}, want: paging.Reached{Cause: paging.RegistrationOngoing}, status: 409},
		{before: paging.ProcedureStarted{Procedure: paging.Registering}, want: paging.Reached{Cause: paging.RegistrationOngoing},
			status: 409},
		{after: rejects, want: paging.Reached{Cause: paging.PagingRestricted}, status: 409},
		{before: paging.ProfileChanged{Profile: paging.Profile{Restriction: paging.RestrictAll}},
			want: paging.Reached{Cause: paging.PagingRestricted}, status: 409},
		{before: paging.ProfileChanged{Profile: paging.Profile{MICO: true, PeriodicUpdate: time.Hour}},
			want: paging.Reached{Cause: paging.NotReachable, MaxWait: time.Hour}, status: 504},
	} {
		h := idle(t, paging.Config{})
		var actions []paging.Action
		for _, ev := range []paging.Event{c.before, paging.EnableReachability{ExtendedBuffering: true}, c.after} {
			if ev != nil {
				actions = must(h.step(ev))
			}
		}
		assert.Contains(t, actions, c.want)
		assert.Equal(t, c.status, c.want.Cause.Status())
		assert.Equal(t, c.want.Cause.String(), c.want.Cause.N11())
	}
	assert.Empty(t, paging.ReachCause(0).N11()+paging.Class(0).N11())
	assert.Equal(t, "UPDP", paging.ClassUEPolicy.N11())
}

func TestTheAMFsOwnSignallingWaitsForAProcedure(t *testing.T) {
	h := connected(t, paging.Config{})
	h.given(paging.ProcedureStarted{Procedure: paging.HandingOver})
	h.expect(paging.Reach{Ref: 1})
	h.expect(paging.Moved{Link: 3, Sessions: session.SetOf(5)}, paging.Reached{Ref: 1, Access: cell, Link: 3})
}

// TS 29.518 5.2.2.3.1.2.
func TestOnlyPagingTurnsALowerPriorityAway(t *testing.T) {
	h := withUE(t, paging.Config{}, paging.Connected, paging.Idle, on(wifi, 5), on(wifi, 6))
	h.given(data(1, 5, 2))
	h.expect(data(2, 6, 9), reply(2, 202, session.AttemptingToReachUE))

	h = withUE(t, paging.Config{}, paging.Idle, paging.Deregistered, on(cell, 5),
		paging.Session{ID: 6, Access: cell, Voice: true})
	h.given(paging.ProfileChanged{Profile: paging.Profile{VoicePagingCause: true}}, data(1, 5, 2))
	h.expect(data(2, 6, 9), reply(2, 202, session.AttemptingToReachUE),
		paging.Page{Attempt: 1, Attempts: 3, For: cell, Voice: true})
}

// TS 23.502 4.2.4.2 step 0.
func TestTheAMFsOwnSignallingPagesAnIdleUE(t *testing.T) {
	h := idle(t, paging.Config{})
	h.expect(paging.Reach{Ref: 1}, firstPage)
	h.expect(responds(7), paging.ServiceAccept{Access: cell, Link: 7, Paged: true}, paging.Reached{Ref: 1, Access: cell, Link: 7})
	h.atRest()
}

// TS 29.518 5.2.2.3.1.2; TS 23.501 5.3.4.1.1: a UE policy counts as mobility management.
func TestEveryClassPagesAndOnlyAUEPolicyPassesANonAllowedArea(t *testing.T) {
	for _, class := range []paging.Class{
		paging.ClassSMS, paging.ClassLPP, paging.ClassLCS, paging.ClassUEPolicy, paging.ClassNRPPa,
	} {
		h := idle(t, paging.Config{})
		h.expect(classed(1, class), attempting, firstPage)
		h.expect(responds(7), paging.ServiceAccept{Access: cell, Link: 7, Paged: true},
			paging.Deliver{Access: cell, Link: 7, Ref: 1, Class: class}, delivered(1))

		h = idle(t, paging.Config{})
		h.given(nonAllowed)
		if class == paging.ClassUEPolicy {
			h.expect(classed(1, class), attempting, firstPage)
		} else {
			h.refuses(classed(1, class), 403, session.UEInNonAllowedArea)
		}
	}
}

// TS 29.518 5.4.2.2.1 step 2b.
func TestEnableReachabilityHasTheWaitingTimeWithoutExtendedBuffering(t *testing.T) {
	h := idle(t, paging.Config{})
	h.given(paging.ProfileChanged{Profile: paging.Profile{MICO: true, PeriodicUpdate: time.Hour}})
	h.expect(paging.EnableReachability{Ref: 1}, paging.Reached{Ref: 1, Cause: paging.NotReachable, MaxWait: time.Hour})
}
