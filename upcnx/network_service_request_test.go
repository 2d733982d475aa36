package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func marked(f session.Flow, dscp session.DSCP) upcnx.DownlinkData {
	return upcnx.DownlinkData{Report: report, QFI: f.QFI, DSCP: dscp, HasDSCP: true}
}

func withPPI(t upcnx.Transfer, ppi uint8) upcnx.Transfer {
	t.PPI = session.PPI{Value: ppi, Set: true}
	return t
}

// TS 23.502 4.2.3.3 steps 2 and 3a. Whether the AMF asks again depends on the area of validity
// (4.2.3.2 step 4). Each flow runs three times, since no marker may survive a cycle.
func TestDownlinkDataWakesTheUE(t *testing.T) {
	for name, flow := range map[string]struct {
		status    session.Status
		cause     session.TransferCause
		asksAgain bool
	}{
		"connected":                 {200, session.TransferInitiated, false},
		"connected, AMF asks again": {200, session.TransferInitiated, true},
		"paged":                     {202, session.AttemptingToReachUE, false},
		"paged, AMF asks again":     {202, session.AttemptingToReachUE, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := active(t, nil)
			for range 3 {
				r.goesIdle()
				r.on(marked(urgent, 46), ack, withPPI(setup(urgent), 5))
				assert.Equal(t, newContext(), *r.sent, "session ID, slice, setup content and area of validity")
				r.is(upcnx.Activating)
				r.on(r.answer(flow.status, flow.cause))
				if flow.asksAgain {
					r.on(upcnx.Activate{Request: ref(1)}, setupReply(1))
				}
				r.comesUp()
			}
		})
	}
}

func TestSetupResponseOvertakesTheAnswer(t *testing.T) {
	r := asking(t, nil)
	r.comesUp()
	r.ignores(r.answer(200, session.TransferInitiated))
	r.ignores(r.failure(session.UENotResponding))
}

func TestReportWithoutAKnownFlowIsForTheDefaultFlow(t *testing.T) {
	for _, qfi := range []session.QFI{0, 40, 255} {
		idle(t, nil).on(upcnx.DownlinkData{Report: report, QFI: qfi}, ack, setup(normal))
	}
}

func TestOneReportRequestIsAcknowledgedOnce(t *testing.T) {
	r := asking(t, nil)
	r.on(upcnx.DownlinkData{Report: upcnx.Report{Ref: reportRef, Continued: true}, QFI: urgent.QFI}, setup(urgent))
}

// TS 23.502 4.2.3.3 step 3a. The rank is the ARP priority level, where 1 is best, and never the PPI.
func TestFurtherReportGoesOutWithABetterARPOnly(t *testing.T) {
	for _, begin := range []func(*testing.T, *upcnx.Config, ...func(*upcnx.Context)) *rig{asking, paged} {
		r := begin(t, nil)
		r.on(marked(bulk, 56), ack)
		r.on(marked(voice, 46), ack)
		r.on(marked(urgent, 0), ack, withPPI(setup(urgent), 0))
		r.on(data(urgent), ack)
	}
}

func TestResendOnPPIChange(t *testing.T) {
	r := idle(t, &upcnx.Config{ResendOnPPIChange: true})
	r.on(marked(normal, 8), ack, withPPI(setup(normal), 1))
	r.on(r.answer(202, session.AttemptingToReachUE))
	first := r.failure(session.UENotResponding)
	r.on(marked(voice, 10), ack)
	r.on(data(voice), ack)
	r.on(marked(voice, 46), ack, withPPI(setup(normal), 5))

	// TS 29.518 5.2.2.3.1.2 has the AMF refuse that, which leaves the first transfer pending.
	r.on(r.answer(409, session.HigherPriorityOngoing))
	r.after(blockTime)
	r.on(first, watch, mute)
}

func TestFailureOfAReplacedTransferLeavesItsSuccessor(t *testing.T) {
	r := paged(t, nil)
	first := r.failure(session.UENotResponding)
	r.on(data(urgent), ack, setup(urgent))
	r.on(first)
	r.on(r.answer(409, session.HigherPriorityOngoing))
	r.after(blockTime, setup(urgent))
}

// TS 23.501 5.4.3.2.
func TestPagingPolicies(t *testing.T) {
	cfg := &upcnx.Config{PagingPolicies: []upcnx.PagingPolicy{
		{DNN: must(session.ParseDNN("IMS")), FiveQI: voice.FiveQI, PPI: map[session.DSCP]uint8{46: 7}},
		{DNN: must(session.ParseDNN("IMS")), PPI: map[session.DSCP]uint8{46: 6, 0: 0}},
		{FiveQI: urgent.FiveQI, PPI: map[session.DSCP]uint8{46: 1}},
	}}
	ims := func(c *upcnx.Context) { c.DNN = must(session.ParseDNN("ims")) }
	idle(t, cfg, ims).on(marked(voice, 46), ack, withPPI(setup(voice), 7))
	idle(t, cfg, ims).on(marked(voice, 0), ack, setup(voice))
	idle(t, cfg, ims).on(marked(urgent, 46), ack, withPPI(setup(urgent), 6))
	idle(t, cfg, ims).on(marked(urgent, 0), ack, withPPI(setup(urgent), 0))
	idle(t, cfg).on(marked(urgent, 46), ack, withPPI(setup(urgent), 1))
	idle(t, cfg).on(marked(voice, 63), ack, withPPI(setup(voice), 7))
	idle(t, cfg, func(c *upcnx.Context) { c.Type = session.Ethernet }).on(marked(urgent, 46), ack, setup(urgent))
}

