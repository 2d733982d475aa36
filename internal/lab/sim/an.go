package sim

import (
	"slices"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// an is the access networks: two gNBs, between which the UE is handed over, and the one for non-3GPP access. The radio
// takes no time, so the UE and the AN always agree on connections and bearers. This file has the connections.
type an struct {
	net *transport
	ue  *ue

	radios   [2]radio // by access
	sessions []anSession
	gNB      anNode // the one that serves the UE
	given    *givenTunnel
	plan     anPlan

	lastLink paging.Link
	lastTEID uint32
}

// radio is the UE's connection on one access.
//
// Invariant: without a link it is zero, and no session has resources on its access.
type radio struct {
	link       paging.Link // zero when the UE is idle
	hasContext bool
	refused    bool // it has failed the Initial Context Setup

	moving    bool          // a handover is under way
	disturbed bool          // its sessions have changed meanwhile, so it will be cancelled (TS 38.413 8.4.1.2)
	offered   session.IDSet // to the target
	path      Path
}

// anPlan is what the driver has decided for the next message of a kind.
type anPlan struct {
	setupCause   session.NGAPCause
	failsContext bool
	refusesFlows bool
	losesNAS     bool
}

// RejectSetup makes the AN refuse the next session that it is to set up, modify or take over.
func (n *an) RejectSetup(cause session.NGAPCause) { n.plan.setupCause = cause }

// FailContext makes the AN refuse the next Initial Context Setup.
func (n *an) FailContext() { n.plan.failsContext = true }

// RejectFlows makes the AN refuse the new flows of the next modification, and take the rest.
func (n *an) RejectFlows() { n.plan.refusesFlows = true }

// LoseNAS makes the AN return the next DL NAS TRANSPORT as undelivered.
func (n *an) LoseNAS() { n.plan.losesNAS = true }

// forgetPlans is for a network whose faults stop.
func (n *an) forgetPlans() {
	n.plan = anPlan{}
	for i := range n.sessions {
		n.sessions[i].nextSplit = 0
	}
}

// takePlannedCause returns the cause with which the AN is to refuse a session now, or zero.
func (n *an) takePlannedCause() (cause session.NGAPCause) {
	cause, n.plan.setupCause = n.plan.setupCause, 0
	return cause
}

func (n *an) radio(a session.Access) *radio { return &n.radios[a-1] }

func (n *an) link(a session.Access) paging.Link { return n.radio(a).link }

func (n *an) hasLink(link paging.Link) bool { return n.link(accessOf(link)) == link }

// Connected reports whether the UE has a connection on an access, as the AN sees it.
func (n *an) Connected(a session.Access) bool { return n.link(a) != 0 }

// connect starts a new N2 connection. Its name grows with time, and its lowest bit is the access.
func (n *an) connect(a session.Access) paging.Link {
	n.lastLink++
	*n.radio(a) = radio{link: n.lastLink<<1 | paging.Link(a-1)}
	return n.link(a)
}

func (n *an) newestLink() paging.Link { return n.lastLink<<1 | 1 }

func accessOf(link paging.Link) session.Access { return session.Access(link&1) + 1 }

func (n *an) connectWithContext(a session.Access) paging.Link {
	link := n.connect(a)
	n.radio(a).hasContext = true
	return link
}

// dropConnection ends the UE's connection on an access, and tells the AMF nothing.
func (n *an) dropConnection(a session.Access) {
	*n.radio(a) = radio{}
	for i := range n.sessions {
		n.sessions[i].on(a).drop()
	}
	n.ue.endRequest(a)
}

// Release has the AN release the UE, if it is connected there.
func (n *an) Release(a session.Access, cause session.NGAPCause) {
	if link := n.link(a); link != 0 {
		n.dropConnection(a)
		n.reportRelease(link, cause)
	}
}

func (n *an) reportRelease(link paging.Link, cause session.NGAPCause) {
	n.net.send(n.net.plain(header{Name: UEContextRelease, Access: accessOf(link), link: link, cause: cause},
		paging.ANRelease{Link: link, Cause: cause}))
}

// Forget has the AN lose the UE, as in a restart, and tell nobody.
func (n *an) Forget(a session.Access) {
	if n.Connected(a) {
		n.net.say(GNB, "loses the UE")
		n.dropConnection(a)
	}
}

// unknownLink answers a message for a connection that the AN no longer has (TS 38.413 10.6). An AN that is
// releasing the UE or handing it over still knows the connection, and keeps quiet.
func (n *an) unknownLink(link paging.Link) {
	ending := slices.ContainsFunc(n.net.flight, func(m *Message) bool {
		return m.source == link || m.link == link && (m.Name == UEContextRelease || m.Name == ErrorIndication)
	})
	if !ending {
		n.net.send(n.net.plain(header{Name: ErrorIndication, Access: accessOf(link), link: link, cause: session.NGAPUnknownUE},
			paging.ANRelease{Link: link, Cause: session.NGAPUnknownUE}))
	}
}

func (n *an) receive(m *Message) {
	if m.Name != UEContextReleaseCommand && n.refusesContext(m) {
		return
	}
	switch m.Name {
	case InitialContextSetup:
		n.createContext(m)
	case ResourceSetup:
		n.setUp(m)
	case ResourceRelease:
		n.releaseResources(m)
	case ResourceModify:
		n.modifyResources(m)
	case ResourceModifyConfirm:
		n.confirmed(m)
	case UEContextReleaseCommand:
		n.dropConnection(m.Access)
	case PathSwitchAcknowledge:
		n.pathSwitched(m)
	case HandoverRequest, HandoverCommand, HandoverPreparationFailure:
		n.continueHandover(m)
	}
}

// refusesContext fails an Initial Context Setup if that is planned. It reports whether the AN has no context
// for that reason, and so can do nothing about a session.
func (n *an) refusesContext(m *Message) bool {
	r := n.radio(m.Access)
	if n.plan.failsContext && m.createsContext() {
		const cause = session.NGAPRadioResourcesNotAvailable
		n.plan.failsContext, r.refused = false, true
		n.net.send(n.net.plain(header{Name: InitialContextSetupFailure, Access: m.Access, link: m.link, cause: cause},
			paging.ContextSetupFailed{Link: m.link, Cause: cause}))
	}
	return r.refused
}

func (n *an) createContext(m *Message) {
	n.radio(m.Access).hasContext = true
	for _, part := range m.parts {
		if part.Name == ResourceSetup {
			n.setUp(part)
		} else {
			n.ue.receive(part)
		}
	}
}

// returnsNAS sends a DL NAS TRANSPORT back as undelivered if that is planned, and reports whether it has (TS 38.413 8.6.4).
func (n *an) returnsNAS(m *Message) bool {
	if !n.plan.losesNAS {
		return false
	}
	n.plan.losesNAS = false
	delivery, _ := m.content.(paging.Deliver)
	ev := paging.NASNonDelivery{Ref: delivery.Ref, Session: m.Session, Cause: session.NGAPRadioConnectionLost}
	if n.InHandover(m.Access) {
		ev.Cause = session.NGAPIntraSystemHandover
	}
	h := header{Name: NASNonDelivery, Session: m.Session, Access: m.Access, link: m.link, content: ev, origin: m.origin, cause: ev.Cause}
	n.net.send(n.net.plain(h, ev))
	return true
}
