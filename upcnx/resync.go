package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// This file sets the AN and the UE right when they may have other QoS flows than the session. For the UE that
// is TS 23.502 4.3.3.2 step 1d, and takes an N1 message, which only the host can make. No clause says it for the AN,
// which the connection tells by itself.

// anResync is a repair: an N2 modification that gives the AN those parts of the session in which it may differ. The
// connection starts it by itself, and the host gets no result.
type anResync struct{}

func (anResync) describe(ctx *Context, _ *Config) description {
	return description{flow: ctx.defaultFlow(), retransmissions: nasRetransmissions}
}

func (anResync) abandoned(Fate, session.TransferCause) Action { return nil }

// noFlow is QFI 0, which some ANs list and no flow has (TS 24.501 9.11.4.12).
const noFlow session.QFISet = 1 << 0

// resyncAN has the AN given the suspect items as the session has them. mayLack are the flows that it may not have at
// all. The repair goes before the procedures that wait, since those assume that the AN is right.
//
// An AN that has used its repairs up is left as it is. That may cost a flow until the next setup request, where giving
// the tunnel up would cost all.
func (s *step) resyncAN(suspect qosItems, mayLack session.QFISet) {
	suspect = qosItems{flows: suspect.flows &^ noFlow, ambr: suspect.ambr}
	if !s.an.hasTunnel() || suspect == (qosItems{}) {
		return // the next setup request has the session as it is
	}
	if !s.anResyncWaits() {
		if !s.anSync.countRepair() {
			return
		}
		s.procedures.addRepair()
	}
	s.anSync.addSuspects(suspect, mayLack)
}

func (c *Conn) anResyncWaits() bool {
	return slices.Contains(c.procedures.waiting(), procedure(anResync{}))
}

// advanceANResync sends the modify request. The AN's answer is taken by modifyResponse or modifyFailure.
func (s *step) advanceANResync() {
	changes := s.anSync.repair(s.ctx)
	if s.an.hasTunnel() && !s.procedures.an.hasAnswered() && !changes.isZero() {
		s.anSync.request(changes.items())
		s.noteRemoval(changes)
		s.sendWhenPossible(Transfer{N2: session.N2ModifyRequest, Changes: changes})
		return
	}
	s.procedures.removeFirst()
	if !s.anResyncWaits() {
		s.anSync.clearSuspects()
	}
}

// anResyncAnswered takes the AN's response to a repair. A refused flow is lost only if the AN did not have it: one that
// it has keeps its old profile (TS 38.413 8.2.3.2).
func (s *step) anResyncAnswered(accepted, refused session.QFISet) {
	s.procedures.an.answer()
	s.anSync.confirm(accepted)
	s.flowsLostByAN(refused & s.anSync.mayLack)
}

// anResyncRefused takes the AN's refusal of a whole repair. The tunnel stays: the usual reason is that the AN has the
// session as it should, and finds nothing to add or to remove.
//
// The repair is repeated if the refusal may pass, or if the AN may be left with a flow that it should not have.
func (s *step) anResyncRefused(cause session.NGAPCause) {
	foundNothingToDo := cause == ngapUnknownFlow || cause == ngapMultipleFlowInstances
	mayKeepSurplus := s.anSync.surplus(s.ctx) != 0 && !foundNothingToDo
	switch {
	case cause == ngapUnknownSession:
		s.deactivateAN(session.NGAPReleaseByCore)
	case (lacksResources(cause) || mayKeepSurplus) && s.anSync.countRepair():
		s.procedures.transfer.endForRepeat()
		s.amfBackoff.pause(s.now, s.cfg.guard())
	case lacksResources(cause):
		s.anResyncAnswered(0, s.anSync.mayLack)
	default:
		s.procedures.an.answer()
	}
}

// anResyncUnanswered gives up on an AN that cannot be reached. Its next setup request will set it right.
func (s *step) anResyncUnanswered() { s.deactivateAN(session.NGAPReleaseByCore) }

// lateCopyReachedAN takes a response that no procedure waits for, with the flows that it lists as added or changed. It
// is a duplicate, or the answer to a late copy of any earlier request. What that has removed is not listed.
func (s *step) lateCopyReachedAN(listed session.QFISet) {
	own, superseded := qfis(s.ctx.Flows), s.anSync.superseded
	mayBeSpoiled := superseded.flows & own // an old request may have removed them, or given them an old profile
	surplus := listed &^ own
	suspect := qosItems{flows: mayBeSpoiled | surplus, ambr: superseded.ambr}
	s.resyncAN(suspect, own&^listed)
	if suspect.intersection(superseded) != (qosItems{}) {
		s.flowSync.doubt() // that copy may have had a command for the UE too, whose answer can be lost or mistaken
	}
}

// checkANFlows compares the flows of a new tunnel with the session's. They differ if the AN was set up from an
// old request, which the AMF may keep for long. An AN that does not list its flows cannot be checked.
func (s *step) checkANFlows(accepted, refused session.QFISet) {
	if !s.procedures.delegated || accepted == 0 {
		return
	}
	own := qfis(s.ctx.Flows)
	surplus, missing := accepted&^own, own&^accepted&^refused
	s.resyncAN(qosItems{flows: surplus | missing}, missing)
}

// sessionChanges takes note of a change that outdates what any AN was sent before. The target of a handover under way
// has been given the session as it was, so handoverComplete must set it right.
func (s *step) sessionChanges(changed qosItems) {
	s.anSync.supersede(changed)
	if s.procedures.delegated {
		s.an.handover.outdate(changed)
	}
}

// settleFlowSync tells the host of a UE that may differ. It waits until no procedure could change the flows again,
// and until the UE is in touch, so that nobody is paged for it.
func (s *step) settleFlowSync() {
	if s.flowSync.needsResync() && s.procedures.isEmpty() && (s.ueHasSpoken || s.isForwarding()) {
		s.flowSync.hostTold()
		s.emit(Resynchronize{})
	}
}
