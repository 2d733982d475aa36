package upcnx_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const forwardingTime, forwardingRetries = 5 * time.Second, 20

var (
	directOnly = &upcnx.Config{DataForwarding: true}
	indirect   = &upcnx.Config{DataForwarding: true, IndirectForwarding: forwardingTime}

	// The target's end for forwarded data, and the UPF's for that.
	toTarget = &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: end(2, 0x20), Flows: flows(normal, urgent)}}
	toUPF    = &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: end(100, 1), Flows: flows(normal, urgent)}}

	acknowledged = upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: toTarget}
	arrived      = upcnx.HandoverComplete{Request: ref(3)}
	create       = upcnx.UpdateForwarding{To: toTarget, Uplink: newContext().Uplink, Count: 1}
	remove       = upcnx.UpdateForwarding{Count: 1}
)

func end(node byte, teid uint32) session.Tunnel {
	return session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, node}), TEID: teid}
}

func commandWith(to *session.Forwarding) upcnx.Reply {
	return upcnx.Reply{Ref: 2, Status: 200, Handover: session.HoPrepared, N2: session.N2HandoverCommand, Forwarding: to}
}

func numbered(first uint8, a upcnx.UpdateForwarding) upcnx.UpdateForwarding {
	a.First = first
	return a
}

func (r *rig) forwardingAnswer(outcome upcnx.Outcome, ends ...session.Tunnel) upcnx.Event {
	return upcnx.ForwardingUpdated{Token: r.n4Forwarding, Outcome: outcome, Ends: ends}
}

func (r *rig) tunnelMade() upcnx.Event {
	return r.forwardingAnswer(upcnx.Accepted, toUPF.Downlink.Tunnel)
}

// askingForTunnels returns a connection whose reply to the target's acknowledge waits for the UPF.
func askingForTunnels(t *testing.T) *rig {
	t.Helper()
	r := preparing(t, indirect)
	r.on(acknowledged, create)
	return r
}

// forwardingIndirectly returns a connection whose source has its command.
func forwardingIndirectly(t *testing.T) *rig {
	t.Helper()
	r := askingForTunnels(t)
	r.on(r.tunnelMade(), commandWith(toUPF))
	return r
}

// draining returns a connection whose indirect forwarding timer has just started.
func draining(t *testing.T) *rig {
	t.Helper()
	r := forwardingIndirectly(t)
	r.on(arrived, switchTo(target))
	r.accepted(completed)
	return r
}

// removed has the UPF remove the tunnels, after which the session must be up and at rest.
func (r *rig) removed() {
	r.Helper()
	r.on(r.forwardingAnswer(upcnx.Accepted))
	r.rests(upcnx.Activated)
}

// TS 23.502 4.9.1.3.2 step 7.
func TestTheTargetIsToldWhichPathThereIs(t *testing.T) {
	for name, c := range map[string]struct {
		cfg      *upcnx.Config
		isDirect bool
		want     upcnx.ForwardingPath
	}{
		"direct":                     {directOnly, true, upcnx.DirectPath},
		"direct, beside an indirect": {indirect, true, upcnx.DirectPath},
		"indirect":                   {indirect, false, 0},
		"neither":                    {directOnly, false, upcnx.NoPath},
		"the host's affair":          {nil, true, 0},
	} {
		t.Run(name, func(t *testing.T) {
			active(t, c.cfg).on(upcnx.HandoverRequired{Request: ref(1), DirectForwarding: c.isDirect},
				upcnx.Reply{Ref: 1, Status: 200, Handover: session.HoPreparing, N2: session.N2SetupRequest, Path: c.want})
		})
	}
}

func everyKindOfEnd() *session.Forwarding {
	return &session.Forwarding{
		Downlink: session.FlowTunnel{Tunnel: end(2, 0x20), Flows: flows(normal)},
		Further:  []session.FlowTunnel{{Tunnel: end(3, 0x30), Flows: flows(bulk)}},
		DRBs:     []session.DRBForwarding{{ID: 1, Uplink: end(2, 0x21)}, {ID: 7, Downlink: end(2, 0x22), Uplink: end(2, 0x23)}},
		Uplink:   end(2, 0x24), FurtherUplinks: []session.Tunnel{end(3, 0x31)},
	}
}

