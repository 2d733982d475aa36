package sim

import (
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file judges an SMF's reply to Update SM Context, TS 29.502 5.2.2.3.

// updateKind is what an Update SM Context asks for.
type updateKind uint8

const (
	otherUpdate updateKind = iota // it only tells the SMF something
	activation
	accessChange // an activation that may bring a non-3GPP session to 3GPP access
	deactivation
	setupResponse
	setupFailure
	pathSwitch
	pathSwitchFailure
	handoverRequired
	handoverAcknowledge
	handoverFailure
	handoverComplete
	handoverCancel
	modifyIndication
	releaseRequest // of the UE or of the AMF
	ueRequest      // for a modification or a move
)

func kindOf(u *sbimsg.Update) updateKind {
	switch ev := u.Event.(type) {
	case upcnx.Activate:
		if ev.AccessCanChange {
			return accessChange
		}
		return activation
	case upcnx.Deactivate:
		return deactivation
	case upcnx.SetupResponse:
		return setupResponse
	case upcnx.SetupFailure:
		return setupFailure
	case upcnx.PathSwitch:
		return pathSwitch
	case upcnx.PathSwitchFailure:
		return pathSwitchFailure
	case upcnx.HandoverRequired:
		return handoverRequired
	case upcnx.HandoverAcknowledge:
		return handoverAcknowledge
	case upcnx.HandoverFailure:
		return handoverFailure
	case upcnx.HandoverComplete:
		return handoverComplete
	case upcnx.HandoverCancel:
		return handoverCancel
	}
	switch {
	case u.N2Type == session.N2ModifyIndication:
		return modifyIndication
	case u.Release, u.Asks == sbimsg.AsksRelease:
		return releaseRequest
	case u.Asks != 0:
		return ueRequest
	}
	return otherUpdate
}

// replyRule is what a clause demands of the reply to one kind of request. A zero field demands nothing.
type replyRule struct {
	clause Clause

	// A success has these.
	status    session.Status
	state     session.UpCnxState
	handover  session.HoState
	container session.N2Type

	// mayRefuse says that the SMF may turn the request down for a reason of its own. An error then has these.
	mayRefuse        bool
	refusalState     session.UpCnxState
	refusalContainer session.N2Type
}

var replyRules = [...]replyRule{
	otherUpdate:    {clause: "TS 29.502 5.2.2.3.1"},
	releaseRequest: {clause: "TS 29.502 5.2.2.3.1", mayRefuse: true},
	ueRequest:      {clause: "TS 29.502 5.2.2.3.1", mayRefuse: true},

	activation: {clause: "TS 29.502 5.2.2.3.2.2 step 2", status: 200, state: session.Activating, container: session.N2SetupRequest,
		mayRefuse: true, refusalState: session.Deactivated},
	setupResponse: {clause: "TS 29.502 5.2.2.3.2.2 step 4"},
	setupFailure:  {clause: "TS 29.502 5.2.2.3.2.2 step 4"},
	deactivation:  {clause: "TS 29.502 5.2.2.3.2.3 step 2", status: 200, state: session.Deactivated},
	accessChange:  {clause: "TS 29.502 5.2.2.3.2.4", mayRefuse: true},

	pathSwitch: {clause: "TS 29.502 5.2.2.3.3 step 2", status: 200, container: session.N2PathSwitchAcknowledge,
		mayRefuse: true, refusalContainer: session.N2PathSwitchFailure},
	pathSwitchFailure: {clause: "TS 29.502 5.2.2.3.3", status: 204, mayRefuse: true},

	handoverRequired: {clause: "TS 29.502 5.2.2.3.4.2 step 2", status: 200, handover: session.HoPreparing, container: session.N2SetupRequest,
		mayRefuse: true, refusalContainer: session.N2HandoverPreparationFailure},
	handoverAcknowledge: {clause: "TS 29.502 5.2.2.3.4.2 step 4", status: 200, handover: session.HoPrepared, container: session.N2HandoverCommand,
		mayRefuse: true, refusalContainer: session.N2HandoverPreparationFailure},
	handoverFailure:  {clause: "TS 29.502 5.2.2.3.4.2 step 4b", mayRefuse: true, refusalContainer: session.N2HandoverPreparationFailure},
	handoverComplete: {clause: "TS 29.502 5.2.2.3.4.3 step 2", status: 200, handover: session.HoCompleted},
	handoverCancel:   {clause: "TS 29.502 5.2.2.3.4.4 step 2", status: 200, handover: session.HoCancelled},

	modifyIndication: {clause: "TS 29.502 5.2.2.3.7 step 2", status: 200, container: session.N2ModifyConfirm,
		mayRefuse: true, refusalContainer: session.N2ModifyIndicationFailure},
}

// checkReply judges a reply by the debt that it has settled. No clause says what a request gets that a later one has
// overtaken, or whose session is ending.
func (j *judge) checkReply(m *Message, d debt) error {
	rule := &replyRules[m.origin.update.kind]
	switch status := m.SBI.Status; {
	case status != 200 && status != 204 && (status < 400 || status > 599):
		return mismatch("TS 29.502 5.2.2.3.1", "status", "200, 204 or an error", status)
	case d.overtaken, j.book(m.Session).mayBeGone():
		return nil
	case status >= 400:
		return j.checkRefusal(m, rule, d)
	}
	if err := j.checkSuccess(m, rule); err != nil {
		return err
	}
	switch m.origin.update.kind {
	case setupResponse, setupFailure:
		return j.checkFinalState(m, rule.clause, d)
	case handoverRequired:
		return j.checkForwardingPath(m)
	case handoverAcknowledge:
		return j.checkHandoverCommand(m, d)
	case modifyIndication:
		return j.checkModifyConfirm(m)
	}
	return nil
}

func (j *judge) checkRefusal(m *Message, rule *replyRule, d debt) error {
	got, upfHasFailed := &m.reply.Event, d.upfRefused || j.awaitsUPF(m.Session)
	switch {
	case got.Status == 429 || got.Status == 503: // an SMF in overload has not looked at the request (TS 29.500 6.4)
		return nil
	case got.Status == 404 && !d.upfRefused:
		return mismatch(rule.clause, "status", "no 404, since the SMF has the session", got.Status)
	case !rule.mayRefuse && !upfHasFailed:
		return mismatch(rule.clause, "status", "a success, since the UPF has not failed", got.Status)
	case got.N2 != 0 && got.N2 == rule.container, got.N2 == session.N2ModifyRequest:
		return mismatch(rule.clause, "status", "a success, since the reply has a "+got.N2.String(), got.Status)
	case rule.refusalState != 0 && got.State != rule.refusalState:
		return mismatch(rule.clause, "upCnxState of an error", rule.refusalState, orNone(got.State))
	case rule.refusalContainer != 0 && got.N2 != rule.refusalContainer:
		return mismatch(rule.clause, "n2SmInfoType of an error", rule.refusalContainer, orNone(got.N2))
	case m.origin.update.kind == handoverFailure && got.Cause != session.HandoverAllocationFailure:
		return mismatch(rule.clause, "cause", session.HandoverAllocationFailure, orNone(got.Cause))
	}
	return nil
}

func (j *judge) checkSuccess(m *Message, rule *replyRule) error {
	request, got, want := m.origin.update, &m.reply.Event, *rule
	switch {
	case request.kind == handoverFailure:
		return mismatch(rule.clause, "status", "an error, since the target has refused the session", got.Status)
	case request.kind == activation && !request.Request.Serving.AMF.IsZero() && got.State == session.Deactivated:
		// An error would say that the change of AMF has failed too (5.2.2.3.6).
		want.state, want.container = session.Deactivated, 0
	case request.kind == handoverRequired && got.N2 == 0 && !j.usesSource(m):
		want.container = 0 // only a session with a user plane is set up at the target (TS 23.502 4.9.1.3.2 step 7)
	}
	switch {
	case want.state != 0 && got.State != want.state:
		return mismatch(rule.clause, "upCnxState", want.state, orNone(got.State))
	case m.reply.Handover != want.handover:
		return mismatch(rule.clause, "hoState", orNone(want.handover), orNone(m.reply.Handover))
	case got.N2 != want.container && (want.container != 0 || !isCommand(got.N2) || request.kind == deactivation):
		return mismatch(rule.clause, "n2SmInfoType", orNone(want.container), orNone(got.N2))
	case want.status != 0 && got.Status != want.status:
		return mismatch(rule.clause, "status", want.status, got.Status)
	}
	return nil
}

// usesSource reports whether, as far as the SMF knows, the UPF forwards to the source of a handover.
func (j *judge) usesSource(m *Message) bool {
	return j.upfHasAccepted(m.Session) && j.w.UPF.treatment(m.Session, m.Access) == upcnx.Forward
}

// checkFinalState is for the reply to the AN's answer to a setup request. It must have a state if the AMF has asked for the
// activation, and the state must be true.
func (j *judge) checkFinalState(m *Message, clause Clause, d debt) error {
	got := m.reply.Event.State
	if got == 0 && d.activating {
		return mismatch(clause, "upCnxState", "ACTIVATED or DEACTIVATED", "none")
	}
	if err := j.checkLackOfResources(m, clause, d); err != nil {
		return err
	}
	if got == 0 || !j.upfHasAccepted(m.Session) {
		return nil
	}
	want := session.Deactivated
	if j.w.UPF.treatment(m.Session, m.Access) == upcnx.Forward {
		want = session.Activated
	}
	if got != want {
		return mismatch(clause, "upCnxState", want.String()+", as the UPF has it", got)
	}
	return nil
}

// checkLackOfResources demands the cause of an activation that has failed for lack of radio resources. Once a session has been
// asked to move, the AN may have refused that move and not the activation.
func (j *judge) checkLackOfResources(m *Message, clause Clause, d debt) error {
	failure, _ := m.origin.update.Event.(upcnx.SetupFailure)
	if !d.activating || j.book(m.Session).hasMoved || failure.Cause != session.NGAPRadioResourcesNotAvailable {
		return nil
	}
	if got := &m.reply.Event; got.State == session.Deactivated && got.Cause != session.InsufficientUPResources {
		return mismatch(clause, "cause", session.InsufficientUPResources, orNone(got.Cause))
	}
	return nil
}
