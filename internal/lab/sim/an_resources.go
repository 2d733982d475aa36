package sim

import (
	"encoding"
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// This file is the AN's PDU session resource procedures, TS 38.413 8.2.

// anSession is what the access networks have of a session.
type anSession struct {
	*sessionInfo
	resources [2]resources   // by access
	target    target         // of a handover that is being prepared
	command   *Message       // the SMF's last word for the source of that
	nextSplit session.QFISet // as the driver has planned it
	released  bool           // in every node at once, so a late setup request is not answered
}

// resources are a session's on one access.
//
// Invariant: without a tunnel there are no flows. The UE has a bearer exactly where there is a tunnel.
type resources struct {
	ends
	flows      session.QFISet
	lingering  ends     // the last that were replaced
	lost       tunnel   // one of two, which the AN has forgotten
	indication *Message // one about a split, until it is answered
	forwarded  forwarded
}

func (r *resources) drop() { *r = resources{lingering: r.lingering} }

func (s *anSession) on(a session.Access) *resources { return &s.resources[a-1] }

func (n *an) add(s *sessionInfo) { n.sessions = append(n.sessions, anSession{sessionInfo: s}) }

func (n *an) session(id session.ID) *anSession { return find(n.sessions, id) }

func (n *an) tunnel(id session.ID, a session.Access) tunnel { return n.session(id).on(a).tunnel }

func (n *an) flows(id session.ID, a session.Access) session.QFISet { return n.session(id).on(a).flows }

// held returns the sessions that have a tunnel on an access.
func (n *an) held(a session.Access) (ids session.IDSet) {
	for i := range n.sessions {
		if s := &n.sessions[i]; !s.on(a).tunnel.isZero() {
			ids = ids.With(s.ID)
		}
	}
	return ids
}

func (n *an) release(id session.ID) {
	s := n.session(id)
	s.released, s.resources = true, [2]resources{}
}

func (n *an) newResources(id session.ID, a session.Access, flows session.QFISet) {
	s, first := n.session(id), n.newTunnels(n.nodeOn(a)).of(id)
	r := s.on(a)
	r.ends, r.flows = ends{tunnel: first}.withSecond(s.takeSplit(a, flows, flows), first.atSecondary()), flows
	n.giveAll(r.ends, ends{})
}

// setUp is 8.2.1.
func (n *an) setUp(m *Message) {
	s := n.session(m.Session)
	n.radio(m.Access).hasContext = true
	n.disturb(m.Access)
	if s.released {
		return
	}
	cause := session.NGAPMultipleSessionInstances
	if s.on(m.Access).tunnel.isZero() {
		cause = n.takePlannedCause()
	}
	if cause != 0 { // and the AN keeps the NAS message back (TS 23.502 4.3.2.2.1 step 13)
		n.net.send(n.setupResponse(m, anSays{cause: cause}))
		return
	}
	n.newResources(s.ID, m.Access, qfis(m.n2.flows))
	n.ue.bearerAdded(m)
	n.net.send(n.setupResponse(m, anSays{ends: s.on(m.Access).ends, flows: qfis(m.n2.flows), protects: !m.n2.security.IsZero()}))
	n.ue.obey(m)
}

// releaseResources is 8.2.2.
func (n *an) releaseResources(m *Message) {
	n.session(m.Session).on(m.Access).drop()
	n.ue.bearerReleased(m.Session, m.Access)
	n.disturb(m.Access)
	h := header{Name: ResourceReleaseResponse, Session: m.Session, Access: m.Access, link: m.link}
	n.net.send(n.net.message(h, func(response *Message) error {
		response.amfEvent = paging.ReleaseResponse{Link: m.link, Ref: response.ref, Session: m.Session}
		return response.add(m.Session, session.N2ReleaseResponse, ngapie.ReleaseResponse{})
	}))
	n.ue.obey(m)
}

// The causes unknown-PDU-session-ID and multiple-qos-flow-ID-instances (TS 38.413 9.3.1.2).
const unknownSession, multipleFlowInstances = session.NGAPUnspecified + 26, session.NGAPUnspecified + 29

// modifyResources is 8.2.3. The UE gets the command unless all of the request fails.
func (n *an) modifyResources(m *Message) {
	r := n.session(m.Session).on(m.Access)
	var cause session.NGAPCause
	switch {
	case r.tunnel.isZero():
		cause = unknownSession
	case n.InHandover(m.Access):
		cause = session.NGAPIntraSystemHandover
	case qfis(m.n2.flows).Has(n.session(m.Session).defaultFlow()) && !n.net.cfg.ClausesOnly:
		cause = multipleFlowInstances // as deployed gNBs do for a flow that they have. No scenario changes this one.
	default:
		cause = n.takePlannedCause()
	}
	if cause != 0 {
		n.sendModify(ResourceModifyResponse, m.Session, m.Access, session.N2ModifyFailure, anSays{cause: cause})
		return
	}
	says := anSays{flows: qfis(m.n2.flows)}
	if n.plan.refusesFlows {
		n.plan.refusesFlows = false
		says = anSays{flows: says.flows & r.flows, failed: says.flows &^ r.flows}
	}
	added := says.flows &^ r.flows
	r.setFlows((r.flows | says.flows) &^ m.n2.released)
	says.ends = n.placeNewFlows(m.Session, m.Access, says.flows, added)
	n.sendModify(ResourceModifyResponse, m.Session, m.Access, session.N2ModifyResponse, says)
	n.ue.obey(m)
}

// serving returns the access on which the AN is free to change a session's resources, or zero.
func (n *an) serving(id session.ID) session.Access {
	a := n.ue.access(id)
	if n.session(id).MultiAccess && n.tunnel(id, a).isZero() {
		a = a.Other()
	}
	if n.tunnel(id, a).isZero() || n.InHandover(a) {
		return 0
	}
	return a
}

// DropFlow has the AN release a flow that it holds, and say so (8.2.4).
func (n *an) DropFlow(id session.ID, qfi session.QFI) {
	if a := n.serving(id); a != 0 && n.flows(id, a).Has(qfi) {
		gone := session.QFISet(0).With(qfi)
		n.session(id).on(a).setFlows(n.flows(id, a) &^ gone)
		n.sendModify(ResourceNotify, id, a, session.N2Notify, anSays{failed: gone})
	}
}

// MoveTunnel has the AN take another end for a session's tunnel, and say so (8.2.5).
func (n *an) MoveTunnel(id session.ID) {
	a := n.serving(id)
	if a == 0 || !n.session(id).on(a).canIndicate() {
		return
	}
	r := n.session(id).on(a)
	if r.isSplit() {
		n.moveFirstTunnel(id)
		return
	}
	r.lingering, r.tunnel, r.forwarded = r.ends, n.newTunnels(n.nodeOn(a)).of(id), forwarded{}
	n.give(r.tunnel, r.lingering)
	n.sendModify(ResourceModifyIndication, id, a, session.N2ModifyIndication, anSays{flows: r.flows, ends: r.ends})
}

// anSays is the content of an AN's container.
type anSays struct {
	flows, failed session.QFISet
	ends
	cause    session.NGAPCause
	protects bool
}

func (s anSays) String() string {
	return line.Of(line.Field("flows", s.flows), line.Field("without", s.failed), line.Value(s.cause), s.ends.String())
}

func protection(on bool) session.SecurityResult {
	return session.SecurityResult{Reported: on, Integrity: on, Confidentiality: on}
}

func (n *an) setupResponse(request *Message, says anSays) *Message {
	h := header{Name: ResourceSetupResponse, Session: request.Session, Access: request.Access, link: request.link, content: says}
	return n.net.message(h, func(m *Message) error {
		m.amfEvent = paging.SetupResponse{Link: m.link, Requested: session.SetOf(m.Session),
			Results: []paging.SetupResult{{Ref: m.ref, Session: m.Session, Failed: says.cause != 0}}}
		if says.cause != 0 {
			m.Text = says.cause.String()
			return m.add(m.Session, session.N2SetupFailure, ngapie.SetupFailure{Cause: says.cause})
		}
		m.Text = says.ends.String()
		return m.add(m.Session, session.N2SetupResponse, ngapie.SetupResponse{
			Tunnel: says.tunnel.onWire(), Flows: says.flows &^ says.onSecond, Additional: says.additional(), Security: protection(says.protects),
		})
	})
}

func (n *an) sendModify(name Name, id session.ID, a session.Access, kind session.N2Type, says anSays) *Message {
	message := n.net.message(header{Name: name, Session: id, Access: a, link: n.link(a), content: says}, func(m *Message) error {
		m.Text, m.amfEvent = says.String(), paging.Relay{Link: m.link, Ref: m.ref, Session: id, Kind: paging.KindModify}
		var failed []ngapie.FailedFlow
		for qfi := range says.failed.All() {
			failed = append(failed, ngapie.FailedFlow{QFI: qfi, Cause: session.NGAPRadioResourcesNotAvailable})
		}
		return m.add(id, kind, map[session.N2Type]encoding.BinaryAppender{
			session.N2ModifyResponse:   ngapie.ModifyResponse{Flows: says.flows, Failed: failed, Additional: says.additional()},
			session.N2ModifyFailure:    ngapie.ModifyFailure{Cause: says.cause},
			session.N2Notify:           ngapie.Notify{Released: failed},
			session.N2ModifyIndication: ngapie.ModifyIndication{Tunnel: says.tunnel.onWire(), Flows: says.flows, Additional: says.additional()},
		}[kind])
	})
	n.net.send(message)
	return message
}

// add gives a message of the AN a container.
func (m *Message) add(id session.ID, kind session.N2Type, transfer encoding.BinaryAppender) error {
	data, err := transfer.AppendBinary(nil)
	if err != nil {
		return fmt.Errorf("%v: %w", kind, err)
	}
	m.Containers = append(m.Containers, Container{id, kind, data})
	return nil
}
