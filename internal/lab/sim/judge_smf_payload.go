package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// This file judges an SMF's N1N2MessageTransfer, and what an SMF has for the AN and the UE in a transfer or in a reply.

func (j *judge) checkTransfer(m *Message) error {
	b, t := j.book(m.Session), &m.transfer.Event
	fitsAFlow := slices.ContainsFunc(b.profiles, func(f session.Flow) bool {
		return (t.ARP.IsZero() || t.ARP == f.ARP) && (t.FiveQI == 0 || t.FiveQI == f.FiveQI)
	})
	switch got := m.transfer.SNSSAI; {
	case t.N2 != 0 && !isCommand(t.N2):
		return mismatch("TS 29.518 6.1.6.2.27", "ngapIeType", "a setup request, a modify request or a release command", t.N2)
	case !got.IsZero() && got != slice:
		return mismatch("TS 29.518 6.1.6.2.26", "sNssai", slice, got)
	case b.MultiAccess && t.N2 != 0 && t.Target == 0:
		return mismatch("TS 29.518 6.1.6.2.18", "targetAccess", "one, for a multi-access session", "none")
	case len(t.Area) > 0 && t.Target == session.AccessNon3GPP:
		return mismatch(Choice, "areaOfValidity", "none, for non-3GPP access", t.Area)
	case !fitsAFlow:
		return mismatch("TS 23.502 4.2.3.3 step 3a", "arp and 5qi", fmt.Sprint("those of one of the flows ", b.profiles),
			orNone(t.ARP)+" and "+orNone(t.FiveQI))
	}
	return nil
}

// checkN2Members is for the members of a transfer's n2InfoContainer that sbimsg, which reads generously, can do without.
func checkN2Members(m *Message) error {
	if m.n2 == nil {
		return nil
	}
	switch got := &m.transfer.members.N2InfoContainer; {
	case got.N2InformationClass != "SM":
		return mismatch("TS 29.518 6.1.6.2.15", "n2InformationClass", "SM", orNone(got.N2InformationClass))
	case session.ID(got.SMInfo.PDUSessionID) != m.Session:
		return mismatch("TS 29.518 6.1.6.2.26", "pduSessionId of smInfo", m.Session, orNone(got.SMInfo.PDUSessionID))
	case got.SMInfo.N2InfoContent.NGAPIEType == "":
		return mismatch("TS 29.518 6.1.6.2.27", "ngapIeType", m.n2.kind, "none")
	}
	return nil
}

// isCommand reports whether an SMF may send a container unasked.
func isCommand(kind session.N2Type) bool {
	return kind == session.N2SetupRequest || kind == session.N2ModifyRequest || kind == session.N2ReleaseCommand
}

func (j *judge) checkPayload(m *Message) (err error) {
	b := j.book(m.Session)
	if m.n2 != nil {
		if err = cmp.Or(j.checkUplinks(b, m.n2), b.checkSessionFields(m.n2, m.Access), b.checkFlows(m.n2)); err != nil {
			return fmt.Errorf("%v: %w", m.n2.kind, err)
		}
	}
	if m.n1 != nil {
		if err = cmp.Or(j.checkN1Header(b, m.n1), b.checkN1Content(m.n1)); err != nil {
			return fmt.Errorf("%v: %w", m.n1.kind, err)
		}
	}
	return nil
}

// containerClauses is where TS 38.413 has each container that names a tunnel or a flow.
var containerClauses = map[session.N2Type]Clause{
	session.N2SetupRequest:          "TS 38.413 9.3.4.1",
	session.N2ModifyRequest:         "TS 38.413 9.3.4.3",
	session.N2ModifyConfirm:         "TS 38.413 9.3.4.7",
	session.N2PathSwitchAcknowledge: "TS 38.413 9.3.4.9",
	session.N2HandoverCommand:       "TS 38.413 9.3.4.10",
}

