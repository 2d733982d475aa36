package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the PDU Session Modification, TS 23.502 4.3.3.2. The session changes only when both the UE and the
// AN have the change. What the AN changes by itself is in an_modification.go, and how the two are set right after
// a failure in resync.go.

// modification is the procedure of a ModifySession.
type modification struct {
	message session.Ref // the PDU Session Modification Command; zero if only the AN is told
	changes *Changes
	// ueRequested says that it answers a request and has a message for the UE. It then ends with the user plane up.
	ueRequested bool
	pti         uint8
}

func (m modification) describe(ctx *Context, cfg *Config) description {
	best := ctx.defaultFlow()
	for i := range m.changes.Flows {
		if f := &m.changes.Flows[i]; f.ARP.Outranks(best.ARP) {
			best = f
		}
	}
	return description{hasMessage: m.message != 0, message: m.message, pti: m.pti, flow: best,
		ueTimer: cfg.t3591(), retransmissions: cfg.retransmissions()}
}

func (m modification) abandoned(Fate, session.TransferCause) Action {
	return ProcedureResult{Ref: m.message}
}

// modifySession comes after steps 1 and 2, which are the host's.
func (s *step) modifySession(ev *ModifySession) error {
	if err := ev.Changes.validate(s.ctx); err != nil {
		return check.In("ModifySession", err)
	}
	if err := s.takeTrigger("ModifySession", ev.Request); err != nil {
		return err
	}
	ueRequested := ev.Request != nil && ev.Message != 0 && !ev.ByNetwork
	if ueRequested {
		s.ueIsReachable()
		s.unmuteIf(nonAllowedArea) // the AMF passes a request on only for a UE that may be served
		if s.ignoresModificationRequest(ev.Request.PTI) {
			s.answerTrigger()
			s.emit(ProcedureResult{Ref: ev.Message})
			return nil
		}
	}
	s.anSync.resetRepairs()
	s.flowSync.hostModifies()
	if s.admitProcedure(ev.Message) {
		changes := ev.Changes
		changes.Flows = slices.Clone(changes.Flows)
		s.procedures.addLast(modification{message: ev.Message, changes: &changes, ueRequested: ueRequested, pti: ptiOf(ev.Request)})
	}
	return nil
}

// ignoresModificationRequest reports whether the UE's request collides with a command that it has not answered
// (TS 24.501 6.3.2.5 d), or repeats a request whose command has yet to go out.
func (c *Conn) ignoresModificationRequest(pti uint8) bool {
	if _, ok := c.awaitingUE().(modification); ok {
		return true
	}
	for i, p := range c.procedures.queue.all() {
		isOverForUE := i == 0 && c.procedures.ue.isFinished() // so it may use that PTI again
		if m, ok := p.(modification); ok && m.ueRequested && m.pti == pti && !isOverForUE {
			return true
		}
	}
	return false
}

// awaitingUE returns the running procedure if the UE may have its command and has not answered, and otherwise nil.
func (c *Conn) awaitingUE() procedure {
	if ue := &c.procedures.ue; ue.mayHaveIt() && !ue.isFinished() {
		return c.procedures.first()
	}
	return nil
}

// advanceModification is steps 3a and 3b: it sends the UE and the AN what each still lacks. Only an AN that has
// the session's tunnel is told. Any other gets the new flows with its next setup request.
func (s *step) advanceModification(m modification) {
	p := &s.procedures
	// An answer that comes before the AMF's may be a late one to another command. So the modification is not
	// taken for done until the AMF has said that it has passed this transfer on. A refusal fails it at once.
	if p.transfer.state == sent && (p.ue.isInLastTransfer() || p.an.isInLastTransfer()) {
		return
	}
	if s.an.hasTunnel() && !m.changes.isZero() && !p.an.hasAnswered() {
		s.noteRemoval(m.changes)
		s.sendWhenPossible(Transfer{N2: session.N2ModifyRequest, Changes: m.changes})
		return
	}
	if s.needsUE() {
		s.sendWhenPossible(Transfer{})
		return
	}

	// Both have the change.
	if p.transfer.token != 0 && p.ue.isInLastTransfer() {
		s.delivered.add(deliveredMessage{token: p.transfer.token, ref: m.message, isCommand: true})
	}
	p.transfer.end()
	settingUp := s.serviceRequest.setup.isUnderWay() && !s.an.hasTunnel()
	if settingUp || s.an.handover.holdsTransfersBack() {
		return // an AN is being given the session as it was, and must be told too once it has it
	}
	s.commitModification(m)
}

