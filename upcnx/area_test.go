package upcnx_test

import (
	"testing"
	"time"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func present(n session.Ref, p session.Presence) upcnx.Request {
	return upcnx.Request{Ref: n, Presence: p}
}

// TS 23.502 4.2.3.2 steps 4 and 5b: a missing presence means outside.
func TestActivationOfALADNSession(t *testing.T) {
	for _, p := range []session.Presence{0, session.OutOfArea} {
		r := idle(t, nil, ladn)
		r.on(upcnx.Activate{Request: present(1, p)}, down(1, 403, session.OutOfLADNArea), mute)
		r.accepted()
		r.is(upcnx.Deactivated)
		r.on(upcnx.Activate{Request: present(2, session.InArea)}, notify, setupReply(2))
	}
	idle(t, nil, ladn).on(upcnx.Activate{Request: present(1, session.PresenceUnknown)}, setupReply(1))
	idle(t, nil).on(upcnx.Activate{Request: present(1, session.OutOfArea)}, setupReply(1))
}

// A request can be older than the report that the UE is back, and then no further report comes.
func TestOnlyAReportKeepsALADNSessionShutForGood(t *testing.T) {
	refused := func() *rig {
		r := idle(t, nil, ladn)
		r.on(upcnx.Activate{Request: present(1, session.OutOfArea)}, down(1, 403, session.OutOfLADNArea), mute)
		return r
	}
	refused().rearms(backoff)

	r := refused()
	r.accepted()
	r.on(upcnx.PresenceReport{Presence: session.OutOfArea})
	r.rests(upcnx.Deactivated)
}

// TS 23.501 5.6.5, TS 23.502 4.3.7.
func TestLeavingTheLADNArea(t *testing.T) {
	leaves := upcnx.PresenceReport{Presence: session.OutOfArea}
	for _, back := range []session.Presence{session.InArea, session.PresenceUnknown} {
		r := active(t, nil, ladn, alwaysOn)
		r.on(leaves, mute)
		r.accepted(command(session.NGAPReleaseByCore))
		r.on(upcnx.ReleaseResponse{Request: ref(1)}, reply(1, session.Deactivated))
		r.ignores(leaves)
		r.on(data(normal), ack)
		r.rests(upcnx.Deactivated)

		r.on(upcnx.PresenceReport{Presence: back}, notify)
		r.on(data(normal), ack, setup(normal))
	}
	t.Run("a setup that the AMF had stored is undone", func(t *testing.T) {
		r := paged(t, nil, ladn)
		r.on(leaves, mute)
		r.accepted()
		r.on(upcnx.SetupResponse{Request: ref(1), Tunnel: gnb},
			down(1, 200, session.OutOfLADNArea), command(session.NGAPReleaseByCore))
	})
	t.Run("a waiting request is told why", func(t *testing.T) {
		r := idle(t, nil, ladn)
		r.on(upcnx.SetupResponse{Request: ref(1), Tunnel: gnb}, forward(gnb))
		r.on(leaves)
		r.accepted(mute)
		r.accepted(down(1, 200, session.OutOfLADNArea), command(session.NGAPReleaseByCore))
	})
	t.Run("no other session cares", func(t *testing.T) { active(t, nil).ignores(leaves) })
}

// TS 23.502 4.2.3.2 step 11 and its end, TS 23.501 5.3.4.1.1.
func TestLeavingTheAllowedArea(t *testing.T) {
	r := active(t, nil)
	r.on(regulatoryOnly, watchArea, mute)
	r.accepted(command(session.NGAPReleaseByCore))
	r.on(upcnx.ReleaseResponse{Request: ref(1)}, reply(1, session.Deactivated))
	r.is(upcnx.Deactivated)
	r.on(signal, fate(upcnx.Failed, session.UEInNonAllowedArea))

	early := *r // its request beats the report that it is back
	early.on(upcnx.Activate{Request: ref(2)}, notify, setupReply(2))

	r.on(reachable, notify)
	r.on(upcnx.Activate{Request: ref(3)}, setupReply(3))
}

// TS 23.501 5.6.5.
func TestServiceAreaIsCheckedBeforeTheLADN(t *testing.T) {
	r := idle(t, nil, ladn)
	r.on(regulatoryOnly, watchArea, mute)
	refusal := upcnx.Reply{Ref: 1, Status: 403, Cause: session.PrioritizedServicesOnly,
		N2: session.N2HandoverPreparationFailure, NGAPCause: session.NGAPReleaseByCore}
	r.on(upcnx.HandoverRequired{Request: upcnx.Request{Ref: 1, Presence: session.OutOfArea}}, refusal)
}

// TS 23.501 5.3.4.1.1.
func TestNonAllowedAreaSpares(t *testing.T) {
	t.Run("non-3GPP access", func(t *testing.T) { active(t, nil, non3GPP).ignores(regulatoryOnly) })
	t.Run("an active prioritized session", func(t *testing.T) { active(t, nil, prioritized).ignores(regulatoryOnly) })
	t.Run("a muted prioritized session", func(t *testing.T) {
		r := muted(t, nil, prioritized)
		r.after(2 * time.Second)
		r.on(regulatoryOnly, notify)
	})
	t.Run("a prioritized session that the AMF has refused once", func(t *testing.T) {
		r := asking(t, nil, prioritized)
		r.on(r.answer(403, session.UEInNonAllowedArea), rearm)
		r.accepted()
		r.on(data(normal), ack, setup(normal))
	})
	t.Run("a session that becomes prioritized", func(t *testing.T) {
		r := asking(t, nil)
		r.on(r.answer(403, session.UEInNonAllowedArea), watchArea, mute)
		r.accepted()
		r.on(upcnx.Modify{Context: newContext(prioritized)}, notify)
	})
}
