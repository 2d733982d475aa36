package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file judges an SMF's data forwarding (TS 23.502 4.9.1.3.2) and dual connectivity (4.14.1).

// checkForwardingPath is for the setup request that goes to the target of an N2 handover (step 7).
func (j *judge) checkForwardingPath(m *Message) error {
	if m.n2 == nil || !j.w.SMF.has(DataForwarding) {
		return nil
	}
	const clause = "TS 23.502 4.9.1.3.2 step 7"
	required, _ := m.origin.update.Event.(upcnx.HandoverRequired)
	if got := m.n2.directForwarding; got != required.DirectForwarding {
		return mismatch(clause, "Direct Forwarding Path Availability", required.DirectForwarding, got)
	}
	if want := !required.DirectForwarding && j.w.cfg.IndirectForwarding == 0; m.n2.noForwarding != want {
		return mismatch(clause, "Data Forwarding Not Possible", want, m.n2.noForwarding)
	}
	return nil
}

// checkForwardingRules is for the modification of step 11d.
func (j *judge) checkForwardingRules(m *Message) error {
	if !j.w.isAboutForwarding(m) {
		return nil
	}
	for _, f := range m.modification.FARs {
		if f.Action&upfmodel.FORW == 0 || f.NotGTPU || !j.w.AN.gaveForForwarding(m.Session, f.Tunnel) {
			return mismatch("TS 23.502 4.9.1.3.2 step 11d", "FAR of a forwarding tunnel", "FORW to the target's end for forwarded data",
				f.Action.String()+" to "+orNone(f.Tunnel))
		}
	}
	return nil
}

// checkHandoverCommand follows each flow from the end that the source is given to the target's (step 11f).
func (j *judge) checkHandoverCommand(m *Message, d debt) error {
	const clause = "TS 23.502 4.9.1.3.2 step 11f"
	b, rules, command := j.book(m.Session), j.w.UPF.rules(m.Session), m.n2.forwarding
	ack, _ := m.origin.update.Event.(upcnx.HandoverAcknowledge)

	// An SMF that has deactivated the session meanwhile need not remember the handover.
	hasPath := b.hasDirectPath || j.w.cfg.IndirectForwarding > 0 && !d.upfRefused
	mustForward := j.w.SMF.has(DataForwarding) && hasPath && j.usesSource(m)
	for qfi := range qfis(b.profiles).All() {
		want, got := forwardingEnd(ack.Forwarding, qfi), forwardingEnd(command, qfi)
		switch {
		case got.IsZero() && !want.IsZero() && mustForward:
			return mismatch(clause, "forwarding end of QFI "+fmt.Sprint(qfi), "one that leads to "+want.String(), "none")
		case got.IsZero(), got == want && b.hasDirectPath:
		case b.hasDirectPath && mustForward:
			return mismatch(clause, "forwarding end of QFI "+fmt.Sprint(qfi), "the target's own, "+orNone(want), got)
		case want.IsZero() || rules.ForwardsFrom(got) != want:
			return mismatch(clause, "forwarding end of QFI "+fmt.Sprint(qfi), "one that leads to "+orNone(want), got)
		}
	}
	return nil
}

// checkModifyConfirm demands that the flows which the confirm lists were named, and have been switched (4.14.1 steps 3 to 7).
func (j *judge) checkModifyConfirm(m *Message) error {
	if !j.w.SMF.has(DualConnectivity) {
		return nil
	}
	const clause = "TS 23.502 4.14.1"
	indication, _ := m.origin.update.Procedure.(upcnx.ModifyIndication)
	b, named, confirmed := j.book(m.Session), indication.Flows|indication.Split.Flows(), m.n2.named
	if confirmed&^named != 0 || named&b.lasting&^confirmed != 0 {
		return mismatch(clause, "QoS Flow Modify Confirm List", named, confirmed)
	}
	for qfi := range confirmed.All() {
		want, route := indication.Split.TunnelOf(qfi, indication.Tunnel), j.w.UPF.route(m.Session, qfi, b.legOn(m.Access))
		if route.Tunnel != want && (b.lasting.Has(qfi) || route.OwnRule) { // the rules of a flow that may be gone may be gone too
			return breach(clause, "it confirms QFI %v on %v, but the UPF has it on %s", qfi, want, orNone(route.Tunnel))
		}
	}
	return nil
}

// checkNoForwardingLeft is for a quiet network.
func (j *judge) checkNoForwardingLeft(b *book) error {
	for _, f := range j.w.UPF.rules(b.ID).FARs() {
		if j.w.AN.gaveForForwarding(b.ID, f.Tunnel) {
			return breach("TS 23.502 4.9.1.3.3 step 15a", "the UPF keeps FAR %d for indirect forwarding, to %v", f.ID, f.Tunnel)
		}
	}
	return nil
}

// takesFlow reports whether the AN takes a flow's packets on the tunnel that the UPF has for them. Any of its ends will do for
// a flow that the SMF has given up.
func (j *judge) takesFlow(b *book, leg session.Access, held tunnel, qfi session.QFI, route upfmodel.Route) bool {
	if held.isZero() {
		return false
	}
	r := j.w.AN.session(b.ID).on(held.access())
	if r.serves(qfi, route.Tunnel) {
		return true
	}
	inSession := b.lasting
	if j.w.SMF.has(Inspection) {
		inSession = j.w.SMF.node.inspect(b.ID, leg).Flows
	}
	return r.has(route.Tunnel) && !inSession.Has(qfi)
}
