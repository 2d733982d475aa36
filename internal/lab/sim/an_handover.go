package sim

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// This file is the gNBs' part in a handover, TS 23.502 4.9.1.2 and 4.9.1.3.

const on3GPP = session.Access3GPP

// InHandover reports whether the AN of an access is handing the UE over.
func (n *an) InHandover(a session.Access) bool { return n.radio(a).moving }

// disturb makes the source cancel an N2 handover that is under way.
func (n *an) disturb(a session.Access) { n.radio(a).disturbed = n.radio(a).moving }

func (n *an) canHandOver() bool {
	r := n.radio(on3GPP)
	return r.hasContext && !r.moving && !n.ue.isRequesting(on3GPP)
}

// XnHandover moves the UE to the other gNB, which asks for a path switch.
func (n *an) XnHandover() {
	if !n.canHandOver() {
		return
	}
	n.net.say(GNB, "Xn handover")
	h := header{Name: PathSwitchRequest, Access: on3GPP, source: n.link(on3GPP)}
	for id := range n.held(on3GPP).All() {
		n.session(id).target = target{flows: n.flows(id, on3GPP)}
	}
	n.admitAtTarget(&h, n.held(on3GPP))
	content := n.handoverContent(h.sessions)
	h.link = n.moveTo(h.sessions, h.tunnel)
	n.radio(on3GPP).moving = true
	n.sendHandover(h, content)
}

// pathSwitched releases the sessions that the core has not switched (TS 38.413 8.4.4.2).
func (n *an) pathSwitched(m *Message) {
	r := n.radio(on3GPP)
	r.moving, r.disturbed = false, false
	for id := range m.failed.All() {
		if held := n.session(id).on(on3GPP); held.tunnel == m.tunnel.of(id) { // and not one set up since
			held.drop()
		}
	}
}

// N2Handover starts a handover through the AMF. With cancel the source calls it off when it gets the command.
func (n *an) N2Handover(path Path, cancel bool) {
	if !n.canHandOver() {
		return
	}
	n.net.say(GNB, "N2 handover")
	r := n.radio(on3GPP)
	r.moving, r.disturbed, r.offered, r.path = true, cancel, n.held(on3GPP), path
	n.sendHandover(header{Name: HandoverRequired, Access: on3GPP, link: r.link, source: r.link, sessions: r.offered},
		handoverContent{isDirect: path == DirectPath})
}

// ReleaseSource has the source end its connection while the UE's arrival at the target is still on its way to the AMF.
func (n *an) ReleaseSource() {
	for _, m := range n.net.flight {
		if m.Name == PathSwitchRequest || m.Name == HandoverNotify {
			n.reportRelease(m.source, session.NGAPRadioConnectionLost)
			return
		}
	}
}

// offerToTarget gives the target the SMF's reply whose setup request the next Handover Request will carry.
func (n *an) offerToTarget(reply *Message) {
	wantsToForward := n.radio(on3GPP).path != NoPath
	n.session(reply.Session).target = target{flows: qfis(reply.n2.flows), takesForwarded: wantsToForward && !reply.n2.noForwarding}
}

// continueHandover takes the target's Handover Request, or the source's Handover Command or Handover Preparation Failure.
func (n *an) continueHandover(m *Message) {
	r := n.radio(on3GPP)
	h := header{Access: on3GPP, source: m.source, sessions: m.sessions, tunnel: m.tunnel}
	var content handoverContent
	switch {
	case r.link != m.source:
		return
	case m.Name == HandoverPreparationFailure:
		*r = radio{link: r.link, hasContext: true}
		return
	case m.Name == HandoverRequest:
		h.Name = HandoverAcknowledge
		n.admitAtTarget(&h, m.sessions)
		content = n.handoverContent(h.sessions)
	case r.disturbed:
		h.Name, h.link, h.sessions = HandoverCancel, r.link, r.offered
		*r = radio{link: r.link, hasContext: true}
	default:
		h.Name, h.link = HandoverNotify, n.moveTo(m.sessions, m.tunnel)
	}
	n.sendHandover(h, content)
}

