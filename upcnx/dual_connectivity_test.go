package upcnx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	dual      = &upcnx.Config{DualConnectivity: true}
	secondary = end(9, 0x90)
)

func via(t session.Tunnel, some ...session.Flow) session.FlowTunnel {
	return session.FlowTunnel{Tunnel: t, Flows: flows(some...)}
}

func splitTo(first session.Tunnel, split *session.Split) upcnx.UpdateDownlink {
	a := forward(first)
	a.Split = split
	return a
}

// marking adds end markers for all flows but some.
func marking(a upcnx.UpdateDownlink, unmoved ...session.Flow) upcnx.UpdateDownlink {
	a.EndMarker, a.Unmoved = true, flows(unmoved...)
	return a
}

func indication(first session.FlowTunnel, split *session.Split) upcnx.ModifyIndication {
	return upcnx.ModifyIndication{Request: ref(1), Tunnel: first.Tunnel, Flows: first.Flows, Split: split}
}

func confirm(switched session.QFISet, split *session.Split) upcnx.Reply {
	return upcnx.Reply{Ref: 1, Status: 200, N2: session.N2ModifyConfirm, Switched: switched, Split: split}
}

var notConfirmed = upcnx.Reply{
	Ref: 1, Status: 403, Cause: session.N2SMError, N2: session.N2ModifyIndicationFailure, NGAPCause: session.NGAPReleaseByCore,
}

// split returns a connection that has bulk at the secondary node, and its other flows at gnb.
func split(t *testing.T) *rig {
	t.Helper()
	r := activating(t, dual)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb, Split: &session.Split{via(secondary, bulk)}}, splitTo(gnb, &session.Split{via(secondary, bulk)}))
	r.accepted(reply(2, session.Activated))
	return r
}

// TS 29.502 5.2.2.3.2.2 step 3; TS 23.502 4.2.6 step 6a.
func TestASplitLastsAsLongAsItsConnection(t *testing.T) {
	r := split(t)
	assert.Equal(t, &session.Split{via(secondary, bulk)}, r.Split())
	r.on(anRelease(2), notify)
	assert.Nil(t, r.Split())
	r.play(r.outcome(upcnx.Accepted), upcnx.Activate{Request: ref(1)})
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: target}, forward(target))
}

func TestWithoutTheSettingASplitIsTheHosts(t *testing.T) {
	malformed := &session.Split{via(secondary, bulk), via(target, bulk)}
	r := activating(t, nil)
	r.on(upcnx.SetupResponse{Request: ref(2), Tunnel: gnb, Split: malformed}, forward(gnb))
	r.accepted(reply(2, session.Activated))
	r.on(upcnx.ModifyResponse{Request: ref(1), Split: malformed}, noContent(1))
	r.on(indication(via(target, normal), malformed), switchTo(target))
	r.accepted(confirm(0, nil))
	r.on(upcnx.PathSwitch{Request: ref(1), Tunnel: gnb, Split: malformed}, switchTo(gnb))
	r.accepted(switched)
}

