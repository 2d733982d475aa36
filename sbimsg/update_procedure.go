package sbimsg

import (
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// UERequest is a procedure that a UE asks for on a session that exists. Zero is none.
type UERequest uint8

// The UE's requests. The host reads the message, decides, and steps with the event that is named here.
const (
	AsksModification UERequest = iota + 1 // upcnx.ModifySession
	AsksRelease                           // upcnx.ReleaseSession
	AsksMove                              // upcnx.MoveSession; it is an establishment request (TS 23.502 4.9.2)
)

func asks(n1 []byte) UERequest {
	switch gsm.TypeOf(n1) {
	case gsm.ModificationRequest:
		return AsksModification
	case gsm.ReleaseRequest:
		return AsksRelease
	case gsm.EstablishmentRequest:
		return AsksMove
	}
	return 0
}

// ptiOf returns the PTI of a request or a status of the UE, or zero.
func ptiOf(n1 []byte) uint8 {
	if asks(n1) == 0 && gsm.TypeOf(n1) != gsm.Status {
		return 0
	}
	return n1[2]
}

// step returns the step of a modification or a release that a request is, or nil. A container that cannot be
// decoded is none, unless it is a failure.
func (u *Update) step() upcnx.Event {
	switch u.N2Type {
	case session.N2ModifyResponse:
		if t, err := ngapie.ParseModifyResponse(u.N2); err == nil && (t.Tunnel.IsZero() || t.Tunnel.Validate() == nil) {
			return upcnx.ModifyResponse{Request: u.Request, Tunnel: t.Tunnel, Flows: t.Flows | u.also(t.Additional),
				Failed: qfisOf(t.Failed), Fallback: fallbacks(t.Failed), Split: splitOf(t.Additional)}
		}
	case session.N2ModifyFailure:
		t, _ := ngapie.ParseModifyFailure(u.N2)
		return upcnx.ModifyFailure{Request: u.Request, Cause: t.Cause}
	case session.N2Notify:
		if t, err := ngapie.ParseNotify(u.N2); err == nil {
			return upcnx.Notify{Request: u.Request, Released: qfisOf(t.Released), Unfulfilled: t.NotFulfilled, Fulfilled: t.Fulfilled}
		}
	case session.N2ModifyIndication:
		if t, err := ngapie.ParseModifyIndication(u.N2); err == nil && t.Tunnel.Validate() == nil {
			u.also(t.Additional)
			return modifyIndication(u.Request, &t)
		}
	}
	switch kind := gsm.TypeOf(u.N1); kind {
	case gsm.ModificationComplete, gsm.ModificationCommandReject:
		return upcnx.ModificationComplete{Request: u.Request, Rejected: kind == gsm.ModificationCommandReject}
	case gsm.ReleaseComplete:
		return upcnx.ReleaseComplete{Request: u.Request}
	case gsm.Status:
		if len(u.N1) > gsm.HeaderLength {
			return upcnx.UEStatus{Request: u.Request, Cause: session.SMCause(u.N1[gsm.HeaderLength])}
		}
	}
	return nil
}