// TS 29.518 5.2.2.3.1.2.
func TestHigherPriorityRequestBlocksEqualAndLower(t *testing.T) {
	t.Run("a better ARP passes", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(409, session.HigherPriorityOngoing))
		r.on(data(bulk), ack)
		r.on(data(voice), ack)
		r.on(data(urgent), ack, setup(urgent))
	})
	for highest, passes := range map[uint8]bool{1: false, 2: false, 3: true} {
		r := asking(t, nil)
		r.on(r.result(session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing,
			HighestARP: session.ARP{Priority: highest}, RetryAfter: 5 * time.Second}))
		if passes {
			r.on(data(urgent), ack, setup(urgent))
			continue
		}
		r.on(data(urgent), ack)
		r.after(5*time.Second, setup(urgent))
	}
	t.Run("the block ends when the UE is back", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(409, session.HigherPriorityOngoing))
		r.on(reachable, setup(normal))
	})
}

// The last retry gives the data up. What the AMF then does not want is still only what it has named.
func TestABetterARPPassesAfterTheLastRetry(t *testing.T) {
	busy := session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing, HighestARP: session.ARP{Priority: 5}}
	r := asking(t, nil)
	for range retries {
		r.on(r.result(busy))
		r.after(blockTime, setup(normal))
	}
	r.on(r.result(busy), rearm)
	r.accepted()

	equal := *r
	r.on(data(urgent), ack, setup(urgent))
	equal.on(data(normal), ack)
	equal.after(blockTime, setup(normal))
}

// A retry's pause stops every transfer, but for its own 2 s only.
func TestAPauseDoesNotMakeABetterARPWaitForAWorseOne(t *testing.T) {
	t.Run("after the last retry", func(t *testing.T) {
		r := asking(t, nil)
		for range retries {
			r.on(r.answer(503, session.AMFCongested))
			r.after(guardTime, setup(normal))
		}
		r.on(r.answer(503, session.AMFCongested), rearm)
		r.accepted()
		equal := *r
		r.on(data(urgent), ack)
		r.after(guardTime, setup(urgent))
		equal.on(data(normal), ack)
		equal.after(blockTime, setup(normal))
	})
	t.Run("while a worse one waits for the AMF's paging", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(409, session.HigherPriorityOngoing))
		r.on(data(urgent), ack, setup(urgent))
		r.on(r.answer(503, session.AMFCongested))
		r.after(guardTime, setup(urgent))
	})
}

// No priority is better than level 1, but a wait for that level is still not a wait for everything.
func TestPriorityLevel1IsALevelLikeAnyOther(t *testing.T) {
	t.Run("a move needs no page, and so does not wait", func(t *testing.T) {
		r := asking(t, nil)
		r.on(upcnx.MoveSession{Request: on(session.AccessNon3GPP, 1), Message: messageRef}, noContent(1))
		r.on(r.result(session.TransferResult{Status: 409, Cause: session.HigherPriorityOngoing, HighestARP: session.ARP{Priority: 1}}),
			moveRequest)
	})
	t.Run("a page that fails does not end the retryAfter of another transfer", func(t *testing.T) {
		first := session.Flow{QFI: 1, FiveQI: 9, ARP: session.ARP{Priority: 1}}
		r := idle(t, nil, func(c *upcnx.Context) { c.Flows = []session.Flow{first} })
		r.play(signal)
		paging, failure := r.answer(202, session.AttemptingToReachUE), r.failure(session.PagingRestricted)
		r.on(data(first), ack, setup(first))
		r.on(r.retryAfter(503, session.AMFCongested, time.Minute))
		r.on(paging, watch)
		r.on(failure, fate(upcnx.Failed, session.PagingRestricted))
		r.after(time.Minute, setup(first))
	})
}

func TestWake(t *testing.T) {
	t.Run("whatever the profile", func(t *testing.T) {
		r := idle(t, &upcnx.Config{N3Profile: upcnx.Drop})
		r.on(upcnx.Wake{QFI: urgent.QFI}, setup(urgent))
		r.comesUp()
	})
	t.Run("an active session", func(t *testing.T) { active(t, nil).ignores(upcnx.Wake{}) })
	t.Run("waits for the end of a muting", func(t *testing.T) {
		r := muted(t, nil)
		r.on(upcnx.Wake{})
		r.after(backoff, notify, setup(normal))
	})
}

// TS 23.501 5.6.8.
func TestSessionsAreIndependent(t *testing.T) {
	cfg := &upcnx.Config{}
	five, six := active(t, cfg), active(t, cfg, func(c *upcnx.Context) { c.ID = 6 })
	five.goesIdle()
	six.rests(upcnx.Activated)
	six.goesIdle()
	six.on(data(normal), ack, setup(normal))
	assert.Equal(t, session.ID(6), six.sent.ID)
	six.comesUp()
	five.rests(upcnx.Idle)
}
