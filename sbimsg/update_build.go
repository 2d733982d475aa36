package sbimsg

import (
	"cmp"
	"encoding/json"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// UpdateParams is what an AMF's host adds to a paging.Update. Whatever is set is written.
type UpdateParams struct {
	// N2 is the AN's container, which the kinds from paging.KindSetupResponse to paging.KindReleaseNotify need.
	N2 []byte
	N1 []byte // a 5GSM message from the UE

	// Location is written as nrLocation. Without a cell it is n3gaLocation if the update is about non-3GPP access, or has
	// come over that.
	Location session.Location
	// EUTRA says that the UE is at an ng-eNB. Location is then written as eutraLocation, and its cell has 28 bits.
	EUTRA    bool
	Presence session.Presence // for a session of a LADN

	// Members is a JSON object with further members of SmContextUpdateData, such as pei or ratType. It may have a
	// ueLocation in place of Location. A member that is written for another reason too is an error.
	Members json.RawMessage

	// These tell the SMF who serves the UE. paging.KindAMFChange needs AMF, and so does the completion of a
	// handover at another AMF (TS 29.502 5.2.2.3.6, 5.2.2.3.4.3). With AMF the other three are due (6.1.6.2.4).
	AMF       session.NFID
	GUAMI     GUAMI
	PLMN      session.PLMN // the serving network
	StatusURI string       // where this AMF takes the SM context's status notifications

	// The rest is for paging.KindForward only, and N2Type for paging.KindModify too.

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
	paging.KindUplink:          {},
	paging.KindMove:            {},
	paging.KindModify:          {},
	paging.KindRelease:         {},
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
// A path switch or a step of an N2 handover is an update of the kind paging.KindForward.
func BuildUpdate(u paging.Update, p UpdateParams) (Message, error) {
	if err := p.validate(&u); err != nil {
		return Message{}, check.In("Update", err)
	}
	kind := updateKinds[u.Kind]
	n2 := cmp.Or(kind.n2, p.N2Type)
	handover := cmp.Or(hoStates[n2], p.Handover)

	// SmContextUpdateData (TS 29.502 6.1.6.2.4)
	w := jsondoc.NewWriter(384)
	writeNFID(&w, "servingNfId", p.AMF)
	writeGUAMI(&w, "guami", p.GUAMI)
	writePLMN(&w, "servingNetwork", p.PLMN)
	w.Text("smContextStatusUri", p.StatusURI)
	writeLocation(&w, "ueLocation", p.Location, p.locationKind(&u))
	w.Text("presenceInLadn", nameOf(p.Presence))
	if u.MultiAccess && u.Kind == paging.KindActivate {
		w.Text("anTypeToReactivate", u.Access.N11())
	} else {
		w.Text("anType", u.Access.N11())
	}
	w.Flag("anTypeCanBeChanged", u.AccessCanChange)
	w.Text("upCnxState", nameOf(kind.state))
	w.Text("hoState", nameOf(handover))
	writeTarget(&w, "targetId", p.Target)
	writeNFID(&w, "targetServingNfId", p.Target.AMF)
	w.Flag("release", u.Kind == paging.KindRelease)
	w.Flag("toBeSwitched", n2 == session.N2PathSwitchRequest)
	w.Flag("failedToBeSwitched", n2 == session.N2PathSwitchSetupFailure)
	switch {
	case u.ReleaseCause != "":
		w.Text("cause", string(u.ReleaseCause))
	case u.Unsure:
		w.Text("cause", string(session.CauseANNotResponding))
	case p.TooLate:
		w.Text("cause", string(session.CauseHandoverFailure))
	case handover == session.HoCancelled:
		w.Text("cause", string(session.CauseHandoverCancel))
	}
	writeNGAPCause(&w, "ngApCause", u.Cause)
	writeRef(&w, "n1SmMsg", idN1, p.N1)
	writeRef(&w, "n2SmInfo", idN2, p.N2)
	w.Text("n2SmInfoType", nameOf(n2))
	if len(p.Members) > 0 && string(p.Members) != "null" { // which a nil map is marshalled to
		if err := w.Merge(p.Members); err != nil {
			return Message{}, check.In("Update: Members", err)
		}
	}
	return build(0, &w, p.N1, p.N2)
}

func (p *UpdateParams) locationKind(u *paging.Update) locationKind {
	isNon3GPP := u.Access == session.AccessNon3GPP || u.Access == 0 && u.OverNon3GPP
	switch {
	case isNon3GPP && p.Location.Cell == 0:
		return n3gaLocation
	case p.EUTRA:
		return eutraLocation
	}
	return nrLocation
}

func (p *UpdateParams) validate(u *paging.Update) error {
	kind, known := updateKinds[u.Kind]
	n2 := cmp.Or(kind.n2, p.N2Type)
	switch {
	case !known:
		return check.Invalid("Kind", uint8(u.Kind), "one of the kinds of update")
	case u.Kind == paging.KindAMFChange && p.AMF.IsZero():
		return check.Invalid("AMF", "none", "the ID of this AMF")
	case u.Kind == paging.KindModify && p.N2Type == 0:
		return check.Invalid("N2Type", n2, "the type of the AN's container")
	case (u.Kind == paging.KindUplink || u.Kind == paging.KindMove) && len(p.N1) == 0:
		return check.Invalid("N1", "", "the UE's message")
	case u.Kind != paging.KindForward && (p.N2Type != 0 && u.Kind != paging.KindModify || p.Handover != 0):
		return check.Invalid("Kind", u.Kind, "KindForward, with N2Type or Handover")
	case n2 == session.N2Other, n2 == 0 && len(p.N2) > 0:
		return check.Invalid("N2Type", n2, "the type of the container in N2")
	case n2 != 0 && len(p.N2) == 0:
		return check.Invalid("N2", "", "the AN's "+n2.String())
	case p.Handover != 0 && hoStates[n2] != 0 && p.Handover != hoStates[n2]:
		return check.Invalid("Handover", p.Handover, hoStates[n2].String()+", with "+n2.String())
	case p.TooLate && p.Handover != session.HoCompleted:
		return check.Invalid("Handover", p.Handover, "COMPLETED, with TooLate")
	case p.EUTRA && p.Location.Cell >= 1<<28:
		return check.Invalid("Location.Cell", p.Location.Cell, "at most 28 bits, with EUTRA")
	}
	return check.First(validateAccess(u.Access), u.Cause.Validate(), u.ReleaseCause.Validate(), n2.Validate(), p.Handover.Validate(),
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

// writeTarget writes NgRanTargetId (TS 29.518).
func writeTarget(w *writer, name string, t HandoverTarget) {
	if t.TAI.IsZero() {
		return
	}
	w.Open(name)
	w.Open("ranNodeId")
	writePLMN(w, "plmnId", t.TAI.PLMN)
	w.Open("gNbId")
	w.Int("bitLength", int64(t.GNBBits))
	w.Hex("gNBValue", uint64(t.GNB), int(t.GNBBits+3)/4)
	w.Close()
	w.Close()
	writeTAI(w, "tai", t.TAI)
	w.Close()
}
