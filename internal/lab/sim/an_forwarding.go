package sim

import "github.com/pdusm/pdusm/session"

// This file is the gNBs' part in data forwarding, TS 23.502 4.9.1.3.3 step 3.

// Path is how the source of an N2 handover wants to forward data.
type Path uint8

// The paths. With NoPath the source does not want to, and has no direct path.
const (
	NoPath Path = iota
	DirectPath
	IndirectPath
)

// target is what the target of a handover has made of a session.
type target struct {
	flows, onSecond session.QFISet
	takesForwarded  bool // it has an end for forwarded data beside each end of N3
}

// ends returns its ends, given the first.
func (t target) ends(first tunnel) ends {
	return ends{tunnel: first}.withSecond(t.onSecond, first.atSecondary())
}

// forwarded is how the source of the last handover passes on what it still gets. It is zero if it does not.
type forwarded struct {
	command  *Message // the SMF's reply with the Handover Command Transfer
	isDirect bool
	to       ends // the target's ends of N3, each with one for forwarded data
}

// commandSource gives the source the SMF's reply whose container the next Handover Command will carry.
func (n *an) commandSource(reply *Message) { n.session(reply.Session).command = reply }

// forwardingEnd returns the end that a command gives for a flow, if it gives one.
func forwardingEnd(f *session.Forwarding, qfi session.QFI) session.Tunnel {
	if f == nil {
		return session.Tunnel{}
	}
	for _, further := range f.Further {
		if further.Flows.Has(qfi) {
			return further.Tunnel
		}
	}
	if f.Downlink.Flows.Has(qfi) {
		return f.Downlink.Tunnel
	}
	return session.Tunnel{}
}

// passOn returns where the source of a handover sends a packet that it gets on a tunnel, if anywhere.
func (n *an) passOn(id session.ID, named session.Tunnel, qfi session.QFI) session.Tunnel {
	r := n.session(id).on(on3GPP)
	if r.forwarded.command == nil || !r.lingering.of(qfi).is(named) {
		return session.Tunnel{}
	}
	return forwardingEnd(r.forwarded.command.n2.forwarding, qfi)
}

// takesForwarded reports whether a forwarded packet that is sent to an end reaches the UE. Only the UPF reaches the target
// without a direct path.
func (n *an) takesForwarded(id session.ID, end session.Tunnel, qfi session.QFI, isFromUPF bool) bool {
	r := n.session(id).on(on3GPP)
	return (isFromUPF || r.forwarded.isDirect) && r.flows.Has(qfi) && r.forwarded.to.of(qfi).forForwarding().is(end)
}

// gaveForForwarding reports whether an end is the one for forwarded data beside a tunnel that an AN has named.
func (n *an) gaveForForwarding(id session.ID, end session.Tunnel) bool {
	n3 := end
	n3.TEID &^= forwardingBit
	return n3 != end && n.gave(id, n3) != nil
}