// TS 23.502 4.14.1; TS 29.502 5.2.2.3.7.
func TestAModifyIndicationMovesTheFlowsThatItNames(t *testing.T) {
	toSecondary := &session.Split{via(secondary, bulk)}
	t.Run("to a further tunnel", func(t *testing.T) {
		r := active(t, dual)
		r.on(indication(via(gnb, normal, urgent, voice), toSecondary), marking(splitTo(gnb, toSecondary), normal, urgent, voice))
		r.accepted(confirm(flows(normal, bulk, urgent, voice), toSecondary))
	})
	t.Run("whose end it gives first", func(t *testing.T) {
		r := active(t, dual)
		r.on(indication(via(secondary, bulk), nil), marking(splitTo(gnb, toSecondary), normal, urgent, voice))
		r.accepted(confirm(flows(bulk), nil))
	})
	t.Run("back", func(t *testing.T) {
		r := split(t)
		r.on(indication(via(gnb, bulk), nil), marking(forward(gnb), normal, urgent, voice))
	})
	t.Run("all of the first tunnel, which then goes", func(t *testing.T) {
		split(t).on(indication(via(target, normal, urgent, voice), nil), marking(splitTo(target, toSecondary), bulk))
		split(t).on(indication(via(secondary, normal, urgent, voice), nil), marking(forward(secondary), bulk))
	})
	t.Run("all that the AN has, while a new flow is on its way to it", func(t *testing.T) {
		r := active(t, dual)
		r.play(upcnx.ModifySession{Changes: upcnx.Changes{Flows: []session.Flow{video}}})
		r.on(indication(via(target, normal, bulk, urgent, voice), nil), switchTo(target))
	})
	t.Run("nowhere", func(t *testing.T) {
		split(t).on(indication(via(gnb, normal), toSecondary), confirm(flows(normal, bulk), toSecondary))
	})
	t.Run("all, if it names none", func(t *testing.T) {
		split(t).on(indication(via(target), nil), switchTo(target))
	})
	t.Run("but for one that the session lacks", func(t *testing.T) {
		r, want := split(t), confirm(flows(bulk), nil)
		want.Unknown = flows(video)
		r.on(indication(via(gnb, bulk, video), nil), marking(forward(gnb), normal, urgent, voice))
		r.accepted(want)
	})
	t.Run("or is refused, and changes nothing", func(t *testing.T) {
		r := active(t, dual)
		four := &session.Split{via(end(5, 5), bulk), via(end(6, 6), urgent), via(end(7, 7), voice)}
		r.play(upcnx.Modify{Context: newContext(func(c *upcnx.Context) { c.Flows = append(c.Flows, video) })})
		r.on(indication(via(gnb, normal), four), marking(splitTo(gnb, four), normal, video))
		r.play(r.outcome(upcnx.Accepted))
		r.on(indication(via(secondary, video), nil), notConfirmed)
		r.on(indication(session.FlowTunnel{Tunnel: secondary, Flows: 1 << 9}, nil), notConfirmed)
		assert.Equal(t, four, r.Split())
	})
	t.Run("and keeps its end marker through a reject", func(t *testing.T) {
		r := active(t, dual)
		r.play(indication(via(secondary, bulk), nil), upcnx.ModifyIndication{Request: ref(2), Tunnel: secondary, Flows: flows(urgent)})
		r.on(r.outcome(upcnx.Rejected), marking(splitTo(gnb, &session.Split{via(secondary, bulk, urgent)}), normal, voice))
	})
}

// TS 23.502 4.3.3.2 steps 6 and 8.
func TestAModifyResponsePlacesNewFlows(t *testing.T) {
	adding := func(t *testing.T, f session.Flow) *rig {
		r := split(t)
		r.play(upcnx.ModifySession{Message: 0, Changes: upcnx.Changes{Flows: []session.Flow{f}}})
		r.play(r.answer(200, session.TransferInitiated))
		return r
	}
	done := upcnx.ProcedureResult{Done: true}
	t.Run("on a further tunnel", func(t *testing.T) {
		r, both := adding(t, video), &session.Split{via(secondary, bulk, video)}
		r.on(upcnx.ModifyResponse{Request: ref(1), Flows: flows(video), Split: &session.Split{via(secondary, video)}}, splitTo(gnb, both), done)
		r.accepted(splitTo(gnb, both)) // for the FAR that the host has made since
		r.accepted(noContent(1))
	})
	t.Run("on the first", func(t *testing.T) {
		adding(t, video).on(upcnx.ModifyResponse{Request: ref(1), Flows: flows(video)}, noContent(1), done, splitTo(gnb, &session.Split{via(secondary, bulk)}))
	})
	t.Run("and leaves a changed flow where it is", func(t *testing.T) {
		changed := bulk
		changed.FiveQI = 7
		r := adding(t, changed)
		r.on(upcnx.ModifyResponse{Request: ref(1), Flows: flows(bulk)}, noContent(1), done)
		assert.Equal(t, &session.Split{via(secondary, bulk)}, r.Split())
	})
	t.Run("but not on a fifth", func(t *testing.T) {
		three := &session.Split{via(end(5, 5), video), via(end(6, 6), urgent), via(end(7, 7), voice)}
		adding(t, video).refuses(upcnx.ModifyResponse{Request: ref(1), Flows: flows(video), Split: three}, "four tunnels at most")
	})
}

// asks starts a modification with a command for the UE, which the AMF passes on.
func (r *rig) asks(changes upcnx.Changes) {
	r.Helper()
	r.play(upcnx.ModifySession{Message: messageRef, Changes: changes})
	r.play(r.answer(200, session.TransferInitiated))
}

