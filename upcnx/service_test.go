package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// pauses are those of the five retries that must outlast a procedure of the AMF.
var pauses = []time.Duration{2 * time.Second, 2 * time.Second, 4 * time.Second, 8 * time.Second, 16 * time.Second}

// TS 23.502 4.9.1.2.1 and 4.9.1.3.1.
func TestAHandoverIsOutwaited(t *testing.T) {
	for transfer, r := range map[upcnx.Transfer]*rig{setup(normal): asking(t, nil), message: signalling(t, nil)} {
		for _, pause := range pauses {
			r.on(r.answer(409, session.HandoverOngoing))
			r.after(pause, transfer)
		}
	}
}

// TS 23.502 4.8.2.2 step 4a and 4.13.6.1.
func TestAnANThatIsLosingTheUEKeepsItsData(t *testing.T) {
	for _, cause := range []session.NGAPCause{session.NGAPXnHandover, session.NGAPUEContextTransfer, session.NGAPVoiceFallback} {
		r := asking(t, nil)
		r.on(upcnx.SetupFailure{Request: ref(1), Cause: cause}, reply(1, session.Deactivated))
		r.after(guardTime, setup(normal))
	}
}

func TestAFlowRefusedForFallbackStays(t *testing.T) {
	r := asking(t, nil)
	r.on(upcnx.SetupResponse{Request: ref(1), Tunnel: gnb, Failed: flows(bulk, voice), Fallback: flows(voice)},
		upcnx.ReleaseFlows{Flows: flows(bulk)}, forward(gnb))
	assert.Equal(t, []session.Flow{normal, urgent, voice}, r.Context().Flows)
}

func TestA404WithoutItsCauseReleasesOnlyWhenEveryRetryGetsOne(t *testing.T) {
	r := asking(t, nil)
	for _, pause := range pauses {
		r.on(r.answer(404, 0))
		r.after(pause, setup(normal))
	}
	recovered := *r
	recovered.on(r.answer(503, 0), rearm)
	r.on(r.answer(404, 0), upcnx.Released{Reason: upcnx.UnknownToAMF})
}

// TS 29.244 8.2.1.
func TestAMissingAssociationEndsNoSession(t *testing.T) {
	r := active(t, nil)
	r.on(upcnx.Sleep{}, notify)
	for range 3 * retries {
		r.on(r.outcome(upcnx.NoAssociation))
		r.after(guardTime, notify)
	}
	r.accepted(sleepCommand)

	r = activating(t, nil)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb}, forward(gnb))
	for range retries {
		r.on(r.outcome(upcnx.NoAssociation))
		r.after(guardTime, forward(gnb))
	}
	mended := *r
	mended.accepted(reply(2, session.Activated))
	r.on(r.outcome(upcnx.NoAssociation), down(2, 500, session.SystemFailure), notify, command(session.NGAPNoUserPlaneResources))
}

func TestTheUPFsOwnDeletionEndsTheSession(t *testing.T) {
	active(t, nil).on(upcnx.SessionDeleted{Report: report}, ack, upcnx.Released{Reason: upcnx.LostByUPF})
}

func TestInterruptionsDoNotUseUpTheRetries(t *testing.T) {
	r := asking(t, &upcnx.Config{Retries: -1})
	for n := range session.Ref(20) {
		r.on(anRelease(n+1), reply(n+1, session.Deactivated), setup(normal))
	}
	r.on(anRelease(30), rearm, reply(30, session.Deactivated))
}

// TS 23.501 5.38.5.
func TestAPagingRestriction(t *testing.T) {
	marked := func(dscp session.DSCP) (upcnx.DownlinkData, upcnx.Transfer) {
		packet, transfer := data(normal), setup(normal)
		packet.DSCP, packet.HasDSCP, transfer.PPI = dscp, true, session.PPI{Value: uint8(dscp >> 3), Set: true}
		return packet, transfer
	}
	chat, forChat := marked(10)
	call, forCall := marked(46)
	t.Run("holds back the same PPI only", func(t *testing.T) {
		r := idle(t, nil)
		r.on(chat, ack, forChat)
		r.on(r.answer(409, session.PagingRestricted), rearm)
		r.accepted()
		r.on(chat, ack, rearm) // so that the UPF reports the flow's next packet
		r.accepted()
		r.on(call, ack, forCall)
	})
	t.Run("spares a flow that was reported meanwhile", func(t *testing.T) {
		r := asking(t, nil)
		r.on(data(voice), ack)
		r.on(r.answer(409, session.PagingRestricted), setup(voice))
	})
	t.Run("is tried ever more rarely, until the UE shows up", func(t *testing.T) {
		r := asking(t, nil)
		for _, wait := range []time.Duration{2, 4, 8, 8} {
			r.on(r.answer(409, session.PagingRestricted), rearm)
			r.accepted()
			r.on(data(normal), ack)
			shown := *r
			shown.on(reachable, setup(normal))
			r.after(wait*time.Second, setup(normal))
		}
	})
}

func TestCM(t *testing.T) {
	r := active(t, nil)
	assert.Equal(t, upcnx.CMConnected, r.CM())
	r.goesIdle()
	assert.Equal(t, upcnx.CMIdle, r.CM())
	r.play(data(normal))
	r.play(r.answer(202, session.AttemptingToReachUE))
	assert.Equal(t, upcnx.CMIdle, r.CM())
	r.play(r.failure(session.UENotResponding))
	assert.Equal(t, "not-reachable", r.CM().String())
	r.rearms(backoff)
	assert.Equal(t, upcnx.CMIdle, r.CM())
	r.play(signal)
	r.play(r.answer(200, session.TransferInitiated))
	assert.Equal(t, upcnx.CMConnected, r.CM(), "though the session stays down")

	var read upcnx.CM
	require.NoError(t, read.UnmarshalText(must(upcnx.CMNotReachable.MarshalText())))
	assert.Equal(t, upcnx.CMNotReachable, read)
}

func TestTheLocationKeepsItsTime(t *testing.T) {
	r := active(t, nil)
	where := session.Location{TAI: r.Context().Area[0], Cell: 16, Time: start.Add(-1500 * time.Millisecond)}
	r.play(upcnx.AMFChange{Request: upcnx.Request{Ref: 1, Serving: upcnx.Serving{Location: where}}})
	restored := must(upcnx.Restore(nil, r.snapshot()))
	assert.Equal(t, where, restored.Serving().Location)
}
