package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file has what all Update SM Context requests share (TS 29.502 5.2.2.3): how one is taken in, how it waits
// for the UPF, and how it is answered.

// admit validates a request, and refuses it if the session is released. The handler goes on only if ok.
// invalid is the verdict on the fields that the request has beside r.
func (s *step) admit(name string, r *Request, invalid error) (ok bool, err error) {
	if err := check.First(r.validate(), invalid); err != nil {
		return false, check.In(name, err)
	}
	if s.ctx.MultiAccess && r.Access != 0 && r.Access != s.ctx.Access {
		return false, check.In(name, check.Invalid("Access", r.Access, "that of this leg, "+s.ctx.Access.String()))
	}
	switch s.lifecycle.state {
	case legReleased:
		s.emit(Reply{Ref: r.Ref, Status: 204})
		return false, nil
	case released:
		s.emit(Reply{Ref: r.Ref, Status: 404, Cause: session.SMContextNotFound})
		return false, nil
	}
	return true, nil
}

// takeNews takes what any request tells, whatever it asks for: who serves the UE, where it is, and that an AMF
// which knows the session is in touch.
func (s *step) takeNews(r *Request) {
	if r.Serving != (Serving{}) {
		s.updateServing(r.Serving)
	}
	if r.Presence != 0 {
		s.setPresence(r.Presence, outsideByRequest)
	}
	s.bare404s = 0
	s.endGuardTimers()
}

// receive is admit and then takeNews, for a handler that has nothing to do between them.
func (s *step) receive(name string, r *Request, invalid error) (ok bool, err error) {
	ok, err = s.admit(name, r, invalid)
	if ok {
		s.takeNews(r)
	}
	return ok, err
}

// replyAfterUPF makes a request wait until the UPF is in line with it. One that was waiting is overtaken, and is
// told how things stand. So a handler calls this before it changes them.
func (s *step) replyAfterUPF(r *Request, kind requestKind) {
	s.answerPending()
	s.pending.begin(kind, r.Ref)
}

// settlePending answers the waiting request once the UPF forwards to the AN's tunnel or, if there is none, to no
// tunnel at all. The AMF acts on the reply, so the reply must not run ahead of the packets.
func (s *step) settlePending() {
	if !s.pending.exists() {
		return
	}
	upfIsInLine := !s.n4.mayForward()
	if s.an.hasTunnel() {
		upfIsInLine = s.isForwarding()
	}
	switch {
	case !upfIsInLine:
	case s.pending.kind == pendingActivation && s.serviceRequest.awaitsAN():
		s.replyWithSetupRequest()
	case s.pending.kind == pendingActivation && !s.an.hasTunnel() && !s.lifecycle.isReleasing():
		s.refuseActivation()
	default:
		s.answerPending()
	}
}

// answerPending replies to the waiting request, if there is one, with the facts as they are.
func (s *step) answerPending() {
	switch s.pending.kind {
	case pendingDeactivation, pendingActivation, pendingSetupResponse:
		s.replyWithUpCnxState(0)
	case pendingPathSwitch:
		s.confirmTunnel(session.N2PathSwitchAcknowledge)
	case pendingHandoverComplete:
		s.replyToHandoverComplete()
	case pendingModifyResponse:
		s.replyToPending(Reply{Status: 204})
	case pendingModifyIndication:
		s.confirmTunnel(session.N2ModifyConfirm)
	}
}

// replyWithUpCnxState is the reply of TS 29.502 5.2.2.3.2, with an N1 message unless that is zero.
func (s *step) replyWithUpCnxState(message session.Ref) {
	r := Reply{Status: 200, State: s.upCnxState(), Message: message}
	if !s.an.hasTunnel() {
		r.Cause = s.pending.cause
	}
	s.replyToPending(r)
}

// upCnxState returns what a reply says of the connection.
func (c *Conn) upCnxState() session.UpCnxState {
	switch {
	case c.isForwarding():
		return session.Activated
	case c.an.hasTunnel():
		return session.Activating
	}
	return session.Deactivated
}

// confirmTunnel answers a request in which the AN has named a new tunnel: a path switch (TS 29.502 5.2.2.3.3) or a
// modify indication (5.2.2.3.7). The request fails if the connection has not kept that tunnel.
func (s *step) confirmTunnel(n2 session.N2Type) {
	if c := s.pending.confirmation; s.an.hasTunnel() {
		s.replyToPending(Reply{Status: 200, N2: n2, Context: s.ctx, Switched: c.switched, Unknown: c.unknown, Split: c.split})
	} else {
		s.failPending(403, cmp.Or(s.pending.cause, session.N2SMError))
	}
}

// withN2Failure adds to a refusal the N2 SM information that passes it on to the AN.
func withN2Failure(r Reply, failure session.N2Type) Reply {
	r.N2, r.NGAPCause = failure, session.NGAPReleaseByCore
	return r
}

// failPending answers the waiting request, if there is one, with an error.
func (s *step) failPending(status session.Status, cause session.UpdateCause) {
	r := Reply{Status: status, Cause: cause, State: session.Deactivated}
	switch s.pending.kind {
	case noRequest:
		return
	case pendingActivation:
		if s.pending.withAMFChange && status != 404 {
			r.Status = 200 // an error would tell the new AMF that the AMF change has failed (TS 29.502 5.2.2.3.6)
		}
	case pendingPathSwitch:
		r = withN2Failure(r, session.N2PathSwitchFailure)
	case pendingModifyIndication:
		r = withN2Failure(r, session.N2ModifyIndicationFailure)
	}
	s.replyToPending(r)
}

// replyToPending ends the waiting request with this reply.
func (s *step) replyToPending(r Reply) {
	if s.pending.kind == pendingActivation && s.serviceRequest.awaitsAN() && r.N2 != session.N2SetupRequest {
		s.serviceRequest.setup.end() // its setup request will never go, so the AN will not answer
	}
	r.Ref = s.pending.ref
	s.pending.answered()
	s.emit(r)
}
