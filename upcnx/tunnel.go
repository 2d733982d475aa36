package upcnx

import (
	"encoding/binary"
	"net/netip"

	"github.com/pdusm/pdusm/session"
)

// tunnel is a session.Tunnel in 26 bytes instead of 56.
type tunnel struct {
	teid       [4]byte
	ipv4       [4]byte
	ipv6       [16]byte
	has4, has6 bool
}

func pack(t *session.Tunnel) (p tunnel) {
	p.set(t)
	return p
}

func (p *tunnel) set(t *session.Tunnel) {
	*p = tunnel{}
	p.has4, p.has6 = t.IPv4.IsValid(), t.IPv6.IsValid()
	binary.BigEndian.PutUint32(p.teid[:], t.TEID)
	if p.has4 {
		p.ipv4 = t.IPv4.As4()
	}
	if p.has6 {
		p.ipv6 = t.IPv6.As16()
	}
}

func (p *tunnel) exists() bool { return p.has4 || p.has6 }

func (p *tunnel) unpack() (t session.Tunnel) {
	p.unpackInto(&t)
	return t
}

// unpackInto fills a zero tunnel.
func (p *tunnel) unpackInto(t *session.Tunnel) {
	t.TEID = binary.BigEndian.Uint32(p.teid[:])
	if p.has4 {
		t.IPv4 = netip.AddrFrom4(p.ipv4)
	}
	if p.has6 {
		t.IPv6 = netip.AddrFrom16(p.ipv6)
	}
}