// checkUplinks stands for the uplink, which has no packets here.
func (j *judge) checkUplinks(b *book, c *n2) error {
	atUPF := j.w.UPF.rules(b.ID).Uplinks()
	for _, t := range c.uplinks {
		if !slices.Contains(atUPF, t) {
			return mismatch(containerClauses[c.kind], "UP Transport Layer Information", "the UPF's tunnel, "+atUPF[len(atUPF)-1].String(), t)
		}
	}
	return nil
}

func (b *book) checkSessionFields(c *n2, leg session.Access) error {
	want, isSetup := &b.admitted, c.kind == session.N2SetupRequest
	needsAMBR := isSetup && slices.ContainsFunc(c.flows, func(f session.Flow) bool { return !f.IsGBR() })
	// User-plane security is only for 3GPP access, and a setup request does not say where a session that moves is going.
	needsSecurity := isSetup && cmp.Or(leg, b.Access) == on3GPP && !b.hasMoved
	switch {
	case isSetup && c.sessionType != want.Type:
		return mismatch(containerClauses[c.kind], "PDU Session Type", want.Type, c.sessionType)
	case c.ambr != want.AMBR && (needsAMBR || c.ambr != session.Rates{}):
		return mismatch(containerClauses[c.kind], "Session-AMBR", want.AMBR, orNone(c.ambr))
	case (needsSecurity || !c.security.IsZero()) && !isSameProtection(c.security, want.Security):
		return mismatch("TS 23.501 5.10.3", "Security Indication", orNone(want.Security), orNone(c.security))
	}
	return nil
}

// isSameProtection lets an SMF have a policy of its own for a session whose subscription has none, if that requires nothing.
func isSameProtection(got, want session.Security) bool {
	if want.IsZero() {
		return got.Integrity != session.ProtectionRequired && got.Confidentiality != session.ProtectionRequired
	}
	return got.Integrity == want.Integrity && got.Confidentiality == want.Confidentiality
}

func (b *book) checkFlows(c *n2) error {
	for _, got := range c.flows {
		if err := b.checkProfile(c.kind, got); err != nil {
			return err
		}
	}
	switch known, listed := qfis(b.profiles), qfis(c.flows); {
	case c.named&^known != 0:
		return mismatch(containerClauses[c.kind], "QoS flows", "some of "+known.String(), c.named)
	case c.kind == session.N2SetupRequest && b.lasting&^listed != 0:
		return mismatch("TS 23.502 4.2.3.2 step 11", "QoS Flow Setup Request List", b.lasting.String()+" at least", listed)
	case c.released&b.lasting != 0:
		return mismatch("TS 23.502 4.3.3.2 step 3b", "QoS Flow to Release List", "none of "+b.lasting.String(), c.released)
	}
	return nil
}

// checkProfile takes any profile that a flow has had or has been granted, since the judge does not know which modifications
// have taken effect.
func (b *book) checkProfile(kind session.N2Type, got session.Flow) error {
	var want session.Flow
	for _, f := range b.profiles {
		if f.QFI != got.QFI {
			continue
		}
		if f.FiveQI == got.FiveQI && f.ARP == got.ARP && f.GBR.Maximum == got.GBR.Maximum && f.GBR.Guaranteed == got.GBR.Guaranteed {
			return nil
		}
		want = f
	}
	switch clause, of := containerClauses[kind], " of QFI "+fmt.Sprint(got.QFI); {
	case want.QFI == 0:
		return mismatch(clause, "QFI", "one of "+qfis(b.profiles).String(), got.QFI)
	case want.FiveQI != got.FiveQI:
		return mismatch(clause, "5QI"+of, want.FiveQI, got.FiveQI)
	case want.ARP != got.ARP:
		return mismatch(clause, "ARP"+of, arpText(want.ARP), arpText(got.ARP))
	default:
		return mismatch(clause, "GBR QoS Flow Information"+of, gbrText(want.GBR), gbrText(got.GBR))
	}
}

func arpText(a session.ARP) string {
	return fmt.Sprintf("level %d, may pre-empt %t, pre-emptable %t", a.Priority, a.MayPreempt, a.Preemptable)
}