// TS 23.502 4.9.1.3.2 step 11f.
func TestDirectForwarding(t *testing.T) {
	ack := upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: everyKindOfEnd()}
	after := func(cfg *upcnx.Config, events ...upcnx.Event) *rig {
		r := active(t, cfg)
		r.play(events...)
		return r
	}
	direct := upcnx.HandoverRequired{Request: ref(1), DirectForwarding: true}

	r := after(indirect, direct)
	r.on(ack, commandWith(everyKindOfEnd()))
	r.on(ack, commandWith(everyKindOfEnd()))
	r.on(arrived, switchTo(target))
	r.accepted(completed)
	r.rests(upcnx.Activated)

	after(nil, direct).on(ack, commandWith(nil))
	after(directOnly, direct, upcnx.HandoverRequired{Request: ref(1)}).on(ack, commandWith(nil))
	after(directOnly, direct, upcnx.HandoverCancel{Request: ref(3)}).on(ack, commandWith(nil))
}

// TS 23.502 4.9.1.3.2 steps 11d to 11f, 4.9.1.3.3 steps 11 and 15a.
func TestIndirectForwarding(t *testing.T) {
	t.Run("lasts until the timer has run from the reply", func(t *testing.T) {
		r := forwardingIndirectly(t)
		r.on(arrived, switchTo(target))
		r.after(forwardingTime + time.Second)
		r.accepted(completed)
		r.after(forwardingTime, remove)
		r.removed()
	})
	t.Run("has a tunnel for each end of the downlink", func(t *testing.T) {
		downlink := everyKindOfEnd()
		downlink.DRBs, downlink.Uplink, downlink.FurtherUplinks = []session.DRBForwarding{{ID: 7, Downlink: end(2, 0x22)}}, session.Tunnel{}, nil
		r := preparing(t, indirect)
		r.on(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: everyKindOfEnd()},
			upcnx.UpdateForwarding{To: downlink, Uplink: create.Uplink, Count: 3})
		r.on(r.forwardingAnswer(upcnx.Accepted, end(100, 1), end(100, 2), end(100, 3)), commandWith(&session.Forwarding{
			Downlink: session.FlowTunnel{Tunnel: end(100, 1), Flows: flows(normal)},
			Further:  []session.FlowTunnel{{Tunnel: end(100, 2), Flows: flows(bulk)}},
			DRBs:     []session.DRBForwarding{{ID: 7, Downlink: end(100, 3)}},
		}))
	})
	t.Run("needs an end for the downlink", func(t *testing.T) {
		for _, to := range []*session.Forwarding{nil, {Uplink: end(2, 0x24)}} {
			preparing(t, indirect).on(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: to}, commandWith(nil))
		}
	})
	t.Run("a repeated acknowledge gets the same ends", func(t *testing.T) {
		forwardingIndirectly(t).on(acknowledged, commandWith(toUPF))
	})
	t.Run("even if the UPF has yet to make them", func(t *testing.T) {
		r := askingForTunnels(t)
		r.on(acknowledged, commandWith(nil)) // to the request that it has overtaken
		r.on(r.tunnelMade(), commandWith(toUPF))
	})
	t.Run("the timer waits for the switch though the reply is overtaken", func(t *testing.T) {
		for _, next := range []upcnx.Event{arrived, upcnx.HandoverRequired{Request: ref(5)}} {
			r := forwardingIndirectly(t)
			r.play(arrived, next)
			r.after(forwardingTime + time.Second)
			assert.NotContains(t, r.play(r.outcome(upcnx.Accepted)), remove)
			r.after(forwardingTime, remove)
		}
	})
	t.Run("the command and a confirm each wait for their own modification", func(t *testing.T) {
		r := preparing(t, indirect)
		r.on(upcnx.ModifyIndication{Request: ref(1), Tunnel: secondary}, switchTo(secondary))
		r.on(acknowledged, create)
		r.accepted(confirm(0, nil))
		r.on(r.tunnelMade(), commandWith(toUPF))
	})
	t.Run("one with other ends gets new tunnels", func(t *testing.T) {
		other := &session.Forwarding{Downlink: session.FlowTunnel{Tunnel: end(2, 0x29), Flows: toTarget.Downlink.Flows}}
		r := forwardingIndirectly(t)
		r.on(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: other},
			upcnx.UpdateForwarding{To: other, Uplink: create.Uplink, First: 1, Count: 1})
		r.on(r.tunnelMade(), remove, commandWith(toUPF))
	})
	t.Run("a second handover has its own numbers and its own timer", func(t *testing.T) {
		r := draining(t)
		r.after(time.Second)
		r.play(upcnx.HandoverRequired{Request: ref(1)})
		r.on(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: gnb, Forwarding: toTarget}, numbered(1, create))
		r.on(r.tunnelMade(), commandWith(toUPF))
		r.on(arrived, switchTo(gnb))
		r.accepted(completed)
		r.after(forwardingTime-time.Second, remove)
		r.on(r.forwardingAnswer(upcnx.Accepted))
		r.after(time.Second, numbered(1, remove))
		r.removed()
	})
}

