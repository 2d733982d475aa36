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
	// The UE may arrive though the source's connection has ended, unless it has had a newer one since.
	outlivesSource := arrives && c.link == 0 && m.link >= c.floor
	if c.link != m.source && !outlivesSource {
		if arrives {
			c.floor = max(c.floor, m.link+1)
			a.releaseLink(m.link, session.NGAPNormalRelease)
			// The source never hears that the handover has ended, and in the end gives the UE up.
			a.w.AN.reportRelease(m.source, session.NGAPRadioConnectionLost)
		}
		return
	}
	if a.node.takeHandover(m) {
		return
	}
	if m.Name == HandoverRequired {
		a.node.step(paging.ProcedureStarted{Procedure: paging.HandingOver})
	}
	a.handover = handover{stage: m, pending: 1} // this one holds the stage open until all are forwarded
	for id := range (m.sessions | m.failed).All() {
		if a.node.serves(id) {
			a.handover.pending++
			a.node.step(paging.Forward{Ref: m.ref, Session: id, Handover: true})
		}
	}
	switch {
	case arrives:
		a.ueArrives(m.link)
		a.node.step(paging.Moved{Link: m.link, Sessions: m.sessions})
	case m.Name == HandoverCancel:
		a.node.step(paging.ProcedureEnded{Procedure: paging.HandingOver})
	}
	a.forwarded(m)
}

// ueArrives follows the UE to its connection at the target.
func (a *amf) ueArrives(link paging.Link) {
	c := a.on(on3GPP)
	wasIdle := c.link == 0
	*c = amfConnection{link: link, hasContext: true, request: c.request, floor: link}
	if wasIdle {
		a.reportConnected()
	}
}

// forwarded takes the end of a payload that origin has brought, and ends the stage with the last of its own.
func (a *amf) forwarded(origin *Message) {
	h := &a.handover
	if origin == nil || origin != h.stage {
		return
	}
	if m := h.answer; m != nil && m.origin.origin == h.stage && m.SBI.Status == 200 && m.n2 != nil {
		h.accepted = h.accepted.With(m.Session)
		a.passOnContainer(m)
	}
	h.pending--
	if h.pending > 0 {
		return
	}
	accepted := h.accepted
	*h = handover{}
	a.answerStage(origin, accepted)
}

// passOnContainer gives the gNBs the container of an SMF's reply, for the AMF's next message in the handover.
func (a *amf) passOnContainer(reply *Message) {
	switch reply.n2.kind {
	case session.N2SetupRequest:
		a.w.AN.offerToTarget(reply)
	case session.N2HandoverCommand:
		a.w.AN.commandSource(reply)
	}
}

// answerStage sends what follows a gNB's message, for the sessions that the SMFs have accepted.
func (a *amf) answerStage(stage *Message, accepted session.IDSet) {
	next := header{Name: handoverAnswers[stage.Name], Access: on3GPP, source: stage.source, sessions: accepted, tunnel: stage.tunnel}
	switch next.Name {
	case 0:
		return
	case PathSwitchAcknowledge:
		next.link, next.failed = stage.link, stage.sessions&^accepted
	case HandoverCommand:
		next.link = stage.source
	}
	a.w.send(a.w.plain(next, nil))
}

// handoverAnswers is the message with which the AMF goes on after each of a gNB's.
var handoverAnswers = map[Name]Name{
	PathSwitchRequest: PathSwitchAcknowledge, HandoverRequired: HandoverRequest, HandoverAcknowledge: HandoverCommand,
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