func gbrText(g session.GBR) string {
	return "guaranteed " + orNone(g.Guaranteed) + ", maximum " + orNone(g.Maximum)
}

// checkN1Header takes any PTI that the UE has used for such a procedure. A command of the network's own has none.
func (j *judge) checkN1Header(b *book, n1 *sm) error {
	var isOfRequest bool
	switch n1.kind {
	case gsm.EstablishmentAccept, gsm.EstablishmentReject:
		isOfRequest = n1.pti == establishmentPTI(b.ID)
	case gsm.ReleaseCommand, gsm.ReleaseReject:
		isOfRequest = n1.pti == releasePTI(b.ID)
	case gsm.ModificationCommand, gsm.ModificationReject:
		isOfRequest = n1.pti != 0 && int(n1.pti) <= min(len(j.w.wishes), maxModificationPTI)
	case gsm.Status, gsm.AuthenticationCommand, gsm.AuthenticationResult:
		return nil
	default:
		return mismatch("TS 24.501 9.7", "message type", "one that the network sends", n1.kind)
	}
	isUnasked := n1.pti == 0 && (n1.kind == gsm.ReleaseCommand || n1.kind == gsm.ModificationCommand)
	if !isOfRequest && !isUnasked {
		return mismatch("TS 24.501 7.3.1", "PTI", "that of a request of the UE, or none in a command", n1.pti)
	}
	return nil
}

func (b *book) checkN1Content(n1 *sm) error {
	const clause = "TS 24.501 9.11.4.12"
	if n1.ambr != (session.Rates{}) && n1.ambr != b.admitted.AMBR {
		return mismatch("TS 24.501 9.11.4.14", "Session-AMBR", b.admitted.AMBR, n1.ambr)
	}
	if n1.removed&b.lasting != 0 {
		return mismatch(clause, "deleted QoS flows", "none of "+b.lasting.String(), n1.removed)
	}
	for qfi := range n1.added.All() {
		got := n1.fiveQIs[qfi]
		if !slices.ContainsFunc(b.profiles, func(f session.Flow) bool { return f.QFI == qfi && (got == 0 || got == f.FiveQI) }) {
			return mismatch(clause, "QoS flow description", fmt.Sprint("one of the flows ", b.profiles), "QFI "+fmt.Sprint(qfi)+" with 5QI "+orNone(got))
		}
	}
	return nil
}

// checkResponse is for the response to a notification, a subscription or a Release SM Context.
func (j *judge) checkResponse(m *Message) error {
	status := m.SBI.Status
	clause, isRight := Clause("TS 29.518 5.3.2.4.1"), status == 204
	switch m.Name {
	case ReachabilitySubscribeResponse: // which may be refused
		clause, isRight = "TS 29.518 5.3.2.2.2", status == 201 && m.SBI.Location != "" || status >= 400
		if !isRight {
			return mismatch(clause, "status", "201 with a Location, or an error", status)
		}
	case ReleaseSMContextResponse:
		clause, isRight = "TS 29.502 5.2.2.4.1", status == 200 || status == 204
	case StatusNotifyResponse:
		clause = "TS 29.502 5.2.2.5.1"
	case N1N2TransferFailureResponse:
		clause = "TS 29.518 5.2.2.3.2"
	}
	// The receiver may have forgotten an ended session, or a subscription that it has given up.
	isUnknown := saysNotFound(m.SBI) && (j.book(m.Session).mayBeGone() || m.Name == ReachabilityReportResponse)
	if !isRight && !isUnknown {
		return mismatch(clause, "status", 204, status)
	}
	return nil
}

// saysNotFound reports whether a response says that its sender does not know the resource (TS 29.518 5.3.2.4.1 step 2b).
func saysNotFound(response sbimsg.Message) bool {
	if response.Status != 400 {
		return response.Status == 404
	}
	var problem struct{ Cause string }
	readMembers(response.Body, &problem)
	return problem.Cause == "RESOURCE_CONTEXT_NOT_FOUND"
}
