package upcnx

import "github.com/pdusm/pdusm/internal/base/check"

// This file has the connection's share of the PDU Session Establishment, TS 23.502 4.3.2.2.1. The host runs that
// procedure up to the setup request, and the AN's answer is then taken as in ue_service_request.go.

// establish comes after step 11: the host has sent the accept with the setup request.
func (s *step) establish(ev Establish) error {
	if s.lifecycle.isEnding() {
		return ErrReleased
	}
	// A connection is new while it has sent nothing, and no AN has been asked for a tunnel or has given one.
	if s.lastToken != 0 || s.state == Activating || s.an.hasTunnel() {
		return check.Invalid("event", "Establish", "a new connection")
	}
	s.lifecycle.establish(ev)
	s.n4.oweSetting() // the host has set the N4 session up in a way of its own (step 10)
	s.lastCM = CMConnected
	s.serviceRequest.setup.sendWithoutTransfer(s.answerDeadline())
	return nil
}

// establishmentRefused is step 15 for an AN that has refused the setup. The accept travels with the setup request,
// so the UE has not got it, and there is no session to keep.
func (s *step) establishmentRefused(reason Reason) {
	s.replyWithUpCnxState(s.lifecycle.reject)
	s.endSession(reason)
}

// awaitsFirstTunnel reports whether the connection has sent nothing since Establish, and the AN's answer is still
// to come. If all goes well, the first N4 modification is then the one that forwards (step 16).
func (c *Conn) awaitsFirstTunnel() bool {
	return c.lastToken == 0 && c.n4.state == n4Unknown && c.serviceRequest.awaitsAN()
}
