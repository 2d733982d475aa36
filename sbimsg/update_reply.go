package sbimsg

import (
	"bytes"
	"encoding/base64"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// UpdateReplyParams is what an SMF's host adds to a upcnx.Reply. The zero value adds nothing.
type UpdateReplyParams struct {
	N1 []byte // a 5GSM message for the UE, which a reply with a Message needs
	// N2 is a container of the host's own, which is sent unread. It takes the place of the one that the reply names,
	// as a handover command with the host's own tunnels for data forwarding does.
	N2 []byte
	// N2Type says what N2 holds. It is needed where the reply names no container, and must otherwise be zero or
	// the reply's.
	N2Type session.N2Type
}

// BuildUpdateReply returns an SMF's answer to Update SM Context, with the N2 container that the reply names.
// A 204 that has something to say becomes a 200. For an AMF of free5GC, send [Message.Multipart] of it.
//
// The handover command has the ends of the reply's Forwarding. A host that forwards data by itself, without
// upcnx.Config.DataForwarding, passes its own ngapie.HandoverCommand in params.
func BuildUpdateReply(a upcnx.Reply, params UpdateReplyParams) (Message, error) {
	var err error
	a.N2, err = typeToSend(a.N2, params.N2, params.N2Type)
	err = check.First(err, a.State.Validate(), a.Handover.Validate(), a.Cause.Validate(), check.Range("Path", a.Path, 0, upcnx.NoPath))
	if a.Status != 200 && a.Status != 204 && !isError(a.Status) {
		err = check.Invalid("Status", a.Status, "200, 204, or 400 to 599")
	}
	if a.Message != 0 && len(params.N1) == 0 {
		err = check.Invalid("N1", "", "the message that the reply names")
	}
	if err != nil {
		return Message{}, check.In("Reply", err)
	}
	return buildUpdateReply(a, &ProblemDetails{Status: a.Status, Cause: nameOf(a.Cause)}, params.N1, params.N2)
}

// buildUpdateReply takes the cause from p, and all of p for an error. Without n2 it writes the container that a names.
func buildUpdateReply(a upcnx.Reply, p *ProblemDetails, n1, n2 []byte) (_ Message, err error) {
	if len(n2) == 0 {
		if n2, err = container(&a); err != nil {
			return Message{}, check.In("Reply", err)
		}
	}
	if a.Status == 204 && a.State == 0 && a.Handover == 0 && a.Cause == 0 && len(n1)+len(n2) == 0 {
		return Message{Status: 204}, nil
	}
	// SmContextUpdatedData, or SmContextUpdateError
	room := 48
	if len(n1)+len(n2) > 0 {
		room = 384 + len(n1) + len(n2)
	}
	w, failed := jsondoc.NewWriter(room), isError(a.Status)
	if failed {
		p.writeNested(&w)
	}
	w.Text("upCnxState", nameOf(a.State))
	if !failed {
		w.Text("hoState", nameOf(a.Handover))
	}
	writeRef(&w, "n1SmMsg", idN1, n1)
	writeRef(&w, "n2SmInfo", idN2, n2)
	w.Text("n2SmInfoType", nameOf(a.N2))
	if failed {
		return build(a.Status, &w, n1, n2)
	}
	w.Text("cause", p.Cause)
	return build(200, &w, n1, n2)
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
//
// A 404 with an SmContextUpdateError comes from the SMF itself and from no proxy, so without a cause it counts as
// CONTEXT_NOT_FOUND. The SMFs of free5GC and Open5GS name none. RetryAfter is cut to an hour.
func ParseUpdateReply(m Message, token session.Token, ref session.Ref) (UpdateReply, error) {
	bare := UpdateReply{Event: paging.UpdateAnswer{Token: token, Status: statusOf(m), RetryAfter: m.retryAfter()}}
	if bare.Event.Status == 0 || len(m.Body) <= MaxBody && len(bytes.TrimSpace(m.Body)) == 0 {
		return bare, nil
	}
	r, root := open(m)
	d, a := unwrap(root), bare
	if d == root {
		a.N1, a.N2 = r.binary(d.Get("n1SmMsg"), mediaNAS), r.binary(d.Get("n2SmInfo"), mediaNGAP)
	} else {
		a.N1, a.N2 = r.base64(root.Get("binaryDataN1SmMessage")), r.base64(root.Get("binaryDataN2SmInformation"))
	}
	a.Handover = named[session.HoState](d.Get("hoState").Text())
	a.Event.State = named[session.UpCnxState](r.text(d.Get("upCnxState")))
	a.Event.Cause = named[session.UpdateCause](causeOf(d))
	if m.Status == 404 && d.Get("error").Kind() == jsondoc.Object && causeOf(d) == "" {
		a.Event.Cause = session.SMContextNotFound
	}
	if a.N2 != nil {
		a.Event.N2 = containerType(d.Get("n2SmInfoType").Text(), a.N2)
	}
	if a.Event.N1 = a.N1 != nil; a.Event.N1 || a.N2 != nil {
		a.Event.Ref = ref
	}
	if r.err != nil && m.Status.OK() {
		return bare, r.err
	}
	return a, nil
}

// base64 reads a binary part that stands beside jsonData.
func (r *reader) base64(v value) []byte {
	data, err := base64.StdEncoding.DecodeString(r.text(v))
	if r.check(v, err); err != nil || len(data) == 0 {
		return nil
	}
	return data
}
