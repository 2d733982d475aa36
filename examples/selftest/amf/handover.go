package amf

import (
	"errors"

	"github.com/pdusm/pdusm/flowtest"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// HandoverRunner is an AMF that runs Xn and N2 handovers from the gNBs' messages (TS 23.502 4.9.1).
type HandoverRunner struct {
	*AMF
	// ToGNB sends an answer. In production it would be NGAP.
	ToGNB func(flowtest.HandoverMessage)
}

// stage is one message of a gNB on its way to the SMFs. Its answer goes when the last Forward has ended.
type stage struct {
	answer  flowtest.HandoverMessage
	pending int
	send    func(flowtest.HandoverMessage)
}

var answerTo = map[flowtest.HandoverName]flowtest.HandoverName{
	flowtest.PathSwitchRequest:   flowtest.PathSwitchAcknowledge,
	flowtest.HandoverRequired:    flowtest.HandoverRequest,
	flowtest.HandoverAcknowledge: flowtest.HandoverCommand,
}

// Handover forwards a gNB's message for each of its sessions, and tells the machine how far the handover is.
func (a HandoverRunner) Handover(m flowtest.HandoverMessage) (err error) {
	if m.Name == flowtest.HandoverRequired {
		err = a.step(paging.ProcedureStarted{Procedure: paging.HandingOver})
	}
	s := &stage{answer: flowtest.HandoverMessage{Name: answerTo[m.Name], Source: m.Source}, send: a.ToGNB}
	s.pending = 1 // this holds the stage open until all are forwarded
	for id := range (m.Sessions | m.Failed).All() {
		if _, ok := a.ue.Session(id); ok {
			ref := a.newRef()
			a.payloads[ref], a.stages[ref] = m.Payloads[id], s
			s.pending++
			err = errors.Join(err, a.step(paging.Forward{Ref: ref, Session: id, Handover: true}))
		}
	}
	switch m.Name {
	case flowtest.PathSwitchRequest, flowtest.HandoverNotify:
		err = errors.Join(err, a.step(paging.Moved{Link: m.Target, Sessions: m.Sessions}))
	case flowtest.HandoverCancel:
		err = errors.Join(err, a.step(paging.ProcedureEnded{Procedure: paging.HandingOver}))
	}
	s.forwardEnds()
	return err
}

// smfAnswers keeps the container of an SMF that accepts. The stage is nil for any other update, here and in forwardEnds.
func (s *stage) smfAnswers(id session.ID, reply sbimsg.UpdateReply) {
	if s != nil && reply.Event.Status.OK() && reply.N2 != nil {
		s.answer.Sessions, s.answer.Payloads[id] = s.answer.Sessions.With(id), flowtest.Payload{N2: reply.N2}
	}
}

func (s *stage) forwardEnds() {
	if s == nil {
		return
	}
	s.pending--
	if s.pending == 0 && s.answer.Name != "" {
		s.send(s.answer)
	}
}
