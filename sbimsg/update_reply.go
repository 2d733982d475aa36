package sbimsg

import (
	"bytes"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// updatedData holds the members that SmContextUpdatedData and SmContextUpdateError share, and hoState.
type updatedData struct {
	State    member[string]    `json:"upCnxState,omitzero"`
	Handover member[string]    `json:"hoState,omitzero"`
	N1       member[binaryRef] `json:"n1SmMsg,omitzero"`
	N2       member[binaryRef] `json:"n2SmInfo,omitzero"`
	N2Type   member[string]    `json:"n2SmInfoType,omitzero"`
}

// UpdateReplyParams is what an SMF's host adds to a upcnx.Reply. The zero value adds nothing.
type UpdateReplyParams struct {
	N1 []byte // a 5GSM message for the UE
}

// BuildUpdateReply returns an SMF's answer to Update SM Context, with the N2 container that the reply names.
// A 204 that has something to say becomes a 200.
//
// The handover command names no tunnel for data forwarding. A host that forwards data writes that answer
// itself, around an ngapie.HandoverCommand.
func BuildUpdateReply(a upcnx.Reply, params UpdateReplyParams) (Message, error) {
	err := check.First(a.State.Validate(), a.Handover.Validate(), a.Cause.Validate())
	if a.Status != 200 && a.Status != 204 && !isError(a.Status) {
		err = check.Invalid("Status", a.Status, "200, 204, or 400 to 599")
	}
	if err != nil {
		return Message{}, check.In("Reply", err)
	}
	p := ProblemDetails{Status: a.Status}
	if a.Cause != 0 {
		p.Cause = a.Cause.String()
	}
	return buildUpdateReply(a, p, params.N1)
}

// buildUpdateReply takes the cause from p, and all of p for an error.
func buildUpdateReply(a upcnx.Reply, p ProblemDetails, n1 []byte) (Message, error) {
	n2, err := container(a.N2, a.Context, a.NGAPCause)
	if err != nil {
		return Message{}, check.In("Reply", err)
	}
	d := updatedData{State: nameOf(a.State), N1: refTo(idN1, n1), N2: refTo(idN2, n2), N2Type: nameOf(a.N2)}
	switch {
	case isError(a.Status):
		return build(a.Status, struct {
			Error ProblemDetails `json:"error"`
			updatedData
		}{p, d}, n1, n2)
	case a.Status == 204 && a.State == 0 && a.Handover == 0 && a.Cause == 0 && len(n1)+len(n2) == 0:
		return Message{Status: 204}, nil
	}
	d.Handover = nameOf(a.Handover)
	return build(200, struct {
		updatedData
		Cause string `json:"cause,omitempty"`
	}{d, p.Cause}, n1, n2)
}

// UpdateReply is the answer to Update SM Context as an AMF reads it.
type UpdateReply struct {
	Event    paging.UpdateAnswer
	N1, N2   []byte // the payload, which the host keeps under the Ref of the event
	Handover session.HoState
}

// ParseUpdateReply reads the SMF's answer to the update that had token. The event carries ref if the answer
// has a payload. The zero Message says that no answer will come.
//
// An error status says enough by itself, so its body is read as far as it goes. Only a success with a
// malformed body gives an error, and even then the event is there, with the status alone, for the host to
// step with.
func ParseUpdateReply(m Message, token session.Token, ref session.Ref) (UpdateReply, error) {
	bare := UpdateReply{Event: paging.UpdateAnswer{Token: token, Status: statusOf(m)}}
	if bare.Event.Status == 0 || len(m.Body) <= MaxBody && len(bytes.TrimSpace(m.Body)) == 0 {
		return bare, nil
	}
	var d struct {
		updatedData
		refusal
	}
	r := open(m, &d)
	a := bare
	a.N1, a.N2 = r.binary("/n1SmMsg", d.N1, mediaNAS), r.binary("/n2SmInfo", d.N2, mediaNGAP)
	a.Handover = named[session.HoState](get(r, "/hoState", d.Handover))
	a.Event.State = named[session.UpCnxState](get(r, "/upCnxState", d.State))
	a.Event.Cause = named[session.UpdateCause](d.cause())
	if a.N2 != nil {
		a.Event.N2 = containerType(get(r, "/n2SmInfoType", d.N2Type), a.N2)
	}
	if a.Event.N1 = a.N1 != nil; a.Event.N1 || a.N2 != nil {
		a.Event.Ref = ref
	}
	if r.err != nil && m.Status.OK() {
		return bare, r.err
	}
	return a, nil
}

// statusOf takes a number that is no HTTP status for no answer.
func statusOf(m Message) session.Status {
	if m.Status.Validate() != nil {
		return 0
	}
	return m.Status
}
