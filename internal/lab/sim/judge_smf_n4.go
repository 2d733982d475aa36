package sim

import (
	mathbits "math/bits"
	"slices"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
)

// This file judges what an SMF sends the UPF.

func (j *judge) checkApplyActions(m *Message) error {
	const ways, multicast = upfmodel.DROP | upfmodel.FORW | upfmodel.BUFF, 0x60 // IPMA and IPMD stand in for a way
	for _, f := range m.modification.FARs {
		if f.Action == 0 || f.Action == upfmodel.DROP|upfmodel.NOCP && j.w.cfg.DropWithNOCP {
			continue
		}
		if mathbits.OnesCount8(uint8(f.Action&(ways|multicast))) != 1 || f.Action&upfmodel.NOCP != 0 && f.Action&upfmodel.BUFF == 0 {
			return mismatch("TS 29.244 8.2.26", "Apply Action", "one of DROP, FORW and BUFF, and NOCP only with BUFF", f.Action)
		}
	}
	return nil
}

func (j *judge) checkReportResponse(m *Message) error {
	if b := j.book(m.Session); m.reportResponse.Cause == causeNotFound && !b.mayBeGone() && !b.isRefused() {
		return mismatch("TS 29.244 6.3.5.3", "Cause", "another, since the SMF has the session", causeNotFound)
	}
	return nil
}

// applied follows every flow through the rules that a modification has left. Only the UPF knows those, so this is done when the
// message arrives. What it is held against stays true.
func (j *judge) applied(m *Message, before, after *upfmodel.Rules) {
	b := j.book(m.Session)
	for _, leg := range b.legs() {
		for qfi := range qfis(b.profiles).All() {
			old, now := before.Route(qfi, leg).FAR, after.Route(qfi, leg).FAR
			if now != old && now.Action&upfmodel.FORW != 0 {
				j.w.must(inMessage(m, j.checkDownlinkFAR(m, leg, qfi, before, now)))
			}
		}
	}
}

func (j *judge) checkDownlinkFAR(m *Message, leg session.Access, qfi session.QFI, before *upfmodel.Rules, now upfmodel.FAR) error {
	switch {
	case now.Destination == upfmodel.CPFunction:
		return lacks{UPF, "tunnel to the SMF, for an SMF that buffers by itself"}
	case now.Destination != upfmodel.Access:
		return mismatch("TS 29.244 8.2.24", "Destination Interface of a downlink FAR", upfmodel.Access, now.Destination)
	case now.NotGTPU:
		return mismatch("TS 29.244 8.2.56", "Outer Header Creation", "GTP-U", "another header")
	}
	given := j.w.AN.gave(m.Session, now.Tunnel)
	if given == nil || leg != 0 && given.access() != leg {
		return mismatch("TS 29.502 5.2.2.3.2.2 step 3", "Outer Header Creation",
			"the AN's tunnel, "+j.w.AN.lastGiven(m.Session, leg).String(), orNone(now.Tunnel))
	}
	old := before.Route(qfi, leg).FAR
	if isSwitch := old.Action&upfmodel.FORW != 0 && given.replaces.has(old.Tunnel); !isSwitch {
		return nil
	}
	// A flow that goes to the secondary node leaves a tunnel which stays in use (TS 23.502 4.14.1 step 6).
	hasRule := j.book(m.Session).lasting.Has(qfi) || before.Route(qfi, leg).OwnRule
	isSplit := given.node == secondaryGNB && hasRule && j.w.AN.tunnel(m.Session, on3GPP).is(old.Tunnel)
	if !marksEnd(m, before, old.Tunnel) && (isSplit || !j.forwardsTo(m.Session, leg, old.Tunnel)) {
		return mismatch("TS 23.501 5.8.2.9.1", "SNDEM", "an end marker on "+old.Tunnel.String(), "none")
	}
	return nil
}

// marksEnd reports whether a modification asks for an end marker on a tunnel. In this network the UPF makes those
// (TS 23.501 5.8.2.9.0). An SMF that takes one FAR at a time off a tunnel which has been replaced may wait with that until the last.
func marksEnd(m *Message, before *upfmodel.Rules, old session.Tunnel) bool {
	return slices.ContainsFunc(m.modification.FARs, func(f upfmodel.FARChange) bool { return f.SNDEM && before.Tunnel(f.ID) == old })
}

// forwardsTo reports whether the UPF sends any flow of a leg to a tunnel.
func (j *judge) forwardsTo(id session.ID, leg session.Access, t session.Tunnel) bool {
	for qfi := range qfis(j.book(id).profiles).All() {
		if route := j.w.UPF.route(id, qfi, leg); route.Action&upfmodel.FORW != 0 && route.Tunnel == t {
			return true
		}
	}
	return false
}
