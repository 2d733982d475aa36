package upcnx

import (
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the data forwarding of an N2 handover, with Config.DataForwarding. From the Handover Command until the UPF
// has switched, the downlink still goes to the source, which passes it to the target (TS 23.502 4.9.1.3.3 step 3). With a
// direct path the SMF only repeats what the two say (handover_n2.go). Without one the UPF gets tunnels for it, which
// part_forwarding.go keeps track of.
//
// No trouble with those tunnels ends the handover, the user plane or the session.

// forwardingPath is what step 7 of 4.9.1.3.2 tells the target.
func (c *Config) forwardingPath(isDirect bool) ForwardingPath {
	switch {
	case c.DataForwarding && isDirect:
		return DirectPath
	case c.DataForwarding && c.IndirectForwarding == 0:
		return NoPath
	}
	return 0
}

func (c *Config) checkForwarding(f *session.Forwarding) error {
	if !c.DataForwarding {
		return nil
	}
	return check.In("Forwarding", f.Validate())
}

// forwardIndirectly asks for the tunnels of step 11d. A repeated acknowledge finds them made, or asked for.
//
// The source waits only a few seconds for its command, and the AMF for its reply, so the UPF gets the guard time and not all of
// Config.AnswerWait.
func (s *step) forwardIndirectly(request session.Ref, to *session.Forwarding) {
	s.forwarding.holdReply(request)
	to = downlinkOf(to)
	if sameEnds(s.forwarding.current().to, to) {
		return
	}
	s.forwarding.abandonCurrent()
	s.forwarding.want(to, s.now.Add(s.cfg.guard()))
}

// settleForwarding ends the tunnels that have no more use, sends the UPF what it is owed, and then gives the reply that has waited.
func (s *step) settleForwarding() {
	f := &s.forwarding
	if *f == (forwarding{}) {
		return
	}
	if s.an.handover.state != handoverPrepared {
		f.abandonCurrent()
	}
	switch {
	case !s.an.hasTunnel(): // so no AN takes forwarded data
		f.abandon(tunnelSet.isCompleted)
	case s.isForwarding(): // so the source gets no more, and the completion has its reply (4.9.1.3.3 step 11)
		f.startTimers(s.now.Add(s.cfg.IndirectForwarding))
	}
	if set, ok := f.next(); ok {
		request := UpdateForwarding{Token: s.newToken(), First: set.first, Count: set.count}
		if set.state == tunnelsWanted {
			request.To, request.Uplink = set.to, s.ctx.Uplink
		}
		f.send(request, s.answerDeadline())
		s.emit(request)
	}
	if !f.awaitsUPF() {
		s.answerWaitingAcknowledge()
	}
}

// answerWaitingAcknowledge is step 11f for a request that has waited for the UPF, if there is one. Unless the UPF has made the
// tunnels, the handover goes on without: a few packets cost less than the user plane.
func (s *step) answerWaitingAcknowledge() {
	switch request, isHeld := s.forwarding.takeReply(); {
	case !isHeld:
	case s.an.handover.state == handoverPrepared:
		s.emit(handoverCommand(request, s.forwarding.current().atUPF))
	default:
		s.emit(preparationFailure(request, session.NGAPReleaseByCore))
	}
}

// dropForwarding is for a session that ends. Its tunnels go with the N4 session.
func (s *step) dropForwarding() {
	if request, isHeld := s.forwarding.takeReply(); isHeld {
		s.emit(preparationFailure(request, session.NGAPReleaseByCore))
	}
	s.forwarding = forwarding{}
}

// forwardingUpdated takes the UPF's answer, which for new tunnels is step 11e.
func (s *step) forwardingUpdated(ev *ForwardingUpdated) error {
	if err := ev.validate(); err != nil {
		return check.In("ForwardingUpdated", err)
	}
	f := &s.forwarding
	if f.requestState != forwardingInFlight || ev.Token != f.request.Token {
		return nil
	}
	switch to := f.request.To; {
	case to != nil && ev.Outcome == Accepted && len(ev.Ends) == int(f.request.Count):
		f.created(throughUPF(to, ev.Ends), s.now.Add(s.cfg.preparedLife()))
	case to != nil:
		f.notCreated()

	// Up to 2.7.6, Open5GS's UPF says "session context not found" of a rule that it lacks. So that is no proof that the session is lost.
	case ev.Outcome == Accepted, ev.Outcome == SessionLost:
		f.removed()
	case f.countRetry(s.cfg.forwardingRetries()):
		f.pause(s.now.Add(s.cfg.guard()))
	case ev.Outcome == Rejected:
		f.removed() // a UPF that always refuses has no such rules
	default:
		f.giveUp()
	}
	return nil
}

func (e *ForwardingUpdated) validate() error {
	for _, end := range e.Ends {
		if err := end.Validate(); err != nil {
			return check.In("Ends", err)
		}
	}
	return outcomeNames.Validate(e.Outcome)
}

// forwardingRequestExpired repeats a request that has had no answer, with its token. Tunnels that are no longer wanted are asked for
// again too, since their removal must not overtake a copy that is still on its way.
func (s *step) forwardingRequestExpired() {
	switch f := &s.forwarding; {
	case f.requestState == forwardingAwaitingRetry:
		f.endPause()
	case f.countRetry(s.cfg.forwardingRetries()):
		f.awaitRepeat(s.answerDeadline())
		s.emit(f.request)
	case f.request.To != nil:
		f.notCreated()
	default:
		f.giveUp()
	}
}

// downlinkOf returns a copy of the target's ends without those for the uplink. The UPF's steps know of downlink tunnels only.
func downlinkOf(target *session.Forwarding) *session.Forwarding {
	downlink := &session.Forwarding{Downlink: target.Downlink, Further: slices.Clone(target.Further)}
	for _, drb := range target.DRBs {
		if !drb.Downlink.IsZero() {
			downlink.DRBs = append(downlink.DRBs, session.DRBForwarding{ID: drb.ID, Downlink: drb.Downlink})
		}
	}
	return downlink
}

// sameEnds compares the ends for the downlink. a may be nil.
func sameEnds(a, b *session.Forwarding) bool {
	return a != nil && a.Downlink == b.Downlink && slices.Equal(a.Further, b.Further) && slices.Equal(a.DRBs, b.DRBs)
}

// throughUPF returns the result of downlinkOf with the UPF's ends in the place of the target's, in the order of Downlinks.
func throughUPF(to *session.Forwarding, upfEnds []session.Tunnel) *session.Forwarding {
	through := to.Clone()
	if !through.Downlink.Tunnel.IsZero() {
		through.Downlink.Tunnel, upfEnds = upfEnds[0], upfEnds[1:]
	}
	for i := range through.Further {
		through.Further[i].Tunnel, upfEnds = upfEnds[0], upfEnds[1:]
	}
	for i := range through.DRBs {
		through.DRBs[i].Downlink = upfEnds[i]
	}
	return through
}
