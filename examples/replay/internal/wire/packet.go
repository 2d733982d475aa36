package wire

import (
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

const (
	pfcpPort     = 8805
	maxFragments = 128
	maxNesting   = 4 // of tunnels and fragments
)

// frame reads a frame, and reports whether its link type is known.
func (r *reader) frame(f frame) bool {
	var first gopacket.Decoder = f.link
	switch f.link {
	case layers.LinkTypeEthernet, layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2, layers.LinkTypeNull, layers.LinkTypeLoop:
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, 12, 14: // the last two are raw IP on some systems
		first = layers.LinkTypeRaw
	default:
		r.fault(r.now, Flow{}, UnknownLink)
		return false
	}
	r.packet(f.data, first, Flow{}, 0)
	return true
}

func endpoint(ip []byte) netip.AddrPort {
	addr, _ := netip.AddrFromSlice(ip)
	return netip.AddrPortFrom(addr, 0)
}

func (f Flow) withPorts(from, to uint16) Flow {
	return Flow{netip.AddrPortFrom(f.From.Addr(), from), netip.AddrPortFrom(f.To.Addr(), to)}
}

// packet follows the layers as far as TCP or UDP. It enters the overlays of a cluster, but not GTP-U, whose
// content is the UE's own.
func (r *reader) packet(data []byte, first gopacket.Decoder, flow Flow, depth int) {
	if depth > maxNesting {
		return
	}
	p := gopacket.NewPacket(data, first, gopacket.NoCopy)
	for _, layer := range p.Layers() {
		switch l := layer.(type) {
		case *layers.IPv4:
			flow = Flow{endpoint(l.SrcIP), endpoint(l.DstIP)}
			if more := l.Flags&layers.IPv4MoreFragments != 0; more || l.FragOffset != 0 {
				r.fragment(datagramKey{flow, uint32(l.Id), l.Protocol}, piece{int(l.FragOffset) * 8, l.Payload, more}, depth)
				return
			}
		case *layers.IPv6:
			flow = Flow{endpoint(l.SrcIP), endpoint(l.DstIP)}
		case *layers.IPv6Fragment:
			r.fragment(datagramKey{flow, l.Identification, l.NextHeader}, piece{int(l.FragmentOffset) * 8, l.Payload, l.MoreFragments}, depth)
			return
		case *layers.TCP:
			r.segment(flow.withPorts(uint16(l.SrcPort), uint16(l.DstPort)), l, p.Metadata().Truncated)
			return
		case *layers.UDP:
			switch l.DstPort {
			case 4789, 8472: // VXLAN, at its own port and at that of Linux
				r.packet(l.Payload, layers.LayerTypeVXLAN, flow, depth+1)
			case 6081:
				r.packet(l.Payload, layers.LayerTypeGeneve, flow, depth+1)
			default:
				r.udp(flow.withPorts(uint16(l.SrcPort), uint16(l.DstPort)), l.Payload, int(l.Length) > 8+len(l.Payload))
			}
			return
		}
	}
}

// udp takes the session messages of PFCP out of a datagram, on any port. They may be bundled (TS 29.244 6.5).
func (r *reader) udp(flow Flow, data []byte, cut bool) {
	const header, followOn = 16, 0x04
	known := flow.From.Port() == pfcpPort || flow.To.Port() == pfcpPort
	if known && cut {
		r.fault(r.now, flow, Snapped)
		return
	}
	// Version 1 with an SEID, and one of the types from Session Establishment Request to Session Report Response.
	for len(data) >= header && data[0]&0xf9 == 0x21 && data[1] >= 50 && data[1] <= 57 {
		n := 4 + int(binary.BigEndian.Uint16(data[2:]))
		if data[0]&followOn == 0 || n < header || n > len(data) {
			if !known && n != len(data) {
				return
			}
			n = len(data)
		}
		message := slices.Clone(data[:n])
		message[0] &^= followOn
		r.held, data = append(r.held, Item{Place: r.now, Flow: flow, PFCP: message}), data[n:]
	}
}

type datagramKey struct {
	flow     Flow
	id       uint32
	protocol layers.IPProtocol
}

// datagram is an IP packet of which fragments are missing.
type datagram struct {
	Place
	pieces []piece
}

type piece struct {
	offset int
	data   []byte
	more   bool
}

func (r *reader) fragment(key datagramKey, p piece, depth int) {
	d := r.datagrams[key]
	if d == nil {
		d = &datagram{Place: r.now}
		r.datagrams[key] = d
	}
	if len(d.pieces) == maxFragments {
		return
	}
	d.pieces = append(d.pieces, p)
	slices.SortStableFunc(d.pieces, func(a, b piece) int { return cmp.Compare(a.offset, b.offset) })
	var whole []byte
	for _, p := range d.pieces {
		if p.offset > len(whole) {
			return
		}
		if whole = append(whole, p.data[min(len(whole)-p.offset, len(p.data)):]...); !p.more {
			delete(r.datagrams, key)
			r.packet(whole, key.protocol, key.flow, depth+1)
			return
		}
	}
}