// TS 29.502 5.2.2.3.4.2 step 4b, 5.2.2.3.4.4; TS 23.502 4.9.1.3.3 step 7.
func TestForwardingTunnelsEndWithTheirHandover(t *testing.T) {
	for name, ev := range map[string]upcnx.Event{
		"cancel":        upcnx.HandoverCancel{Request: ref(3)},
		"failure":       upcnx.HandoverFailure{Request: ref(3)},
		"too late":      upcnx.HandoverComplete{Request: ref(3), TooLate: true},
		"a new one":     upcnx.HandoverRequired{Request: ref(3)},
		"a path switch": upcnx.PathSwitch{Request: ref(3), Tunnel: target},
		"AN release":    anRelease(3),
	} {
		t.Run(name, func(t *testing.T) {
			assert.Contains(t, forwardingIndirectly(t).play(ev), remove)
		})
	}
	t.Run("no end is ever reported", func(t *testing.T) {
		r := forwardingIndirectly(t)
		r.after(time.Minute, remove)
		r.removed()
		r.on(arrived, switchTo(target))
	})
	t.Run("an AN release during the timer", func(t *testing.T) { draining(t).on(anRelease(4), notify, remove) })
	t.Run("a cancel overtakes the UPF's answer", func(t *testing.T) {
		r := askingForTunnels(t)
		r.on(upcnx.HandoverCancel{Request: ref(3)}, cancelled, notPrepared(session.NGAPReleaseByCore))
		r.on(r.tunnelMade(), remove)
		r.removed()
	})
	t.Run("a release takes them with the N4 session", func(t *testing.T) {
		for _, r := range []*rig{askingForTunnels(t), forwardingIndirectly(t), draining(t)} {
			actions := r.play(upcnx.ReleaseSession{})
			assert.Contains(t, actions, upcnx.DeleteSession{})
			assert.NotContains(t, actions, remove)
			r.ignores(r.tunnelMade())
		}
		for _, ev := range []upcnx.Event{upcnx.ReleaseSession{}, upcnx.Release{}} {
			assert.Contains(t, askingForTunnels(t).play(ev), notPrepared(session.NGAPReleaseByCore))
		}
	})
}

func TestAUPFThatMakesNoTunnelsCostsNoUserPlane(t *testing.T) {
	for name, outcome := range map[string]upcnx.Outcome{
		"no end": upcnx.Accepted, "rejected": upcnx.Rejected, "full": upcnx.NoResources, "lost": upcnx.SessionLost, "unknown": upcnx.NoAssociation,
	} {
		t.Run(name, func(t *testing.T) {
			r := askingForTunnels(t)
			r.on(r.forwardingAnswer(outcome), remove, commandWith(nil))
			r.on(arrived, switchTo(target))
			r.accepted(completed)
			r.removed()
		})
	}
	t.Run("silence", func(t *testing.T) {
		r := askingForTunnels(t)
		token := r.n4Forwarding
		r.after(guardTime, commandWith(nil))
		r.on(arrived, switchTo(target))
		r.accepted(completed)
		r.after(answerWait-guardTime, create)
		assert.Equal(t, token, r.n4Forwarding)
		r.on(r.tunnelMade(), remove)
		r.removed()
	})
	t.Run("silence for long", func(t *testing.T) {
		r := askingForTunnels(t)
		r.after(guardTime, commandWith(nil))
		r.after(answerWait-guardTime, create)
		for range forwardingRetries - 1 {
			r.after(answerWait, create)
		}
		for range 1 + forwardingRetries {
			r.after(answerWait, remove)
		}
		r.after(answerWait)
		r.rests(upcnx.Activated)

		r.on(arrived, switchTo(target))
		r.accepted(remove, completed)
		r.removed()
	})
}

