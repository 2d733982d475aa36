package sbimsg

import (
	"cmp"
	"fmt"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// UpdateParams is what an AMF's host adds to a paging.Update. Whatever is set is written.
type UpdateParams struct {
	// N2 is the AN's container, which the kinds from paging.KindSetupResponse to paging.KindReleaseNotify need.
	N2 []byte
	N1 []byte // a 5GSM message from the UE

	Location session.Location
	Presence session.Presence // for a session of a LADN

	// These tell the SMF who serves the UE. paging.KindAMFChange needs AMF, and so does the completion of a
	// handover at another AMF (TS 29.502 5.2.2.3.6, 5.2.2.3.4.3). With AMF the other three are due (6.1.6.2.4).
	AMF       session.NFID
	GUAMI     GUAMI
	PLMN      session.PLMN // the serving network
	StatusURI string       // where this AMF takes the SM context's status notifications

	// The rest is for paging.KindForward only.

	// N2Type says what N2 holds. The containers of a path switch bring toBeSwitched or failedToBeSwitched
	// with them, and those of an N2 handover its hoState.
	N2Type session.N2Type
	// Handover is for the steps that have no container: session.HoCompleted and session.HoCancelled.
	Handover session.HoState
	// TooLate says that the handover is completed without this session (HO_FAILURE).
	TooLate bool
	// Target goes with session.N2HandoverRequired.
	Target HandoverTarget
}

// HandoverTarget is where an N2 handover leads (TS 29.502 5.2.2.3.4.2). The zero HandoverTarget is absent.
type HandoverTarget struct {
	TAI     session.TAI
	GNB     uint32       // the gNB's ID in the PLMN of TAI,
	GNBBits uint8        // and its length, 22 to 32
	AMF     session.NFID // when another AMF serves the target
}

// targetData is NgRanTargetId (TS 29.518).
type targetData struct {
	Node struct {
		PLMN plmnData `json:"plmnId"`
		GNB  struct {
			Bits  uint8  `json:"bitLength"`
			Value string `json:"gNBValue"`
		} `json:"gNbId"`
	} `json:"ranNodeId"`
	TAI taiData `json:"tai"`
}

// updateKinds holds what each kind of update says (TS 29.502 5.2.2.3.2).
var updateKinds = map[paging.UpdateKind]struct {
	state session.UpCnxState
	n2    session.N2Type
}{
	paging.KindActivate:        {state: session.Activating},
	paging.KindDeactivate:      {state: session.Deactivated},
	paging.KindAMFChange:       {},
	paging.KindSetupResponse:   {n2: session.N2SetupResponse},
	paging.KindSetupFailure:    {n2: session.N2SetupFailure},
	paging.KindReleaseResponse: {n2: session.N2ReleaseResponse},
	paging.KindReleaseNotify:   {session.Deactivated, session.N2NotifyReleased},
	paging.KindForward:         {},
}

// hoStates holds the hoState that goes with a container (TS 29.502 5.2.2.3.4.2).
var hoStates = map[session.N2Type]session.HoState{
	session.N2HandoverRequired:          session.HoPreparing,
	session.N2HandoverAcknowledge:       session.HoPrepared,
	session.N2HandoverAllocationFailure: session.HoPrepared,
}

// BuildUpdate returns an AMF's Update SM Context request, to be posted to
// {apiRoot}/nsmf-pdusession/v1/sm-contexts/{smContextRef}/modify.
//
// A path switch, a step of an N2 handover or a 5GSM message is an update of the kind paging.KindForward.
func BuildUpdate(u paging.Update, p UpdateParams) (Message, error) {
	if err := p.validate(&u); err != nil {
		return Message{}, check.In("Update", err)
	}
	kind := updateKinds[u.Kind]
	n2 := cmp.Or(kind.n2, p.N2Type)
	handover := cmp.Or(hoStates[n2], p.Handover)
	d := updateData{
		ServingNF: optional(p.AMF), GUAMI: guamiOf(p.GUAMI), ServingNetwork: optional(plmnOf(p.PLMN)),
		StatusURI: optional(p.StatusURI), Location: locationOf(p.Location, u.Access), Presence: nameOf(p.Presence),
		State: nameOf(kind.state), AccessCanChange: optional(u.AccessCanChange), NGAPCause: ngapCauseOf(u.Cause),
		N1: refTo(idN1, p.N1), N2: refTo(idN2, p.N2), N2Type: nameOf(n2),
		ToBeSwitched:       optional(n2 == session.N2PathSwitchRequest),
		FailedToBeSwitched: optional(n2 == session.N2PathSwitchSetupFailure),
		Handover:           nameOf(handover), Target: p.Target.data(), TargetNF: optional(p.Target.AMF),
	}
	if u.MultiAccess && u.Kind == paging.KindActivate {
		d.Reactivate = accessOf(u.Access)
	} else {
		d.Access = accessOf(u.Access)
	}
	switch {
	case u.Unsure:
		d.Cause = some(causeANNotResponding)
	case p.TooLate:
		d.Cause = some(causeHandoverFailure)
	case handover == session.HoCancelled:
		d.Cause = some(causeHandoverCancel)
	}
	return build(0, d, p.N1, p.N2)
}

func (p *UpdateParams) validate(u *paging.Update) error {
	kind, known := updateKinds[u.Kind]
	n2 := cmp.Or(kind.n2, p.N2Type)
	switch {
	case !known:
		return check.Invalid("Kind", uint8(u.Kind), "one of the kinds of update")
	case u.Kind == paging.KindAMFChange && p.AMF.IsZero():
		return check.Invalid("AMF", "none", "the ID of this AMF")
	case u.Kind != paging.KindForward && (p.N2Type != 0 || p.Handover != 0):
		return check.Invalid("Kind", u.Kind, "KindForward, with N2Type or Handover")
	case n2 == session.N2Other, n2 == 0 && len(p.N2) > 0:
		return check.Invalid("N2Type", n2, "the type of the container in N2")
	case n2 != 0 && len(p.N2) == 0:
		return check.Invalid("N2", "", "the AN's "+n2.String())
	case p.Handover != 0 && hoStates[n2] != 0 && p.Handover != hoStates[n2]:
		return check.Invalid("Handover", p.Handover, hoStates[n2].String()+", with "+n2.String())
	case p.TooLate && p.Handover != session.HoCompleted:
		return check.Invalid("Handover", p.Handover, "COMPLETED, with TooLate")
	}
	return check.First(validateAccess(u.Access), u.Cause.Validate(), n2.Validate(), p.Handover.Validate(),
		p.Presence.Validate(), p.Location.Validate(), p.GUAMI.validate(),
		check.In("Target", p.Target.validate()))
}

func (t HandoverTarget) validate() error {
	switch {
	case t == HandoverTarget{AMF: t.AMF}:
		return nil
	case uint64(t.GNB)>>t.GNBBits != 0:
		return check.Invalid("GNB", t.GNB, "an ID that fits in GNBBits")
	}
	return check.First(t.TAI.Validate(), check.Range("GNBBits", t.GNBBits, 22, 32))
}

func (t HandoverTarget) data() member[targetData] {
	var d targetData
	if !t.TAI.IsZero() {
		d.Node.PLMN, d.TAI = plmnOf(t.TAI.PLMN), taiOf(t.TAI)
		d.Node.GNB.Bits, d.Node.GNB.Value = t.GNBBits, fmt.Sprintf("%0*X", int(t.GNBBits+3)/4, t.GNB)
	}
	return optional(d)
}
