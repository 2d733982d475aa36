package sim

import (
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// handover is the AMF host's part in a handover: it forwards each message of the ANs to the SMFs, and
// goes on when all have answered.
type handover struct {
	stage    *Message // the AN's message that is being forwarded
	pending  uint8
	accepted session.IDSet
	answer   *Message // the SMF's, while the machine takes it
}

func (w *World) handoverReceived(m *Message) {
	const a = session.Access3GPP
	arrives := m.Name == PathSwitchRequest || m.Name == HandoverNotify
	if w.amf.links[a-1] != m.source { // the connection that the UE comes from has ended
		if arrives {
			w.amf.floors[a-1] = max(w.amf.floors[a-1], m.link+1)
			w.releaseLink(m.link, session.NGAPNormalRelease)
			// The source never hears that the handover has ended, and in the end gives the UE up.
			w.send(w.contextRelease(m.source, session.NGAPRadioConnectionLost))
		}
		return
	}
	switch m.Name {
	case HandoverRequired:
		w.stepAMF(paging.ProcedureStarted{Procedure: paging.HandingOver})
	case HandoverCancel:
		w.stepAMF(paging.ProcedureEnded{Procedure: paging.HandingOver})
	}
	w.amf.handover = handover{stage: m, pending: 1}
	for id := range (m.sessions | m.failed).All() {
		if _, ok := w.amf.ue.Session(id); ok || w.guestAMF != nil && !w.primary(id).released {
			w.amf.handover.pending++
			w.owe(payload, m.ref)
			w.stepAMF(paging.Forward{Ref: m.ref, Session: id, Handover: true})
		}
	}
	if arrives {
		w.amf.links[a-1], w.amf.floors[a-1], w.amf.contexts[a-1] = m.link, m.link, m.link
		w.stepAMF(paging.Moved{Link: m.link, Sessions: m.sessions})
	}
	w.handoverAnswered()
}

func (w *World) handoverAnswered() {
	h := &w.amf.handover
	if m := h.answer; m != nil && m.origin.origin == h.stage && m.SBI.Status == 200 && len(m.Containers) > 0 {
		h.accepted = h.accepted.With(m.Session)
		if c := m.Containers[0]; c.Type == session.N2SetupRequest {
			request, err := ngapie.ParseSetupRequest(c.Bytes)
			w.must(err)
			w.legs[w.find(m.Session, session.Access3GPP)].targetFlows = qfis(request.Flows)
		}
	}
	if h.pending--; h.pending > 0 {
		return
	}
	stage := h.stage
	next := header{Access: stage.Access, source: stage.source, sessions: h.accepted, teid: stage.teid}
	*h = handover{}
	switch stage.Name {
	case PathSwitchRequest:
		next.Name, next.link, next.failed = PathSwitchAcknowledge, stage.link, stage.sessions&^next.sessions
	case HandoverRequired:
		next.Name = HandoverRequest
	case HandoverAcknowledge:
		next.Name, next.link = HandoverCommand, stage.source
	default:
		return
	}
	w.send(w.plain(next, nil))
}

// CanHandOver reports whether the gNB could start a handover now.
func (w *World) CanHandOver() bool {
	r := w.radio(session.Access3GPP)
	return r.hasContext && !r.moving && w.ue.t3517[0] == 0
}

// XnHandover moves the UE to another gNB, which asks for a path switch (TS 23.502 4.9.1.2).
func (w *World) XnHandover() {
	if !w.CanHandOver() {
		return
	}
	w.say(GNB, "Xn handover")
	h := header{Name: PathSwitchRequest, Access: session.Access3GPP, source: w.radio(session.Access3GPP).link}
	w.admitAtTarget(&h, w.held(session.Access3GPP))
	h.link = w.moveTo(h.sessions, h.teid)
	w.radio(session.Access3GPP).moving = true
	w.send(w.handoverMessage(h))
}

// N2Handover starts a handover through the AMF (TS 23.502 4.9.1.3). With cancel the source calls it off
// when it gets the command.
func (w *World) N2Handover(cancel bool) {
	if !w.CanHandOver() {
		return
	}
	w.say(GNB, "N2 handover")
	r := w.radio(session.Access3GPP)
	r.moving, r.disturbed, r.offered = true, cancel, w.held(session.Access3GPP)
	w.send(w.handoverMessage(header{Name: HandoverRequired, Access: session.Access3GPP, link: r.link, source: r.link, sessions: r.offered}))
}

// admitAtTarget fills in which sessions the target takes, and its tunnels for them.
func (w *World) admitAtTarget(h *header, offered session.IDSet) {
	h.sessions, h.teid = offered, w.newTunnels()
	for id := range offered.All() {
		if w.plan.setupCause != 0 {
			h.sessions, h.failed, h.cause, w.plan.setupCause = offered.Without(id), session.SetOf(id), w.plan.setupCause, 0
		}
	}
}

// moveTo puts the UE on a new connection on which the gNB holds just these sessions.
func (w *World) moveTo(sessions session.IDSet, teids uint32) paging.Link {
	const a = session.Access3GPP
	for i := range w.legs {
		if l := &w.legs[i]; l.teids[a-1] != 0 {
			if l.lingering, l.teids[a-1] = l.teids[a-1], 0; sessions.Has(l.id) {
				l.teids[a-1] = teids | uint32(l.id)
			}
		}
	}
	link := w.connect(a)
	w.radio(a).hasContext = true
	return link
}

func (w *World) anHandover(m *Message) {
	r := w.radio(session.Access3GPP)
	h := header{Access: m.Access, source: m.source, sessions: m.sessions, teid: m.teid}
	switch {
	case m.Name == PathSwitchAcknowledge:
		r.moving, r.disturbed = false, false
		for id := range m.failed.All() {
			if l := &w.legs[w.find(id, m.Access)]; l.teids[0] == m.teid|uint32(id) { // and not one set up since
				l.teids[0] = 0
			}
		}
		return
	case r.link != m.source:
		return
	case m.Name == HandoverRequest:
		h.Name = HandoverAcknowledge
		w.admitAtTarget(&h, m.sessions)
	case r.disturbed:
		h.Name, h.link, h.sessions = HandoverCancel, r.link, r.offered
		*r = radio{link: r.link, hasContext: true}
	default:
		h.Name, h.link = HandoverNotify, w.moveTo(m.sessions, m.teid)
		for id := range m.sessions.All() {
			l := &w.legs[w.find(id, m.Access)]
			l.anFlows[0] = l.targetFlows
		}
	}
	w.send(w.handoverMessage(h))
}
