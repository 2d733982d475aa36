package sim

import (
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// handover is the AMF's part in a handover (TS 23.502 4.9.1.2, 4.9.1.3): it forwards each message of the gNBs to the SMFs,
// and goes on when all have answered.
//
// Invariant: between two stages it is zero, and answer is nil between the steps of the network.
type handover struct {
	stage    *Message // the gNB's message that is being forwarded
	pending  uint8
	accepted session.IDSet
	answer   *Message // the SMF's, while the AMF takes it
}

func (a *amf) forwardHandover(m *Message) {
	c := a.on(on3GPP)
	arrives := m.Name == PathSwitchRequest || m.Name == HandoverNotify
	if c.link != m.source { // the connection that the UE comes from has ended
		if arrives {
			c.floor = max(c.floor, m.link+1)
			a.releaseLink(m.link, session.NGAPNormalRelease)
			// The source never hears that the handover has ended, and in the end gives the UE up.
			a.w.AN.reportRelease(m.source, session.NGAPRadioConnectionLost)
		}
		return
	}
	switch m.Name {
	case HandoverRequired:
		a.node.step(paging.ProcedureStarted{Procedure: paging.HandingOver})
	case HandoverCancel:
		a.node.step(paging.ProcedureEnded{Procedure: paging.HandingOver})
	}
	a.handover = handover{stage: m, pending: 1} // this one holds the stage open until all are forwarded
	for id := range (m.sessions | m.failed).All() {
		if a.node.serves(id) {
			a.handover.pending++
			a.node.step(paging.Forward{Ref: m.ref, Session: id, Handover: true})
		}
	}
	if arrives {
		*c = amfConnection{link: m.link, hasContext: true, request: c.request, floor: m.link}
		a.node.step(paging.Moved{Link: m.link, Sessions: m.sessions})
	}
	a.forwarded(m)
}

// forwarded takes the end of a payload that origin has brought, and ends the stage with the last of its own.
func (a *amf) forwarded(origin *Message) {
	h := &a.handover
	if origin == nil || origin != h.stage {
		return
	}
	if m := h.answer; m != nil && m.origin.origin == h.stage && m.SBI.Status == 200 && m.n2 != nil {
		h.accepted = h.accepted.With(m.Session)
		if m.n2.kind == session.N2SetupRequest {
			a.w.AN.offerToTarget(m.Session, qfis(m.n2.flows))
		}
	}
	h.pending--
	if h.pending > 0 {
		return
	}
	next := header{Access: on3GPP, source: origin.source, sessions: h.accepted, tunnel: origin.tunnel}
	*h = handover{}
	switch origin.Name {
	case PathSwitchRequest:
		next.Name, next.link, next.failed = PathSwitchAcknowledge, origin.link, origin.sessions&^next.sessions
	case HandoverRequired:
		next.Name = HandoverRequest
	case HandoverAcknowledge:
		next.Name, next.link = HandoverCommand, origin.source
	default:
		return
	}
	a.w.send(a.w.plain(next, nil))
}

// Payload is flowtest.Payload.
type Payload struct {
	N1, N2   []byte
	N2Type   session.N2Type
	Handover session.HoState
	Target   sbimsg.HandoverTarget
}

// payloadFor returns what a message of the UE or the AN has for a session's SMF.
func (m *Message) payloadFor(id session.ID) Payload {
	c := m.container(id)
	p := Payload{N1: m.N1, N2: c.Bytes, N2Type: c.Type}
	switch m.Name {
	case HandoverRequired:
		p.Target = targetGNB
	case HandoverNotify:
		p.Handover = session.HoCompleted
	case HandoverCancel:
		p.Handover = session.HoCancelled
	}
	return p
}
