package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file judges what an AMF sends over N11.

func (j *judge) checkUpdate(m *Message) error {
	return cmp.Or(checkRelay(m), checkHandoverMembers(m.update), checkLocation(m.update), checkServingAMF(m), j.checkLeg(m), j.checkPresence(m))
}

// tellsOfArrival reports whether an update says that the UE is at the target of a handover with this session. An AMF may cancel a
// handover, or end it without the session, of its own accord (TS 29.502 5.2.2.3.4.3).
func (u *update) tellsOfArrival() bool {
	completion, ok := u.Event.(upcnx.HandoverComplete)
	return ok && !completion.TooLate
}

// checkRelay holds what an update passes on against the message of the UE or the AN that has brought it.
func checkRelay(m *Message) error {
	const clause = "TS 29.502 5.2.2.3.1"
	u := m.update
	if m.origin == nil {
		if len(u.N1)+len(u.N2) > 0 || u.tellsOfArrival() {
			return breach(clause, "neither the UE nor the AN has sent what it passes on")
		}
		return nil
	}
	switch from := m.origin; {
	case u.N2Type != from.container(m.Session).Type:
		return mismatch(clause, "n2SmInfoType", from.container(m.Session).Type, u.N2Type)
	case u.Asks == sbimsg.AsksMove && u.Request.Access != from.Access:
		return mismatch("TS 29.502 5.2.2.3.5.2", "anType", from.Access, orNone(u.Request.Access))
	}
	return nil
}

func checkHandoverMembers(u *update) error {
	got := &u.members
	switch u.N2Type {
	case session.N2PathSwitchRequest, session.N2PathSwitchSetupFailure:
		hasFailed := u.N2Type == session.N2PathSwitchSetupFailure
		if got.ToBeSwitched == hasFailed || got.FailedToBeSwitched != hasFailed {
			return mismatch("TS 29.502 5.2.2.3.3 step 1", "toBeSwitched and failedToBeSwitched",
				fmt.Sprint(!hasFailed, " and ", hasFailed), fmt.Sprint(got.ToBeSwitched, " and ", got.FailedToBeSwitched))
		}
	case session.N2HandoverRequired, session.N2HandoverAcknowledge, session.N2HandoverAllocationFailure:
		const clause = "TS 29.502 5.2.2.3.4.2"
		want := session.HoPrepared
		if u.N2Type == session.N2HandoverRequired {
			want = session.HoPreparing
		}
		if got.HoState != want {
			return mismatch(clause, "hoState", want, orNone(got.HoState))
		}
		if want == session.HoPreparing && got.TargetID.TAI != targetGNB.TAI {
			return mismatch(clause, "TAI of targetId", targetGNB.TAI, orNone(got.TargetID.TAI))
		}
	}
	return nil
}

func checkLocation(u *update) error {
	if got := u.Request.Serving.Location.TAI; !got.IsZero() && got != home {
		return mismatch("TS 29.502 6.1.6.2.4", "TAI of ueLocation", home, got)
	}
	return nil
}

// checkServingAMF is for an update that names its AMF, as the first of a new AMF does.
func checkServingAMF(m *Message) error {
	const clause = "TS 29.502 6.1.6.2.4"
	switch u, serving := m.update, m.update.Request.Serving; {
	case serving.AMF.IsZero():
		return nil
	case serving.AMF != amfID(m.amf):
		return mismatch("TS 29.502 5.2.2.3.6", "servingNfId", amfID(m.amf), serving.AMF)
	case u.GUAMI != amfGUAMI(m.amf):
		return mismatch(clause, "guami", amfGUAMI(m.amf), orNone(u.GUAMI))
	case serving.PLMN != home.PLMN:
		return mismatch(clause, "servingNetwork", home.PLMN, orNone(serving.PLMN))
	case u.StatusURI == "":
		return mismatch(clause, "smContextStatusUri", "one, with a servingNfId", "none")
	}
	return nil
}

func (j *judge) checkLeg(m *Message) error {
	if u := m.update; u.kind == activation && j.book(m.Session).MultiAccess && u.members.ANTypeToReactivate == "" {
		return mismatch("TS 29.502 5.2.2.3.2.2 step 1", "anTypeToReactivate", "one, for a multi-access session", "none")
	}
	return nil
}

