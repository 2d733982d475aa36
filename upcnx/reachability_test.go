package upcnx_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// muted returns a connection whose UE has just missed its page.
func muted(t *testing.T, cfg *upcnx.Config, changes ...func(*upcnx.Context)) *rig {
	t.Helper()
	r := paged(t, cfg, changes...)
	r.on(r.failure(session.UENotResponding), watch, mute)
	r.accepted()
	r.is(upcnx.Deactivated)
	return r
}

// missPages wakes the UE in vain, and requires each muting to last as given.
func (r *rig) missPages(mutings ...time.Duration) {
	r.Helper()
	for _, d := range mutings {
		r.on(data(normal), ack, setup(normal))
		r.on(r.answer(504, session.UENotReachable), watch, mute)
		r.rearms(d)
	}
}

func TestBackoffDoublesUntilTheNextActivation(t *testing.T) {
	r := idle(t, nil)
	r.missPages(30*time.Second, time.Minute, 2*time.Minute, 4*time.Minute, 8*time.Minute)
	for range 300 {
		r.missPages(10 * time.Minute)
	}
	r.comesUp()
	r.goesIdle()
	r.missPages(30 * time.Second)
}

// TS 23.502 4.2.3.3 step 3a, and the end of 4.2.3.2.
func TestMutedSessionLeavesTheAMFAloneUntilTheUEIsBack(t *testing.T) {
	r := muted(t, nil)
	r.on(data(urgent), ack)
	r.ignores(unreachable)
	r.on(connected, notify)
	r.accepted()
	r.rests(upcnx.Idle)
	r.on(data(normal), ack, setup(normal))
}

func TestMutedSessionCanBeActivatedByTheUE(t *testing.T) {
	r := muted(t, nil)
	r.on(upcnx.Activate{Request: ref(1)}, notify, setupReply(1))
	r.accepted()
	r.comesUp()
}

func TestUnreachableReport(t *testing.T) {
	r := idle(t, nil)
	r.on(unreachable, watch, mute)
	r.rearms(backoff)
	active(t, nil).ignores(unreachable)
	paged(t, nil).ignores(unreachable)
}

// TS 23.502 4.2.3.3 step 3c leaves the choice to policy.
func TestKeepNotifying(t *testing.T) {
	cfg := &upcnx.Config{KeepNotifying: true}
	t.Run("in a non-allowed area", func(t *testing.T) {
		r := asking(t, cfg)
		r.on(r.answer(409, session.UEInNonAllowedArea), watchArea, rearm)
		r.accepted()
		r.is(upcnx.Idle)
		r.on(data(normal), ack, setup(normal))
	})
	t.Run("after a notification with ATTEMPTING_TO_REACH_UE", func(t *testing.T) {
		r := paged(t, cfg)
		r.on(r.failure(session.AttemptingToReachUE), rearm)
		r.accepted()
		r.rests(upcnx.Idle)
	})
	t.Run("not for an unreachable UE", func(t *testing.T) {
		r := paged(t, cfg)
		r.on(r.failure(session.UENotReachable), watch, mute)
	})
}

// TS 23.502 4.2.3.3 step 3c: the UPF buffers for at least the AMF's estimate.
func TestExtendedBuffering(t *testing.T) {
	sleeps := session.TransferResult{Status: 504, Cause: session.UENotReachable, MaxWait: time.Hour}
	offer := setup(normal)
	offer.ExtendedBuffering = true
	wakeful := upcnx.UpdateDownlink{Treatment: upcnx.BufferNotify, EndBuffering: true} // TS 29.244 8.2.29
	asleep := func(t *testing.T) *rig {
		r := idle(t, &upcnx.Config{ExtendedBuffering: true, BufferPackets: 20})
		r.on(data(normal), ack, offer)
		r.on(r.result(sleeps), watch, upcnx.UpdateDownlink{
			Treatment: upcnx.Buffer, BufferFor: time.Hour + pagingWait + time.Second, BufferPackets: 20})
		r.accepted()
		r.on(data(bulk), ack)
		r.is(upcnx.Deactivated)
		return r
	}
	t.Run("until the UE is reachable", func(t *testing.T) { asleep(t).on(reachable, wakeful, offer) })
	t.Run("until the estimate ends", func(t *testing.T) { asleep(t).after(time.Hour, wakeful, offer) })
	t.Run("until the host gives the data up", func(t *testing.T) {
		asleep(t).on(upcnx.Sleep{}, upcnx.UpdateDownlink{Treatment: upcnx.BufferNotify, Discard: true, EndBuffering: true})
	})
	t.Run("once where retries are off", func(t *testing.T) {
		r := idle(t, &upcnx.Config{ExtendedBuffering: true, Retries: -1})
		r.on(data(normal), ack, offer)
		r.on(r.result(sleeps), watch, upcnx.UpdateDownlink{Treatment: upcnx.Buffer, BufferFor: time.Hour + pagingWait + time.Second})
		r.accepted()
		r.after(time.Hour, wakeful, offer)
		r.accepted()
		r.on(r.result(sleeps), watch, mute)
	})
	t.Run("not without an estimate", func(t *testing.T) {
		r := idle(t, &upcnx.Config{ExtendedBuffering: true})
		r.on(data(normal), ack, offer)
		r.on(r.answer(504, session.UENotReachable), watch, mute)
	})
	t.Run("not by default", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.result(sleeps), watch, mute)
	})
}

