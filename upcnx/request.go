package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// request is an Update SM Context request whose reply waits for the UPF.
type request struct {
	ref    session.Ref
	kind   requestKind
	cause  session.UpdateCause // for a reply that says DEACTIVATED
	newAMF bool                // it is an activation that came with an AMF change
}

type requestKind uint8

const (
	noRequest requestKind = iota

	// These wait until the UPF has stopped forwarding.
	deactivation
	activation

	// These wait until it forwards to the new tunnel, unless that is given up.
	setupResponse
	pathSwitch
	handoverComplete
	modifyResponse
	modifyIndication
)

// receive takes in what every request has, if it accepts the request.
func (s *step) receive(name string, r *Request, invalid error) (ok bool, err error) {
	if ok, err = s.accept(name, r, invalid); ok {
		s.takeNews(r)
	}
	return ok, err
}

// accept returns false when a request is invalid or has been refused. invalid is the verdict on the
// fields of its own.
func (s *step) accept(name string, r *Request, invalid error) (ok bool, err error) {
	if err = r.validate(); err != nil || invalid != nil {
		return false, check.In(name, check.First(err, invalid))
	}
	if s.ctx.MultiAccess && r.Access != 0 && r.Access != s.ctx.Access {
		return false, check.In(name, check.Invalid("Access", r.Access, "that of this leg, "+s.ctx.Access.String()))
	}
	switch {
	case s.released && s.closing:
		s.emit(Reply{Ref: r.Ref, Status: 204}) // the other leg may still need the AMF to know the session
	case s.released:
		s.emit(Reply{Ref: r.Ref, Status: 404, Cause: session.SMContextNotFound})
	}
	return !s.released, nil
}

func (s *step) takeNews(r *Request) {
	if r.Serving != (Serving{}) {
		s.updateServing(r.Serving)
	}
	if r.Presence != 0 {
		s.setPresence(r.Presence, saidOutside)
	}
	s.doubts = 0
	s.endGuards()
}

// await makes a request wait for the UPF. One that was waiting is overtaken, and is told how things
// stand, so this comes before the new request changes them.
func (s *step) await(r *Request, kind requestKind) {
	if s.request.kind != noRequest {
		s.answer()
	}
	s.request = request{ref: r.Ref, kind: kind}
}

func (s *step) answerIfReady() {
	switch kind := s.request.kind; {
	case s.an.exists() && !s.forwarding():
	case !s.an.exists() && s.mayForward():
	case kind == activation && s.attempt.phase == settingUp:
		s.attempt.deadline = s.now.Add(s.cfg.answerWait())
		s.reply(&Reply{Ref: s.request.ref, Status: 200, State: session.Activating,
			N2: session.N2SetupRequest, Context: s.ctx})
	default:
		s.answer()
	}
}

// answer replies to the waiting request with the present facts (TS 29.502 5.2.2.3.2 to 5.2.2.3.4).
func (s *step) answer() {
	r := Reply{Ref: s.request.ref, Status: 200}
	up := s.an.exists()
	switch kind := s.request.kind; {
	case kind == pathSwitch && up:
		r.N2, r.Context = session.N2PathSwitchAcknowledge, s.ctx
	case kind == modifyResponse:
		r.Status = 204
	case kind == modifyIndication && up:
		r.N2, r.Context = session.N2ModifyConfirm, s.ctx
	case kind == pathSwitch, kind == modifyIndication:
		s.failRequest(403, cmp.Or(s.request.cause, session.N2SMError))
		return
	case kind == handoverComplete && up:
		r.Handover = session.HoCompleted
	case kind == handoverComplete:
		r.Handover, r.State, r.Cause = session.HoCompleted, session.Deactivated, s.request.cause
	case up:
		r.State = s.upState()
	default:
		r.State, r.Cause = session.Deactivated, s.request.cause
	}
	s.reply(&r)
}

// reply ends the waiting request. An activation that gets no setup request is over.
func (s *step) reply(r *Reply) {
	if s.request.kind == activation && s.attempt.phase == settingUp && r.N2 == 0 {
		s.attempt.end()
	}
	s.request = request{}
	s.emit(*r)
}

// upState returns the upCnxState of a connection that has an AN tunnel.
func (c *Conn) upState() session.UpCnxState {
	if c.forwarding() {
		return session.Activated
	}
	return session.Activating
}

// failRequest answers the waiting request, if there is one, with an error.
func (s *step) failRequest(status session.Status, cause session.UpdateCause) {
	if s.request.kind == noRequest {
		return
	}
	r := Reply{Ref: s.request.ref, Status: status, Cause: cause, State: session.Deactivated}
	if s.request.newAMF && status != 404 {
		r.Status = 200 // the AMF change has succeeded (TS 29.502 5.2.2.3.6)
	}
	switch s.request.kind {
	case pathSwitch:
		r = pathSwitchRefusal(r)
	case modifyIndication:
		r = indicationFailure(r)
	}
	s.reply(&r)
}