func (r *rig) tunnelOf(f session.Flow) session.Tunnel { return r.Split().TunnelOf(f.QFI, r.Tunnel()) }

// A response lists an added flow just as it does a changed one (TS 38.413 9.3.4.4).
func TestAResponseMovesNoFlowThatTheANHasPlaced(t *testing.T) {
	addsVideo, hasVideo := upcnx.Changes{Flows: []session.Flow{video}}, upcnx.ModifyResponse{Request: ref(1), Flows: flows(video)}
	t.Run("the target of a handover answers the same request", func(t *testing.T) {
		r := split(t)
		r.asks(addsVideo)
		r.play(hasVideo, upcnx.PathSwitch{Request: ref(2), Tunnel: target, Split: &session.Split{via(secondary, video)}})
		r.play(r.outcome(upcnx.Accepted))
		r.play(r.answer(200, session.TransferInitiated), hasVideo)
		assert.Equal(t, secondary, r.tunnelOf(video))
	})
	t.Run("a duplicate follows an indication", func(t *testing.T) {
		r := split(t)
		r.asks(addsVideo)
		r.play(hasVideo, indication(via(secondary, video), nil), hasVideo)
		assert.Equal(t, secondary, r.tunnelOf(video))
	})
	t.Run("a repair restates a flow that was never removed", func(t *testing.T) {
		r, changed := split(t), bulk
		for _, changed.FiveQI = range []session.FiveQI{7, 6} { // so a late copy of the first request could do harm
			r.asks(upcnx.Changes{Flows: []session.Flow{changed}})
			r.play(upcnx.ModifyResponse{Request: ref(1), Flows: flows(bulk)}, ueAccepts)
		}
		assert.Contains(t, r.play(upcnx.ModifyResponse{Request: ref(1)}), resyncTo([]session.Flow{changed}, 0))
		r.play(upcnx.ModifyResponse{Request: ref(1), Flows: flows(bulk)})
		assert.Equal(t, secondary, r.tunnelOf(bulk))
	})
}

func TestAFlowThatTheANGetsBackIsOnTheFirstTunnel(t *testing.T) {
	hasBulk, rejected := upcnx.ModifyResponse{Request: ref(1), Flows: flows(bulk)}, upcnx.ModificationComplete{Request: ref(2), Rejected: true}
	for name, events := range map[string][]upcnx.Event{
		"after it has answered the removal": {upcnx.ModifyResponse{Request: ref(1)}, rejected, hasBulk},
		"when that answer is lost":          {rejected, hasBulk},
	} {
		t.Run(name, func(t *testing.T) {
			r := split(t)
			r.asks(upcnx.Changes{Remove: flows(bulk)})
			r.play(events...)
			assert.Nil(t, r.Split())
		})
	}
	t.Run("after it has released the flow that a request changes", func(t *testing.T) {
		r, changed := split(t), bulk
		changed.FiveQI = 7
		r.asks(upcnx.Changes{Flows: []session.Flow{changed}})
		r.play(upcnx.Notify{Request: ref(3), Released: flows(bulk)}, hasBulk)
		assert.Nil(t, r.Split())
	})
}

// TS 23.502 4.14.1 steps 1 and 6.
func TestAnIndicationDuringAModification(t *testing.T) {
	t.Run("leaves a flow whose removal the AN has not answered", func(t *testing.T) {
		r := active(t, dual)
		r.asks(upcnx.Changes{Remove: flows(urgent)})
		r.play(indication(via(secondary, normal, bulk, voice), nil))
		assert.Equal(t, gnb, r.tunnelOf(urgent))
	})
	t.Run("asks for no end marker for a new flow that stays", func(t *testing.T) {
		r := split(t)
		r.asks(upcnx.Changes{Flows: []session.Flow{video}})
		r.play(upcnx.ModifyResponse{Request: ref(1), Flows: flows(video)})
		r.on(indication(via(secondary, urgent), nil),
			marking(splitTo(gnb, &session.Split{via(secondary, bulk, urgent)}), normal, bulk, voice, video))
	})
}

