package sim

import (
	"cmp"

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
	n.admitAtTarget(&h, n.held(on3GPP))
	h.link = n.moveTo(h.sessions, h.tunnel)
	n.radio(on3GPP).moving = true
	n.sendHandover(h)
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
func (n *an) N2Handover(cancel bool) {
	if !n.canHandOver() {
		return
	}
	n.net.say(GNB, "N2 handover")
	r := n.radio(on3GPP)
	r.moving, r.disturbed, r.offered = true, cancel, n.held(on3GPP)
	n.sendHandover(header{Name: HandoverRequired, Access: on3GPP, link: r.link, source: r.link, sessions: r.offered})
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

// offerToTarget gives the target the flows of a setup request that the next Handover Request will carry.
func (n *an) offerToTarget(id session.ID, flows session.QFISet) { n.session(id).targetFlows = flows }

// continueHandover takes the target's Handover Request, or the source's Handover Command or Handover Preparation Failure.
func (n *an) continueHandover(m *Message) {
	r := n.radio(on3GPP)
	h := header{Access: on3GPP, source: m.source, sessions: m.sessions, tunnel: m.tunnel}
	switch {
	case r.link != m.source:
		return
	case m.Name == HandoverPreparationFailure:
		*r = radio{link: r.link, hasContext: true}
		return
	case m.Name == HandoverRequest:
		h.Name = HandoverAcknowledge
		n.admitAtTarget(&h, m.sessions)
	case r.disturbed:
		h.Name, h.link, h.sessions = HandoverCancel, r.link, r.offered
		*r = radio{link: r.link, hasContext: true}
	default:
		h.Name, h.link = HandoverNotify, n.moveTo(m.sessions, m.tunnel)
		for id := range n.held(on3GPP).All() {
			s := n.session(id)
			s.on(on3GPP).flows = s.targetFlows
		}
	}
	n.sendHandover(h)
}

// admitAtTarget fills in which sessions the target takes, and its tunnels for them.
func (n *an) admitAtTarget(h *header, offered session.IDSet) {
	target := firstGNB
	if n.gNB == firstGNB {
		target = secondGNB
	}
	h.tunnel = n.newTunnels(target)
	for id := range offered.All() {
		if cause := n.takePlannedCause(); cause != 0 {
			h.failed, h.cause = h.failed.With(id), cause
		} else {
			h.sessions = h.sessions.With(id)
			n.give(h.tunnel.of(id), n.tunnel(id, on3GPP))
		}
	}
}

// moveTo puts the UE on a new connection, at a gNB that holds just these sessions.
func (n *an) moveTo(sessions session.IDSet, tunnels tunnel) paging.Link {
	for id := range n.held(on3GPP).All() {
		r := n.session(id).on(on3GPP)
		r.lingering, r.tunnel = r.tunnel, tunnels.of(id)
		if !sessions.Has(id) {
			r.drop()
		}
	}
	n.gNB = tunnels.node
	return n.connectWithContext(on3GPP)
}

// flowList holds the flows of each session.
type flowList [session.MaxID + 1]session.QFISet

func (flowList) String() string { return "flows" }

// sendHandover sends a gNB's message in a handover, with a container for each session.
func (n *an) sendHandover(h header) {
	var all flowList
	for id := range h.sessions.All() {
		switch h.Name {
		case PathSwitchRequest:
			all[id] = n.flows(id, on3GPP)
		case HandoverAcknowledge:
			all[id] = n.session(id).targetFlows
		}
	}
	h.content = all
	n.net.send(n.net.message(h, func(m *Message) (err error) {
		m.Text = h.summary()
		for id := range (h.sessions | h.failed).All() {
			err = cmp.Or(err, m.addHandoverContainer(n.session(id).sessionInfo, all[id]))
		}
		return err
	}))
}

func (m *Message) addHandoverContainer(s *sessionInfo, flows session.QFISet) error {
	id, tunnel, failed := s.ID, m.tunnel.of(s.ID).onWire(), m.failed.Has(s.ID)
	switch {
	case m.Name == HandoverRequired:
		return m.add(id, session.N2HandoverRequired, ngapie.HandoverRequired{})
	case m.Name == PathSwitchRequest && failed:
		return m.add(id, session.N2PathSwitchSetupFailure, ngapie.PathSwitchSetupFailure{Cause: m.cause})
	case m.Name == PathSwitchRequest:
		return m.add(id, session.N2PathSwitchRequest, ngapie.PathSwitchRequest{Tunnel: tunnel, Flows: flows})
	case m.Name == HandoverAcknowledge && failed:
		return m.add(id, session.N2HandoverAllocationFailure, ngapie.HandoverAllocationFailure{Cause: m.cause})
	case m.Name == HandoverAcknowledge:
		return m.add(id, session.N2HandoverAcknowledge, ngapie.HandoverAcknowledge{Tunnel: tunnel, Flows: flows, Security: protection(s.Protected)})
	}
	return nil
}
