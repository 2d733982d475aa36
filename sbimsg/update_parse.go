package sbimsg

import (
	"cmp"
	"strings"

	"github.com/pdusm/pdusm/ngapie"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Update is an Update SM Context request as an SMF reads it.
type Update struct {
	// Kind says what the request is. Each of its values names the fields to use, and the event to step with.
	Kind RequestKind
	// Cause is the AMF's reason for the request, if it gives one.
	Cause session.RequestCause

	// Event is for the session's connection. It is nil when the request is not about the user plane, such as
	// a 5GSM message, the AN's answer to a modification, or a release.
	Event upcnx.Event
	// Procedure stands in place of Event where the request is a step of a modification or a release: the AN's
	// answer, notification or indication, or the UE's answer or status. A host that runs those through the connection
	// steps with it. A request with neither is the host's to answer, or to start a procedure with.
	Procedure upcnx.Event
	// Request is the part that every event has, and is set without an event too. Its Access picks the leg of
	// a multi-access session, and is zero when the AMF names none. Where there is no event, a host can pass
	// on a new AMF or location in a upcnx.AMFChange, and drop the reply to that.
	Request upcnx.Request

	// N1 is a 5GSM message for the host, which may come with an event too.
	N1 []byte
	// Asks says which procedure N1 asks for, if any.
	Asks UERequest
	// N2 is the AN's container. The event has what a connection needs of it.
	N2     []byte
	N2Type session.N2Type
	// Additional are the AN's further tunnels, for dual connectivity. The event has them as its Split. Without
	// upcnx.Config.DualConnectivity the connection points the downlink at the first tunnel alone, and the host has the UPF
	// send the flows of these where they belong.
	Additional []ngapie.FlowTunnel
	// Release asks the host to release the session, and ReleaseLeg one access of a multi-access session.
	Release    bool
	ReleaseLeg session.Access
	// ANReleased says that a release needs no N2 command (skipN2PduSessionResRelInd, or PDU_RES_NTY_REL).
	ANReleased bool

	// A new AMF gives these beside its ID, which is in Request (TS 29.502 5.2.2.3.6).
	GUAMI     GUAMI
	StatusURI string // smContextStatusUri

	// JSON is the SmContextUpdateData as it came, for a host that reads further members.
	JSON []byte
}

// ParseUpdate reads an Update SM Context request at the SMF. The event carries ref.
//
// The N2 container decides what the request is, and only then hoState and upCnxState, since some AMFs repeat
// ACTIVATING beside the AN's answer. A setup response that cannot be decoded is no error but a
// upcnx.SetupFailure, for the connection must hear of it. So is such a handover acknowledge a
// upcnx.HandoverFailure.
//
// The event has the AN's split and forwarding ends as they came, even with a flow or a DRB twice. A connection that
// acts on those refuses such an event, and any other ignores them.
func ParseUpdate(m Message, ref session.Ref) (Update, error) {
	r, d := open(m) // SmContextUpdateData (TS 29.502 6.1.6.2.4)
	u := Update{
		Cause:      session.RequestCause(strings.Clone(strings.ToUpper(d.Get("cause").Text()))),
		N1:         r.binary(d.Get("n1SmMsg"), mediaNAS),
		N2:         r.binary(d.Get("n2SmInfo"), mediaNGAP),
		N2Type:     n2Named(r.text(d.Get("n2SmInfoType"))),
		Release:    r.flag(d.Get("release")),
		ReleaseLeg: releasedLeg(r.text(d.Get("maReleaseInd"))),
		GUAMI:      guami(d.Get("guami")),
		StatusURI:  strings.Clone(d.Get("smContextStatusUri").Text()),
		JSON:       r.json,
	}
	if u.N2 != nil && u.N2Type == 0 {
		r.refuse(mandatoryMissing, "/n2SmInfoType", "n2SmInfo needs its type")
	}
	u.Request = upcnx.Request{
		Ref: ref,
		Serving: upcnx.Serving{
			AMF:      r.nfID(d.Get("servingNfId")),
			PLMN:     plmn(d.Get("servingNetwork")),
			Location: location(d.Get("ueLocation")),
		},
		Access: cmp.Or(
			r.access(d.Get("anTypeToReactivate")),
			u.ReleaseLeg,
			r.access(d.Get("anTypeOfN1N2Info")), // of Release 18, so only read
			r.access(d.Get("anType")),
			r.access(d.Get("additionalAnType"))),
		Presence: presenceNamed(r.text(d.Get("presenceInLadn"))),
		PTI:      ptiOf(u.N1),
	}
	if !u.Release && u.ReleaseLeg == 0 {
		if u.Event = r.event(&u, d); u.Event == nil {
			u.Procedure, u.Asks = u.step(), asks(u.N1)
		}
	}
	u.ANReleased = u.N2Type == session.N2NotifyReleased || u.Release && d.Get("skipN2PduSessionResRelInd").IsTrue()
	if r.err != nil {
		return Update{}, r.err
	}
	u.Kind = u.kind(d)
	return u, nil
}

func releasedLeg(name string) session.Access {
	switch strings.ToUpper(name) {
	case "REL_MAPDU_OVER_3GPP":
		return session.Access3GPP
	case "REL_MAPDU_OVER_N3GPP":
		return session.AccessNon3GPP
	}
	return 0
}

// presenceNamed also reads IN and OUT, as the prose of TS 29.502 spells them.
func presenceNamed(name string) session.Presence {
	switch strings.ToUpper(name) {
	case "":
		return 0
	case "IN":
		return session.InArea
	case "OUT":
		return session.OutOfArea
	}
	return cmp.Or(named[session.Presence](name), session.PresenceUnknown)
}
