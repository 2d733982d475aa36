package ngapie

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/per"
	"github.com/pdusm/pdusm/session"
)

// The sizes of a transport layer address, in bits. With both families, IPv4 comes first (TS 38.414 5.1).
const (
	ipv4Bits = 32
	ipv6Bits = 128
	dualBits = ipv4Bits + ipv6Bits
)

// writeTunnel writes UP Transport Layer Information (TS 38.413 9.3.2.2), or nothing for the absent tunnel.
func writeTunnel(w *per.Writer, t *session.Tunnel) {
	size := uint(t.IPv4.BitLen() + t.IPv6.BitLen())
	if size == 0 {
		return
	}
	w.Int(0, 0, 1) // gTPTunnel
	w.Sequence(noExtensions)
	w.ExtInt(size, 1, dualBits)
	if t.IPv4.IsValid() {
		a := t.IPv4.As4()
		w.Octets(a[:])
	}
	if t.IPv6.IsValid() {
		a := t.IPv6.As16()
		w.Octets(a[:])
	}
	var teid [4]byte
	binary.BigEndian.PutUint32(teid[:], t.TEID)
	w.Octets(teid[:])
}

// readTunnel reads UP Transport Layer Information that must be a GTP-U tunnel.
func readTunnel(r *per.Reader, field string, t *session.Tunnel) {
	if !readAnyTunnel(r, field, t) {
		r.Refuse("choice-Extensions", "a GTP tunnel")
	}
}

// readAnyTunnel reads UP Transport Layer Information, and reports whether it is a GTP-U tunnel.
func readAnyTunnel(r *per.Reader, field string, t *session.Tunnel) bool {
	r.Field(field)
	if r.Bool() { // choice-Extensions
		skipIE(r)
		return false
	}
	s := r.Sequence(1)
	size := r.ExtInt(1, dualBits)
	if size != ipv4Bits && size != ipv6Bits && size != dualBits {
		refuseAddress(r, size)
	}
	if b := r.Octets(size/8 + 4); r.OK() {
		if size != ipv6Bits {
			t.IPv4, b = netip.AddrFrom4([4]byte(b)), b[4:]
		}
		if size != ipv4Bits {
			t.IPv6, b = netip.AddrFrom16([16]byte(b)), b[16:]
		}
		t.TEID = binary.BigEndian.Uint32(b)
	}
	end(r, s)
	return true
}

func refuseAddress(r *per.Reader, size uint) {
	got := fmt.Sprint(size, " bits")
	if size > dualBits {
		got = "over 160 bits"
	}
	r.Refuse(got, "an address of 32, 128 or 160 bits")
}

// checkOptional refuses a tunnel that is neither absent nor valid.
func checkOptional(field string, t session.Tunnel) error {
	if t.IsZero() {
		return nil
	}
	return check.In(field, t.Validate())
}