// modifyResponse is step 7: the AN has made the change, or a part of it.
func (s *step) modifyResponse(ev *ModifyResponse) error {
	invalid := s.cfg.checkSplit(ev.Split)
	if !ev.Tunnel.IsZero() {
		invalid = s.cfg.checkEnds(ev.Tunnel, ev.Split)
	}
	if ok, err := s.receive("ModifyResponse", &ev.Request, invalid); !ok {
		return err
	}
	if !s.an.hasTunnel() || s.hasLeft(ev.Access) {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
		return nil
	}

	// A flow that the response lists is new to the AN if an earlier request has removed it there.
	removedFlows := ev.Flows & s.anSync.mayLack & s.anSync.removed
	expectedFlows, refusedFlows := qfis(s.ctx.Flows), ev.Failed&^ev.Fallback
	switch p := s.awaitingAN().(type) {
	case modification:
		requested := qfis(p.changes.Flows)
		expectedFlows |= requested
		removedFlows |= p.changes.Remove
		s.procedures.an.answer()
		s.procedures.setRefusedFlows(refusedFlows&requested, ev.Fallback&requested)
	case anResync:
		s.anResyncAnswered(ev.Flows, refusedFlows)
	default:
		s.lateCopyReachedAN(ev.Flows)
		expectedFlows = ev.Flows
	}
	if ev.Flows&^expectedFlows&^noFlow != 0 { // so it is the answer to another request
		s.lateCopyReachedAN(ev.Flows)
	}

	next, err := s.endsAfterModifyResponse(ev, removedFlows)
	if err != nil {
		return err
	}
	if !s.an.hasTunnel() || ev.Tunnel.IsZero() && next.hasSameEnds(s.an.ends) {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
		return nil
	}
	s.replyAfterUPF(&ev.Request, pendingModifyResponse) // step 8
	s.an.setEnds(next)
	return nil
}

// awaitingAN returns the running procedure if the AN may have its request and has not answered, and otherwise nil.
func (c *Conn) awaitingAN() procedure {
	if an := &c.procedures.an; an.mayHaveIt() && !an.hasAnswered() {
		return c.procedures.first()
	}
	return nil
}

// modifyFailure is step 7 for an AN that has refused the whole request. It has then passed no N1 message on.
// The result comes before the reply, so that the host can put a reject into that.
func (s *step) modifyFailure(ev *ModifyFailure) error {
	if ok, err := s.receive("ModifyFailure", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	if s.an.hasTunnel() && !s.hasLeft(ev.Access) {
		s.modifyRequestRefused(ev.Cause)
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})
	return nil
}

func (s *step) modifyRequestRefused(cause session.NGAPCause) {
	p := &s.procedures
	refused := s.awaitingAN()
	m, isModification := refused.(modification)
	_, isResync := refused.(anResync)
	if !isModification && !isResync {
		// So the answer that was taken for this request's was an older one's, and any request may have failed.
		s.resyncAN(s.anSync.requested, s.anSync.requested.flows)
		return
	}

	p.withdrawAnswers()
	p.missedBoth()
	switch {
	case isLosingUE(cause): // the next AN may accept it (TS 23.502 4.9.1.2.1, 4.9.1.3.1)
		s.retryProcedure(s.cfg.growingPause(p.transfer.retries), session.HandoverOngoing)
	case isResync:
		s.anResyncRefused(cause)
	case cause == session.NGAPVoiceFallback: // the host keeps the PCC rules (4.13.6.1 step 4)
		p.setRefusedFlows(0, qfis(m.changes.Flows))
		s.failModification(m)
	default:
		s.failModification(m)
	}
}

