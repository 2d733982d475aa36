package sim

import (
	"net/netip"

	"github.com/pdusm/pdusm/session"
)

// anNode is a node of an access network, by the last octet of its address.
type anNode uint8

const (
	firstGNB     anNode = 10
	secondGNB    anNode = 11
	secondaryGNB anNode = 12 // the secondary node of both, with dual connectivity
	n3iwf        anNode = 20
)

// tunnel is an AN's end of N3. The zero tunnel is none.
//
// Invariant: no two have the same TEID, and its last four bits are the session's ID.
type tunnel struct {
	teid uint32
	node anNode
}

func (t tunnel) isZero() bool { return t.teid == 0 }

// of returns a session's tunnel among those of [an.newTunnels].
func (t tunnel) of(id session.ID) tunnel { return tunnel{t.teid | uint32(id), t.node} }

// These bits of a TEID tell apart the ends that one message gives.
const secondaryBit, forwardingBit = 1 << 24, 1 << 25

// atSecondary returns the secondary node's end that goes with a new one of the master's.
func (t tunnel) atSecondary() tunnel { return tunnel{t.teid | secondaryBit, secondaryGNB} }

// forForwarding returns the end for forwarded data that goes with a target's end of N3.
func (t tunnel) forForwarding() tunnel { return tunnel{t.teid | forwardingBit, t.node} }

func (t tunnel) access() session.Access {
	if t.node == n3iwf {
		return session.AccessNon3GPP
	}
	return session.Access3GPP
}

func (t tunnel) onWire() session.Tunnel {
	if t.isZero() {
		return session.Tunnel{}
	}
	return session.Tunnel{IPv4: netip.AddrFrom4([4]byte{192, 0, 2, uint8(t.node)}), TEID: t.teid}
}

// is reports whether a tunnel on the wire has this one's TEID and address, and no other address.
func (t tunnel) is(named session.Tunnel) bool { return !t.isZero() && t.onWire() == named }

func (t tunnel) String() string { return orNone(t.onWire()) }

// newTunnels returns a new tunnel at a node for each session there may be.
func (n *an) newTunnels(node anNode) tunnel {
	n.lastTEID += uint32(session.MaxID) + 1
	return tunnel{n.lastTEID, node}
}

// nodeOn returns the node that serves the UE on an access.
func (n *an) nodeOn(a session.Access) anNode {
	if a == session.AccessNon3GPP {
		return n3iwf
	}
	return n.gNB
}

// givenTunnel is an entry in the list of all tunnels that an AN has named to the core, newest first. It never changes.
type givenTunnel struct {
	tunnel
	replaces ends // in a handover or a Modify Indication
	earlier  *givenTunnel
}

func (n *an) give(t tunnel, replaces ends) { n.given = &givenTunnel{t, replaces, n.given} }

// giveAll is give for both tunnels of a session.
func (n *an) giveAll(e, replaces ends) {
	if e.isSplit() {
		n.give(e.second, replaces)
	}
	n.give(e.tunnel, replaces)
}

// gave returns the entry of a session's tunnel, or nil if no AN has ever named it.
func (n *an) gave(id session.ID, named session.Tunnel) *givenTunnel {
	for g := n.given; g != nil; g = g.earlier {
		if g.is(named) && session.ID(g.teid)&session.MaxID == id {
			return g
		}
	}
	return nil
}

// lastGiven returns the newest tunnel that an AN has named for a leg.
func (n *an) lastGiven(id session.ID, leg session.Access) tunnel {
	for g := n.given; g != nil; g = g.earlier {
		if session.ID(g.teid)&session.MaxID == id && (leg == 0 || g.access() == leg) {
			return g.tunnel
		}
	}
	return tunnel{}
}

// successor returns the newest tunnel that an AN has named in the place of another.
func (n *an) successor(named session.Tunnel) tunnel {
	for g := n.given; g != nil; g = g.earlier {
		if g.replaces.has(named) {
			return g.tunnel
		}
	}
	return tunnel{}
}

// packetFate is what becomes of a packet that the UPF sends down a tunnel.
type packetFate uint8

const (
	reachesUE     packetFate = iota
	unknownFlow              // the AN has no bearer for its QFI
	atOldTunnel              // that has been replaced or is another flow's, and its node does not complain
	unknownTunnel            // the AN answers with an error indication
)

// carry takes a packet that is marked with a QFI.
func (n *an) carry(id session.ID, named session.Tunnel, qfi session.QFI) packetFate {
	s, fate := n.session(id), unknownTunnel
	for i := range s.resources {
		switch r := &s.resources[i]; {
		case r.serves(qfi, named) && (r.flows.Has(qfi) || qfi == s.defaultFlow()):
			return reachesUE
		case r.serves(qfi, named):
			return unknownFlow
		case !r.lost.is(named) && (r.has(named) || r.lingering.has(named)):
			fate = atOldTunnel
		}
	}
	return fate
}

// loseTunnel has an AN forget a tunnel and tell nobody. It reports whether one had it. A split session keeps its other.
func (n *an) loseTunnel(id session.ID, named session.Tunnel) bool {
	for _, a := range bothAccesses {
		r := n.session(id).on(a)
		switch {
		case !r.has(named) || r.lost.is(named):
			continue
		case !r.isSplit() || !r.lost.isZero():
			r.drop()
		case r.second.is(named):
			r.lost = r.second
		default:
			r.lost = r.tunnel
		}
		n.disturb(a)
		n.net.note(Note, GNB, func() string { return "loses tunnel of " + id.String() })
		return true
	}
	return false
}

// forgetOldTunnel lets so much time pass that no node has a session's replaced tunnel on an access.
func (n *an) forgetOldTunnel(id session.ID, a session.Access) {
	n.session(id).on(a).lingering = ends{}
}