// admitAtTarget fills in which sessions the target takes, and its tunnels for them.
func (n *an) admitAtTarget(h *header, offered session.IDSet) {
	node := firstGNB
	if n.gNB == firstGNB {
		node = secondGNB
	}
	h.tunnel = n.newTunnels(node)
	for id := range offered.All() {
		if cause := n.takePlannedCause(); cause != 0 {
			h.failed, h.cause = h.failed.With(id), cause
		} else {
			s := n.session(id)
			h.sessions, s.target.onSecond = h.sessions.With(id), s.takeSplit(on3GPP, s.target.flows, s.target.flows)
			n.giveAll(s.target.ends(h.tunnel.of(id)), s.on(on3GPP).ends)
		}
	}
}

// moveTo puts the UE on a new connection, at a gNB that holds just these sessions.
func (n *an) moveTo(sessions session.IDSet, tunnels tunnel) paging.Link {
	for id := range n.held(on3GPP).All() {
		s := n.session(id)
		r := s.on(on3GPP)
		*r = resources{lingering: r.ends}
		if sessions.Has(id) {
			r.ends, r.flows = s.target.ends(tunnels.of(id)), s.target.flows
		}
		if sessions.Has(id) && s.target.takesForwarded {
			r.forwarded = forwarded{command: s.command, isDirect: n.radio(on3GPP).path == DirectPath, to: r.ends}
		}
		s.target, s.command = target{}, nil
	}
	n.gNB = tunnels.node
	return n.connectWithContext(on3GPP)
}

// handoverContent is what a gNB's message in a handover says beyond its header.
type handoverContent struct {
	isDirect bool                      // in a Handover Required
	targets  [session.MaxID + 1]target // in a Path Switch Request or an acknowledge
}

func (handoverContent) String() string { return "flows" }

func (n *an) handoverContent(sessions session.IDSet) (c handoverContent) {
	for id := range sessions.All() {
		c.targets[id] = n.session(id).target
	}
	return c
}

// sendHandover sends a gNB's message in a handover, with a container for each session.
func (n *an) sendHandover(h header, content handoverContent) {
	h.content = content
	n.net.send(n.net.message(h, func(m *Message) (err error) {
		m.Text = line.Of(h.summary(), line.If(content.isDirect, "direct path"))
		for id := range (h.sessions | h.failed).All() {
			err = cmp.Or(err, m.addHandoverContainer(n.session(id).sessionInfo, &content))
		}
		return err
	}))
}

func (m *Message) addHandoverContainer(s *sessionInfo, content *handoverContent) error {
	id, failed, t := s.ID, m.failed.Has(s.ID), content.targets[s.ID]
	e := t.ends(m.tunnel.of(id))
	switch {
	case m.Name == HandoverRequired:
		return m.add(id, session.N2HandoverRequired, ngapie.HandoverRequired{DirectForwarding: content.isDirect})
	case m.Name == PathSwitchRequest && failed:
		return m.add(id, session.N2PathSwitchSetupFailure, ngapie.PathSwitchSetupFailure{Cause: m.cause})
	case m.Name == PathSwitchRequest:
		request := ngapie.PathSwitchRequest{Tunnel: e.tunnel.onWire(), Flows: t.flows}
		copy(request.Additional[:], e.additional())
		return m.add(id, session.N2PathSwitchRequest, request)
	case m.Name == HandoverAcknowledge && failed:
		return m.add(id, session.N2HandoverAllocationFailure, ngapie.HandoverAllocationFailure{Cause: m.cause})
	case m.Name == HandoverAcknowledge:
		return m.add(id, session.N2HandoverAcknowledge, t.acknowledge(e, s.Protected))
	}
	return nil
}

func (t target) acknowledge(e ends, isProtected bool) ngapie.HandoverAcknowledge {
	ack := ngapie.HandoverAcknowledge{
		Tunnel: e.tunnel.onWire(), Flows: t.flows &^ t.onSecond, Additional: e.additional(), Security: protection(isProtected),
	}
	if t.takesForwarded {
		ack.Forwarding, ack.Forwarded = e.tunnel.forForwarding().onWire(), ack.Flows
	}
	if t.takesForwarded && e.isSplit() {
		ack.AdditionalForwarding = []ngapie.FlowTunnel{{Tunnel: e.second.forForwarding().onWire(), Flows: e.onSecond}}
	}
	return ack
}
