package main

import (
	"cmp"
	"encoding/binary"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// The flags of Apply Action (TS 29.244 8.2.26).
const (
	drop = 1 << iota
	forw
	buff
	nocp
)

// far is what the UPF does with some packets. Zero fields are unknown, or unchanged.
type far struct {
	action uint8
	tunnel session.Tunnel
}

type farChange struct {
	far
	id      uint32
	removed bool
	other   bool // it forwards to the core or to the SMF, and so is not drawn
}

// fars is the UPF's table, as far as the capture shows it.
type fars map[uint32]far

// maxFARs bounds the table of one session.
const maxFARs = 256

func (table fars) apply(changes []farChange) {
	for _, c := range changes {
		f, known := table[c.id]
		if c.action != 0 {
			f.action = c.action
		}
		if !c.tunnel.IsZero() {
			f.tunnel = c.tunnel
		}
		if c.removed {
			delete(table, c.id)
		} else if known || len(table) < maxFARs {
			table[c.id] = f
		}
	}
}

func (table fars) any(test func(far) bool) bool {
	for _, f := range table {
		if test(f) {
			return true
		}
	}
	return false
}

// forwardsTo reports whether the FAR forwards to t. It may name one address of the two, but no other.
func (f far) forwardsTo(t session.Tunnel) bool {
	return (f.action == 0 || f.action&forw != 0) && f.tunnel.Matches(t) &&
		cmp.Or(f.tunnel.IPv4, t.IPv4) == t.IPv4 && cmp.Or(f.tunnel.IPv6, t.IPv6) == t.IPv6
}

func (table fars) forwardsTo(t session.Tunnel) bool {
	return table.any(func(f far) bool { return f.forwardsTo(t) })
}

// isMuted reports whether the SMF is known to have asked for no downlink reports. Some UPFs report all the same.
func (table fars) isMuted() bool {
	return table.any(func(f far) bool { return f.action&(drop|buff) != 0 }) && !table.any(func(f far) bool { return f.action&nocp != 0 })
}

func readFARs(create, update, remove []*ie.IE) (changes []farChange) {
	for _, group := range slices.Concat(remove, create, update) {
		id := value(group, ie.FARID)
		if len(id) < 4 {
			continue
		}
		c := farChange{id: binary.BigEndian.Uint32(id), removed: group.Type == ie.RemoveFAR}
		if action := value(group, ie.ApplyAction); len(action) > 0 {
			c.action = action[0]
		}
		parameters := member(group, ie.ForwardingParameters)
		if parameters == nil {
			parameters = member(group, ie.UpdateForwardingParameters)
		}
		// Outer Header Creation, for GTP-U (TS 29.244 8.2.56).
		if outer := value(parameters, ie.OuterHeaderCreation); len(outer) > 2 {
			c.tunnel = tunnel(outer[0], outer[2:])
		}
		destination := value(parameters, ie.DestinationInterface)
		c.other = len(destination) > 0 && destination[0]&0x0f != ie.DstInterfaceAccess
		changes = append(changes, c)
	}
	return changes
}

// describe says what changes do to the downlink.
func describe(changes []farChange) string {
	var words []string
	for _, c := range changes {
		word := line.Of(line.If(c.action&forw != 0, "forward"), line.If(c.action&drop != 0, "drop"), line.If(c.action&buff != 0, "buffer")) +
			line.If(c.action&nocp != 0, "+notify")
		word = line.Of(word, c.tunnel.String(), line.If(c.removed, "remove a FAR"))
		if word != "" && !c.other && !slices.Contains(words, word) && len(words) < 4 {
			words = append(words, word)
		}
	}
	return strings.Join(words, ", ")
}

// member returns the first IE of a type in a group, or nil. These functions stand in for go-pfcp's getters, some of
// which panic on a value that is too short.
func member(group *ie.IE, t uint16) *ie.IE {
	if group == nil {
		return nil
	}
	if i := slices.IndexFunc(group.ChildIEs, func(i *ie.IE) bool { return i.Type == t }); i >= 0 {
		return group.ChildIEs[i]
	}
	return nil
}

func value(group *ie.IE, t uint16) []byte {
	if i := member(group, t); i != nil {
		return i.Payload
	}
	return nil
}

// fteid reads TS 29.244 8.2.3. One that the UPF is to choose is too short to give a tunnel.
func fteid(b []byte) session.Tunnel {
	if len(b) == 0 {
		return session.Tunnel{}
	}
	return tunnel(b[0], b[1:])
}

// tunnel reads a TEID and the addresses that the two low flags announce.
func tunnel(flags byte, b []byte) (t session.Tunnel) {
	v4, v6 := 4*int(flags&1), 8*int(flags&2)
	if v4+v6 == 0 || len(b) < 4+v4+v6 {
		return t
	}
	t.TEID = binary.BigEndian.Uint32(b)
	t.IPv4, _ = netip.AddrFromSlice(b[4:][:v4])
	t.IPv6, _ = netip.AddrFromSlice(b[4+v4:][:v6])
	return t
}

func (table fars) with(changes []farChange) fars {
	next := maps.Clone(table)
	next.apply(changes)
	return next
}