// TS 23.502 4.3.3.2 step 6.
func TestAFurtherTunnelGoesWithItsLastFlow(t *testing.T) {
	itsEndIsGone := upcnx.ErrorIndication{Report: upcnx.Report{Ref: ack.Ref}, Tunnel: secondary}
	t.Run("that the AN releases", func(t *testing.T) {
		r := split(t)
		r.on(upcnx.Notify{Request: ref(1), Released: flows(bulk)}, noContent(1), upcnx.ReleaseFlows{Flows: flows(bulk)}, forward(gnb))
		r.on(itsEndIsGone, ack)
	})
	t.Run("that is removed, before the UE has answered", func(t *testing.T) {
		r := split(t)
		r.asks(upcnx.Changes{Remove: flows(bulk)})
		r.on(upcnx.ModifyResponse{Request: ref(1)}, forward(gnb))
		r.on(itsEndIsGone, ack)
	})
	t.Run("and leaves room for the tunnel of a flow that is added with that", func(t *testing.T) {
		r := active(t, dual)
		r.play(indication(via(gnb, normal), &session.Split{via(end(5, 5), bulk), via(end(6, 6), urgent), via(end(7, 7), voice)}))
		r.play(r.outcome(upcnx.Accepted))
		r.asks(upcnx.Changes{Flows: []session.Flow{video}, Remove: flows(bulk)})
		r.play(upcnx.ModifyResponse{Request: ref(1), Flows: flows(video), Split: &session.Split{via(secondary, video)}})
		assert.Equal(t, &session.Split{via(end(6, 6), urgent), via(end(7, 7), voice), via(secondary, video)}, r.Split())
	})
}

// TS 23.502 4.9.1.2.2 step 5, 4.9.1.3.3 step 10b.
func TestAHandoverReplacesTheSplit(t *testing.T) {
	atTarget := &session.Split{via(end(8, 0x80), urgent)}
	r, want := split(t), switched
	want.Split = atTarget
	r.on(upcnx.PathSwitch{Request: ref(1), Tunnel: target, Split: atTarget}, marking(splitTo(target, atTarget)))
	r.accepted(want)

	r = split(t)
	r.play(upcnx.HandoverRequired{Request: ref(1)})
	r.on(upcnx.HandoverAcknowledge{Request: ref(2), Tunnel: target, Split: atTarget}, commandWith(nil))
	assert.Equal(t, &session.Split{via(secondary, bulk)}, r.Split())
	r.on(arrived, marking(splitTo(target, atTarget)))

	// The secondary node stays.
	split(t).on(upcnx.PathSwitch{Request: ref(1), Tunnel: target, Split: &session.Split{via(secondary, bulk)}},
		marking(splitTo(target, &session.Split{via(secondary, bulk)}), bulk))
}

// TS 23.527 5.3.2.1.
func TestAnErrorIndicationMayNameAnyTunnel(t *testing.T) {
	for _, lost := range []session.Tunnel{gnb, secondary} {
		r := split(t)
		r.on(upcnx.ErrorIndication{Report: upcnx.Report{Ref: ack.Ref}, Tunnel: lost}, ack, notify)
		r.accepted(command(session.NGAPTransportUnavailable))
	}
}

func TestAMalformedSplitIsRefused(t *testing.T) {
	for want, s := range map[string]*session.Split{
		"each on one further tunnel only": {via(secondary, bulk), via(target, bulk, voice)},
		"Split: invalid tunnel":           {via(session.Tunnel{}, bulk)},
	} {
		for _, ev := range []upcnx.Event{
			upcnx.SetupResponse{Tunnel: gnb, Split: s}, upcnx.PathSwitch{Tunnel: gnb, Split: s}, upcnx.HandoverAcknowledge{Tunnel: gnb, Split: s},
			upcnx.ModifyResponse{Split: s}, upcnx.ModifyIndication{Tunnel: gnb, Split: s},
		} {
			split(t).refuses(ev, want)
		}
	}
}

func TestFurtherUplinks(t *testing.T) {
	offering := func(ends ...session.Tunnel) func(*upcnx.Context) {
		return func(c *upcnx.Context) { c.FurtherUplinks = ends }
	}
	r := idle(t, dual, offering(end(100, 7)))
	r.play(upcnx.Activate{Request: ref(1)})
	assert.Equal(t, []session.Tunnel{end(100, 7)}, r.sent.FurtherUplinks)
	r.refuses(upcnx.Modify{Context: newContext(offering(gnb, gnb, gnb, gnb))}, "number of FurtherUplinks")
	r.refuses(upcnx.Modify{Context: newContext(offering(session.Tunnel{}))}, "FurtherUplinks: invalid tunnel")
}