// modificationComplete is step 11: the UE has accepted or rejected a command.
func (s *step) modificationComplete(ev *ModificationComplete) error {
	if ok, err := s.admit("ModificationComplete", &ev.Request, nil); !ok {
		return err
	}
	s.emit(Reply{Ref: ev.Ref, Status: 204})

	p := &s.procedures
	m, awaited := s.awaitingUE().(modification)
	commandIsOut := p.ue.isInLastTransfer() && p.transfer.isUnderWay() && !p.transfer.isGuarding()
	switch {
	case s.lifecycle.isReleasing():
		// The UE's flows no longer matter.
	case !awaited:
		// The commands have no number, so it may answer any, and any may have come last.
		s.flowSync.doubt()
	case !commandIsOut:
		// The last try has failed, and the next will get an answer of its own.
	case ev.Rejected: // TS 24.501 6.3.2.4
		p.ue.reject()
		s.failModification(m)
	default:
		p.ue.answer()
		s.flowSync.ueAnswered(p.transfer.state == sent)
	}

	// The news comes last: a new AMF would have the command sent again before its answer was counted.
	s.takeNews(&ev.Request)
	s.ueIsConnected()
	s.ueHasSpoken = true
	return nil
}

// commitModification changes the session. settleN4 then sets the rules of new flows (steps 8 and 12).
func (s *step) commitModification(m modification) {
	progress := s.procedures.progress
	next := m.changes.applied(s.ctx, progress.refusedFlows)
	if next.Validate() != nil { // the host's Modify has come between, and the two do not fit
		s.failModification(m)
		return
	}
	s.procedures.removeFirst()
	s.emit(ProcedureResult{Ref: m.message, Done: true, Refused: progress.refusedFlows, Fallback: progress.fallbackFlows})

	items := m.changes.items()
	s.sessionChanges(items)
	s.anSync.request(items)
	s.anSync.supersede(qosItems{flows: progress.refusedFlows})
	if s.flowSync.lateAnswers && progress.an.hasAnswered() {
		s.resyncAN(items, qfis(next.Flows)&^qfis(s.ctx.Flows)) // the AN's answer may have been to the last modification's request
	}
	s.flowSync.modificationDone(progress.ue, progress.an)
	if progress.refusedFlows != 0 && m.message != 0 {
		s.flowSync.markMayDiffer() // step 7: the UE has the whole command, and so the refused flows too
	}

	if qfis(next.Flows)&^qfis(s.ctx.Flows) != 0 {
		s.n4.oweSetting()
	}
	s.ctx = next
	if m.ueRequested && !s.an.hasTunnel() {
		// Step 3a has the setup request go with the command. Here it follows, so that it has the new flows.
		s.requestActivation(0)
	}
}

// modificationUnanswered gives up on whom the transfer cannot reach, or who does not answer (TS 24.501 6.3.2.5).
// Without the AN the modification goes on: the connection is deactivated, and its next setup request has the session as
// it then is. Without the UE it fails, but for the flows that the network removes. The UE is told of those later (step 11).
func (s *step) modificationUnanswered(m modification) {
	onlyRemoves := m.changes.Remove != 0 && m.changes.items() == qosItems{flows: m.changes.Remove}
	switch {
	case !s.needsUE():
		s.deactivateAN(session.NGAPReleaseByCore)
	case onlyRemoves && !m.ueRequested: // it goes on with the AN
		s.procedures.ue.giveUp()
		s.flowSync.markMayDiffer()
	default:
		s.abortModification(m)
	}
}

// abortModification fails a modification that nobody has refused. The flows that the network removes go all the same.
func (s *step) abortModification(m modification) {
	s.failModification(m)
	if removed := m.changes.Remove; removed != 0 && !m.ueRequested {
		s.releaseFlows(removed)
		s.resyncAN(qosItems{flows: removed}, 0)
		s.flowSync.markMayDiffer()
	}
}

// failModification leaves the session as it was, and has that restored wherever the change may have arrived.
func (s *step) failModification(m modification) {
	progress := s.procedures.progress
	s.procedures.removeFirst()
	s.emit(ProcedureResult{Ref: m.message, Fallback: progress.fallbackFlows})
	items := m.changes.items()
	s.anSync.request(items) // even if the AN has refused it, since a proxy may have made a copy
	s.anSync.supersede(items)
	if progress.an.mayHaveIt() {
		s.resyncAN(items, m.changes.Remove)
	}
	s.flowSync.modificationFailed(progress.ue, progress.an)

	// A command without changes is the host's answer to Resynchronize.
	if m.changes.isZero() && m.message != 0 && !progress.ue.hasAnswered() {
		s.flowSync.markMayDiffer()
		if !s.flowSync.hasResyncsLeft() {
			s.deactivateAN(session.NGAPReleaseByCore) // the next try waits for an activation, which shows the UE in touch
		}
	}
}
