package sbimsg

import (
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/base/enum"
)

// RequestKind says what an Update SM Context request is, and so which event gets it its reply. The fields that
// the constants name are those of [Update]. Treat an unknown kind like KindOther.
type RequestKind uint8

// The kinds of request. One that fits several, such as an AN's answer beside a UE's request, has the first of them.
// The rest of it is in N1, N2 and JSON, and so is any member that no kind stands for.
const (
	// KindOther is a request that no event stands for, such as a usage report or SUSPENDED. The host reads N1,
	// N2 or JSON, and answers by itself.
	KindOther RequestKind = iota
	// KindReleaseByAMF asks for the session's release, and Cause may say why. Step with a upcnx.ReleaseSession
	// that has Request and ANReleased.
	KindReleaseByAMF
	// KindReleaseLeg asks for the release of the access ReleaseLeg of a multi-access session. No event
	// stands for it, since a upcnx.ReleaseSession ends the whole session: the host releases that leg, and answers.
	KindReleaseLeg
	// KindEvent is about the user plane, or tells of a new AMF or location. Step with Event.
	KindEvent
	// KindProcedure is the AN's or the UE's part in a procedure. Step with Procedure.
	KindProcedure
	// KindModificationByUE has a PDU Session Modification Request in N1. Step with a upcnx.ModifySession that
	// has Request, or refuse it with a [ProblemDetails] that has the reject.
	KindModificationByUE
	// KindReleaseByUE has a PDU Session Release Request in N1. Step with a upcnx.ReleaseSession that has Request.
	KindReleaseByUE
	// KindMoveByUE has a PDU Session Establishment Request in N1, which is to bring the session to another access
	// (TS 23.502 4.9.2). Step with a upcnx.MoveSession that has Request.
	KindMoveByUE
	// KindNews asks for nothing, and only tells of such things as a RAT type, a time zone or a StatusURI. Step
	// with a upcnx.AMFChange that has Request.
	KindNews
)

var requestKindNames = enum.New[RequestKind]("request kind", []string{
	KindOther:            "other",
	KindReleaseByAMF:     "release by the AMF",
	KindReleaseLeg:       "release of a leg",
	KindEvent:            "event",
	KindProcedure:        "procedure",
	KindModificationByUE: "modification by the UE",
	KindReleaseByUE:      "release by the UE",
	KindMoveByUE:         "move by the UE",
	KindNews:             "news",
})

// String returns a name for a log.
func (k RequestKind) String() string { return requestKindNames.String(k) }

// kind follows from the fields that ParseUpdate has set, so the two cannot disagree.
func (u *Update) kind(d value) RequestKind {
	switch {
	case u.Release:
		return KindReleaseByAMF
	case u.ReleaseLeg != 0:
		return KindReleaseLeg
	case u.Event != nil:
		return KindEvent
	case u.Procedure != nil:
		return KindProcedure
	case u.Asks == AsksModification:
		return KindModificationByUE
	case u.Asks == AsksRelease:
		return KindReleaseByUE
	case u.Asks == AsksMove:
		return KindMoveByUE
	case hasOnlyNews(d):
		return KindNews
	}
	return KindOther
}

// news are the members of SmContextUpdateData that ask for nothing (TS 29.502 6.1.6.2.4).
var news = []string{"pei", "servingNfId", "guami", "servingNetwork", "anType", "ratType", "ueLocation", "ueTimeZone",
	"addUeLocation", "smContextStatusUri", "supportedFeatures"}

// hasOnlyNews does not pass over an unknown member: it may ask for something, which a 204 would say is done.
func hasOnlyNews(d value) bool {
	for name, member := range d.Members() {
		if !asksNothing(name, member) {
			return false
		}
	}
	return true
}

func asksNothing(name string, member value) bool {
	switch {
	case absent(member), member.Raw() == "false":
		return true
	case strings.EqualFold(name, "hoState"):
		return strings.EqualFold(member.Text(), "NONE")
	}
	return slices.ContainsFunc(news, func(n string) bool { return strings.EqualFold(n, name) })
}
