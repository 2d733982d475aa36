package paging_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func rejected(status session.Status, cause session.TransferCause) paging.Decision {
	return paging.Decision{Verdict: paging.VerdictReject, Status: status, Cause: cause}
}

const reaching = session.AttemptingToReachUE

var (
	deliver3GPP    = paging.Decision{Verdict: paging.VerdictDeliver, Over: cell, Status: 200, Cause: session.TransferInitiated}
	deliverNon3GPP = paging.Decision{Verdict: paging.VerdictDeliver, Over: wifi, Status: 200, Cause: session.TransferInitiated}
	page3GPP       = paging.Decision{Verdict: paging.VerdictPage, Over: cell, For: cell, Status: 202, Cause: reaching}
	pageNon3GPP    = paging.Decision{Verdict: paging.VerdictPage, Over: cell, For: wifi, Status: 202, Cause: reaching}
	notify3GPP     = paging.Decision{Verdict: paging.VerdictNotify, Over: wifi, For: cell, Status: 202, Cause: reaching}
	notifyNon3GPP  = paging.Decision{Verdict: paging.VerdictNotify, Over: cell, For: wifi, Status: 202, Cause: reaching}
	unreachable    = rejected(504, session.UENotReachable)
	outOfArea      = rejected(403, session.UEInNonAllowedArea)
)

// accessTable is TS 23.502 4.2.3.3 steps 3b and 4, for an ordinary UE at one AMF. A column of states
// holds the initials of those that fit.
var accessTable = []struct {
	access            session.Access
	on3GPP, onNon3GPP string
	data, signalling  paging.Decision
}{
	{cell, "c", "dic", deliver3GPP, deliver3GPP},
	{cell, "i", "dic", page3GPP, page3GPP},
	{cell, "d", "dic", unreachable, unreachable},
	{wifi, "dic", "c", deliverNon3GPP, deliverNon3GPP},
	{wifi, "c", "i", notifyNon3GPP, deliver3GPP},
	{wifi, "i", "i", pageNon3GPP, pageNon3GPP},
	{wifi, "d", "i", unreachable, unreachable},
	{wifi, "dic", "d", unreachable, unreachable},
}

func ordinaryDecision(s paging.Situation) paging.Decision {
	for _, row := range accessTable {
		if row.access == s.Access && strings.Contains(row.on3GPP, s.On3GPP.String()[:1]) &&
			strings.Contains(row.onNon3GPP, s.OnNon3GPP.String()[:1]) {
			return map[paging.Content]paging.Decision{paging.Data: row.data, paging.Signalling: row.signalling}[s.Content]
		}
	}
	panic("no row")
}

// wantedDecision takes the table's answer and lets each exception amend it, the strongest last.
func wantedDecision(s paging.Situation, p paging.Policy) paging.Decision {
	own := map[session.Access]paging.CM{cell: s.On3GPP, wifi: s.OnNon3GPP}[s.Access]
	switch { // TS 23.501 5.6.8: only an AMF that serves both accesses can cross them
	case s.SeparateAMFs && s.Access == cell:
		s.OnNon3GPP = paging.Deregistered
	case s.SeparateAMFs:
		s.On3GPP = paging.Deregistered
	}
	legOnWifi := s.MultiAccess && s.Access == wifi
	if legOnWifi { // TS 23.502 4.22.9.4: nothing crosses for it
		s.On3GPP = paging.Deregistered
	}
	want := ordinaryDecision(s)
	if s.Content == paging.ANControl { // TS 29.518 6.1.7.3
		want = rejected(409, session.UEInCMIdle)
		if own == paging.Connected {
			want = map[session.Access]paging.Decision{cell: deliver3GPP, wifi: deliverNon3GPP}[s.Access]
		}
	}
	waits := own == paging.Idle && want != deliver3GPP
	uses3GPP := (want.Over == cell || want.For == cell) && s.Content != paging.ANControl
	amend := func(when bool, to paging.Decision) {
		if when {
			want = to
		}
	}
	paged := func() bool { return want == page3GPP || want == pageNon3GPP }

	// TS 23.502 4.2.3.3 step 4c; TS 24.501 5.6.2.2.1 and 5.6.3.1.
	mayNotify := p.NotifyOverNon3GPP && !s.Voice && !s.MICO && !s.Restricted // TS 24.501 5.6.3.2
	amend(want == page3GPP && s.OnNon3GPP == paging.Connected && mayNotify, notify3GPP)
	amend(s.Access == wifi && waits && s.Immovable && s.Content == paging.Data, unreachable)
	// TS 23.502 4.2.3.3 step 3b.
	amend(paged() && s.Restricted, rejected(409, session.PagingRestricted))
	amend(paged() && (s.MICO || s.Dozing), unreachable)
	// TS 29.518 5.2.2.3.1.2: a UE that can be notified is.
	amend(waits && p.Async && !legOnWifi && want.Verdict != paging.VerdictNotify && s.Content != paging.ANControl,
		paging.Decision{Verdict: paging.VerdictStore, Status: 202, Cause: session.WaitingForAsyncTransfer})
	// TS 23.502 4.2.3.3 step 3b: the area counts once the UE is found reachable.
	asleep := s.On3GPP == paging.Idle && (s.MICO || s.Dozing) && !p.Async && want.Verdict != paging.VerdictNotify
	amend(uses3GPP && s.NonAllowedArea && !asleep, outOfArea)
	// TS 29.518 5.2.2.3.1.2.
	amend(waits && s.SkipIfIdle, rejected(200, session.N1NotTransferred))
	return want
}

func TestDecideOverItsWholeInputSpace(t *testing.T) {
	for n := range 3 * 3 * 2 * 3 << 11 {
		digit := func(base int) int { d := n % base; n /= base; return d }
		bit := func() bool { return digit(2) == 1 }
		s := paging.Situation{
			On3GPP: paging.CM(digit(3)), OnNon3GPP: paging.CM(digit(3)), Access: session.Access(digit(2) + 1),
			Content: paging.Content(digit(3) + 1), SeparateAMFs: bit(), MultiAccess: bit(), SkipIfIdle: bit(),
			NonAllowedArea: bit(), MICO: bit(), Dozing: bit(), Restricted: bit(), Voice: bit(), Immovable: bit(),
		}
		p := paging.Policy{NotifyOverNon3GPP: bit(), Async: bit()}
		got, err := paging.Decide(s, p)
		require.NoError(t, err)
		require.Equal(t, wantedDecision(s, p), got, "%+v %+v", s, p)
	}
}

func TestDecideRefusesAFieldOutOfRange(t *testing.T) {
	for want, s := range map[string]paging.Situation{
		`CM state "3"`: {On3GPP: 3, Access: cell, Content: paging.Data},
		`CM state "4"`: {OnNon3GPP: 4, Access: cell, Content: paging.Data},
		`access "0"`:   {Content: paging.Data},
		`content "0"`:  {Access: cell},
	} {
		d, err := paging.Decide(s, paging.Policy{})
		require.ErrorIs(t, err, session.ErrInvalid)
		assert.ErrorContains(t, err, want)
		assert.Zero(t, d)
	}
}