// checkPresence is for a session in a LADN. Some updates must say where the UE is, and any other may.
func (j *judge) checkPresence(m *Message) error {
	u := m.update
	want, got := j.w.AMF.presence(m.Session), u.Request.Presence
	mustSay := u.kind == activation || u.kind == pathSwitch || u.tellsOfArrival()
	if want != 0 && got != want && (mustSay || got != 0) {
		return mismatch(replyRules[u.kind].clause.withoutStep(), "presenceInLadn", want, orNone(got))
	}
	return nil
}

// transferCauses has the causes that go with each status of TS 29.518 table 6.1.3.5.3.1-2. An error may also have a general
// cause, which sbimsg reads as none.
var transferCauses = map[session.Status][]session.TransferCause{
	200: {session.TransferInitiated, session.N1NotTransferred, session.N2NotTransferred},
	202: {session.AttemptingToReachUE, session.WaitingForAsyncTransfer},
	403: {session.UEInNonAllowedArea, session.RejectUnspecified, session.RelocationRequired, session.InvalidSMContext},
	404: {session.UEContextNotFound},
	409: {session.HigherPriorityOngoing, session.RegistrationOngoing, session.HandoverOngoing, session.ServiceRequestOngoing,
		session.UEInCMIdle, session.MaxActiveSessionsExceeded, session.PagingRestricted},
	503: {session.AMFCongested},
	504: {session.UENotReachable, session.UENotResponding},
}

func (j *judge) checkTransferResponse(m *Message) error {
	const clause = "TS 29.518 6.1.3.5.3.1"
	got, causes := m.result, transferCauses[m.result.Status]
	switch isGeneralError := got.Status >= 400 && got.Cause == 0; {
	case !isGeneralError && !slices.Contains(causes, got.Cause):
		return mismatch(clause, fmt.Sprint("cause with status ", got.Status), fmt.Sprintf("one of %v", causes), orNone(got.Cause))
	case got.Status == 202 && m.SBI.Location == "":
		return mismatch(clause, "Location of a 202", "a URI", "none")
	}
	if lack := j.lackOfGrounds(m); lack != "" {
		return mismatch("TS 29.518 5.2.2.3.1.2", "cause", "another, since "+lack, got.Cause)
	}
	return nil
}

// lackOfGrounds says why the answer to a transfer cannot be true, or is empty. An AMF that the UE has left knows nothing.
func (j *judge) lackOfGrounds(m *Message) string {
	amf, transfer := &j.w.AMF, &m.origin.transfer.Event
	if m.amf != amf.number {
		return ""
	}
	switch cause := m.result.Cause; {
	case (cause == session.TransferInitiated || cause == session.N2NotTransferred) && !amf.isConnected():
		return "the UE is idle"
	case cause == session.N2NotTransferred && len(transfer.Area) == 0:
		return "the transfer has no area of validity"
	case cause == session.N1NotTransferred && !transfer.SkipIfIdle:
		return "the transfer has no skipInd"
	case cause == session.UEInNonAllowedArea && !amf.nonAllowed:
		return "the UE is in an allowed area"
	case (cause == session.UEContextNotFound || cause == session.InvalidSMContext) && m.Session != 0 && j.isLive(m.Session):
		return "the AMF has the session"
	}
	return ""
}

var failureCauses = []session.TransferCause{session.UENotResponding, session.UENotReachableForSession, session.RegistrationOngoing,
	session.HandoverOngoing, session.PagingRestricted, session.ANNotResponding, session.FailureUnspecified}

func checkTransferFailure(m *Message) error {
	if cause := m.result.Cause; !slices.Contains(failureCauses, cause) {
		return mismatch("TS 29.518 6.1.5.6.3.1", "cause", fmt.Sprintf("one of %v", failureCauses), orNone(cause))
	}
	return nil
}

func (j *judge) checkReachabilityResponse(m *Message) error {
	if status := m.SBI.Status; status < 400 && (status != 200 || !j.w.AMF.isConnected()) {
		return mismatch("TS 29.518 5.4.2.2.1", "status", "200 for a UE that is connected, or an error", status)
	}
	return nil
}
