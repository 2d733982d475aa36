package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// This file sets the AN and the UE right when they may have other QoS flows than the session. For the UE that
// is TS 23.502 4.3.3.2 step 1d, and takes an N1 message, which only the host can make. No clause says it for the AN,
// which the connection tells by itself.

// anResync is an N2 modification that gives the AN the session as it is. The connection starts it by itself, and
// the host gets no result.
type anResync struct{}

func (anResync) describe(ctx *Context, _ *Config) description {
	return description{flow: ctx.defaultFlow(), retransmissions: nasRetransmissions}
}

func (anResync) abandoned(Fate, session.TransferCause) Action { return nil }

// resyncAN has the AN given the session as it is, and relieved of these flows unless the session has them. It goes
// before the procedures that wait, since those assume that the AN is right.
func (s *step) resyncAN(suspectFlows session.QFISet) {
	if !s.an.hasTunnel() {
		return // the next setup request has the session as it is
	}
	s.an.addSurplusFlows(suspectFlows)
	if !slices.Contains(s.procedures.waiting(), procedure(anResync{})) {
		s.procedures.addNext(anResync{})
	}
}

// advanceANResync sends the modify request. The AN's answer is taken by modifyResponse or modifyFailure.
func (s *step) advanceANResync() {
	if s.an.hasTunnel() && !s.procedures.an.hasAnswered() {
		changes := &Changes{Flows: s.ctx.Flows, Remove: s.an.surplusFlows &^ qfis(s.ctx.Flows), AMBR: s.ctx.AMBR}
		s.sendWhenPossible(Transfer{N2: session.N2ModifyRequest, Changes: changes})
		return
	}
	s.procedures.removeFirst()
	if !slices.Contains(s.procedures.waiting(), procedure(anResync{})) {
		s.an.clearSurplusFlows()
	}
}

// anResyncUnanswered gives up on an AN that cannot be set right. Its next setup request will do that.
func (s *step) anResyncUnanswered() { s.deactivateAN(session.NGAPReleaseByCore) }

// checkANFlows compares the flows of a new tunnel with the session's. They differ if the AN was set up from an
// old request, which the AMF may keep for long. An AN that does not list its flows cannot be checked.
func (s *step) checkANFlows(accepted, refused session.QFISet) {
	if !s.procedures.delegated || accepted == 0 {
		return
	}
	own := qfis(s.ctx.Flows)
	surplus, missing := accepted&^own, own&^accepted&^refused
	if surplus != 0 || missing != 0 {
		s.resyncAN(accepted)
	}
}

// outdateHandoverTarget is called before the session's flows change. The target of a handover under way has been
// given the old ones, so handoverComplete must set it right.
func (s *step) outdateHandoverTarget() {
	if s.procedures.delegated {
		s.an.handover.outdate(qfis(s.ctx.Flows))
	}
}

// settleFlowSync tells the host of a UE that may differ. It waits until no procedure could change the flows again,
// and until the UE is in touch, so that nobody is paged for it.
func (s *step) settleFlowSync() {
	if s.flowSync.state == ueMayDiffer && s.procedures.isEmpty() && (s.ueHasSpoken || s.isForwarding()) {
		s.flowSync.hostTold()
		s.emit(Resynchronize{})
	}
}
