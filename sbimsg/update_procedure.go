package sbimsg

import (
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

// The types of 5GSM message (TS 24.501 9.7).
const (
	establishmentRequest      = 0xc1
	modificationRequest       = 0xc9
	modificationComplete      = 0xcc
	modificationCommandReject = 0xcd
	releaseRequest            = 0xd1
	releaseComplete           = 0xd4
)

// messageType returns the fourth octet of a 5GSM message (TS 24.501 9.1.1), which is all that is read of it.
func messageType(n1 []byte) byte {
	const discriminator = 0x2e
	if len(n1) < 4 || n1[0] != discriminator {
		return 0
	}
	return n1[3]
}

func asks(n1 []byte) UERequest {
	switch messageType(n1) {
	case modificationRequest:
		return AsksModification
	case releaseRequest:
		return AsksRelease
	case establishmentRequest:
		return AsksMove
	}
	return 0
}

// step returns the step of a modification or a release that a request is, or nil. A container that cannot be
// decoded is none, unless it is a failure.
func (u *Update) step() upcnx.Event {
	switch u.N2Type {
	case session.N2ModifyResponse:
		if t, err := ngapie.ParseModifyResponse(u.N2); err == nil && (t.Tunnel.IsZero() || t.Tunnel.Validate() == nil) {
			return upcnx.ModifyResponse{Request: u.Request, Tunnel: t.Tunnel, Flows: t.Flows | u.also(t.Additional),
				Failed: qfisOf(t.Failed), Fallback: fallbacks(t.Failed)}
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
			return upcnx.ModifyIndication{Request: u.Request, Tunnel: t.Tunnel}
		}
	}
	switch kind := messageType(u.N1); kind {
	case modificationComplete, modificationCommandReject:
		return upcnx.ModificationComplete{Request: u.Request, Rejected: kind == modificationCommandReject}
	case releaseComplete:
		return upcnx.ReleaseComplete{Request: u.Request}
	}
	return nil
}