func TestARefusedRemovalIsRepeated(t *testing.T) {
	refusing := func(t *testing.T, outcome upcnx.Outcome) *rig {
		r := draining(t)
		r.after(forwardingTime, remove)
		for range forwardingRetries {
			r.on(r.forwardingAnswer(outcome))
			r.after(guardTime, remove)
		}
		r.on(r.forwardingAnswer(outcome))
		r.rests(upcnx.Activated)
		r.on(upcnx.RulesChanged{}, forward(target))
		return r
	}
	refusing(t, upcnx.Rejected).accepted()
	refusing(t, upcnx.NoResources).accepted(remove)

	r := draining(t)
	r.after(forwardingTime, remove)
	r.on(r.forwardingAnswer(upcnx.SessionLost))
	r.rests(upcnx.Activated)

	r = preparing(t, &upcnx.Config{DataForwarding: true, IndirectForwarding: forwardingTime, Retries: -1})
	r.play(acknowledged)
	r.on(r.forwardingAnswer(upcnx.Rejected), remove, commandWith(nil))
	r.after(answerWait, remove)
}

func TestAHandoverThatFindsNoFreeNumberGoesWithoutForwarding(t *testing.T) {
	byDRB := new(session.Forwarding)
	for id := range uint8(32) {
		byDRB.DRBs = append(byDRB.DRBs, session.DRBForwarding{ID: id + 1, Downlink: end(2, 0x100+uint32(id))})
	}
	ack := upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: byDRB}
	r := active(t, indirect)
	for _, first := range []uint8{0, 32} {
		r.on(ack, upcnx.UpdateForwarding{To: byDRB, Uplink: create.Uplink, First: first, Count: 32})
		r.play(r.forwardingAnswer(upcnx.Accepted, byDRB.Downlinks()...), arrived)
		r.play(r.outcome(upcnx.Accepted))
	}
	r.on(ack, commandWith(nil))
}

func TestMalformedForwardingIsRefused(t *testing.T) {
	further := func(f session.Flow) session.FlowTunnel { return session.FlowTunnel{Tunnel: end(3, 1), Flows: flows(f)} }
	for want, to := range map[string]*session.Forwarding{
		"Downlink: invalid tunnel":                  {Downlink: session.FlowTunnel{Tunnel: session.Tunnel{TEID: 1}}},
		"Further: invalid number of tunnels":        {Further: []session.FlowTunnel{further(normal), further(bulk), further(urgent), further(voice)}},
		"Further: invalid QoS flows":                {Downlink: further(bulk), Further: []session.FlowTunnel{further(bulk)}},
		"each DRB once":                             {DRBs: []session.DRBForwarding{{ID: 3}, {ID: 3}}},
		"DRBs: invalid ID":                          {DRBs: []session.DRBForwarding{{ID: 33}}},
		"FurtherUplinks: invalid number of tunnels": {FurtherUplinks: []session.Tunnel{gnb, gnb, gnb, gnb}},
	} {
		ack := upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Forwarding: to}
		preparing(t, indirect).refuses(ack, want)
		preparing(t, nil).on(ack, commandWith(nil))
	}
	r := askingForTunnels(t)
	r.refuses(r.forwardingAnswer(upcnx.Accepted, session.Tunnel{}), "Ends")
	r.refuses(r.forwardingAnswer(0), "outcome")
	require.ErrorContains(t, (&upcnx.Config{IndirectForwarding: time.Second}).Validate(), "unless DataForwarding is set")
}