// Such a UPF never reports again, so the SMF pages on its own.
func TestUPFKeepsBuffer(t *testing.T) {
	cfg := &upcnx.Config{UPFKeepsBuffer: true}
	t.Run("after the back-off", func(t *testing.T) { muted(t, cfg).after(backoff, notify, setup(normal)) })
	t.Run("when the UE is back", func(t *testing.T) { muted(t, cfg).on(connected, notify, setup(normal)) })
	t.Run("after a refused setup", func(t *testing.T) {
		r := paged(t, cfg)
		r.on(upcnx.SetupFailure{Request: ref(1)},
			upcnx.UpdateDownlink{Treatment: upcnx.Buffer, Discard: true}, reply(1, session.Deactivated))
		r.accepted()
		r.after(backoff, notify, setup(normal))
	})
	t.Run("not without data", func(t *testing.T) {
		r := idle(t, cfg)
		r.on(unreachable, watch, mute)
		r.rearms(backoff)
	})
}

func TestARepeatedReportOfANonAllowedAreaOnlyRenewsTheWatch(t *testing.T) {
	r := idle(t, nil)
	r.on(regulatoryOnly, watchArea, mute)
	r.accepted()
	r.on(regulatoryOnly, watchArea)
}

// TS 29.518 5.3.1: an idle UE is reachable as far as the AMF goes, and so is reported as soon as the SMF subscribes.
func TestAReportThatAnswersTheSubscriptionIsNoNews(t *testing.T) {
	missesPage := func(r *rig, want ...upcnx.Action) {
		r.Helper()
		r.on(data(normal), ack, setup(normal))
		r.on(r.answer(202, session.AttemptingToReachUE))
		r.on(r.failure(session.UENotResponding), want...)
	}
	noNews := func(t *testing.T) *rig {
		r := idle(t, nil)
		missesPage(r, watch, mute)
		r.on(reachable, watchCM)
		return r
	}
	t.Run("so the back-off grows", func(t *testing.T) {
		r := idle(t, nil)
		for _, length := range []time.Duration{backoff, 2 * backoff, 4 * backoff} {
			missesPage(r, watch, mute)
			r.on(reachable, watchCM)
			r.on(reachable) // from a host that has subscribed as before
			r.rearms(length)
		}
	})
	t.Run("and a slow one is believed only once", func(t *testing.T) {
		r := idle(t, nil)
		missesPage(r, watch, mute)
		r.accepted()
		r.now = r.now.Add(5 * time.Second)
		r.on(reachable, notify)
		r.accepted()
		missesPage(r, mute)
		r.rearms(2 * backoff)
	})
	t.Run("and nothing counts as delivered", func(t *testing.T) {
		r := pagedForSignal(t, nil)
		r.on(reachable, watchCM)
		r.on(cmUnknown)
		r.on(r.failure(session.UENotResponding), fate(upcnx.Failed, session.UENotResponding), watch, mute)
	})
	t.Run("but a connection is", func(t *testing.T) {
		r := noNews(t)
		r.accepted()
		r.on(upcnx.ReachabilityReport{Reachability: session.Reachable, Connected: session.AccessNon3GPP})
		r.on(connected, notify)
	})
	t.Run("and so is a later report", func(t *testing.T) {
		r := idle(t, nil)
		missesPage(r, watch, mute)
		r.accepted()
		r.after(2 * time.Second)
		r.on(reachable, notify)
	})
	t.Run("an AMF that does not tell the CM state is worth one more page", func(t *testing.T) {
		r := noNews(t)
		r.accepted()
		r.on(cmUnknown, notify)
		r.accepted()
		missesPage(r, mute)
		r.rearms(2 * backoff)
	})
	t.Run("an AMF that has called the UE unreachable is believed once", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(504, session.UENotReachable), watch, mute)
		r.accepted()
		r.on(reachable, notify)
		r.accepted()
		r.on(data(normal), ack, setup(normal))
		r.on(r.answer(504, session.UENotReachable), mute)
		r.rearms(2 * backoff)
	})
}
