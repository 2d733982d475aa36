package session

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
)

// Tunnel is one end of a GTP-U tunnel. It has an IPv4 address, an IPv6 address or both,
// whatever the type of the session that it carries. The zero Tunnel is absent.
type Tunnel struct {
	IPv4 netip.Addr
	IPv6 netip.Addr
	TEID uint32
}

// IsZero reports whether the tunnel is absent.
func (t Tunnel) IsZero() bool { return t == Tunnel{} }

// Validate refuses a tunnel without an address, or with an address in the wrong field.
func (t Tunnel) Validate() error {
	switch {
	case !t.IPv4.IsValid() && !t.IPv6.IsValid():
		return check.Invalid("tunnel", t, "an IPv4 or an IPv6 address")
	case t.IPv4.IsValid() && !t.IPv4.Is4():
		return check.Invalid("tunnel IPv4", t.IPv4, "an IPv4 address")
	case t.IPv6.IsValid() && (!t.IPv6.Is6() || t.IPv6.Zone() != ""):
		return check.Invalid("tunnel IPv6", t.IPv6, "an IPv6 address without a zone")
	}
	return nil
}

func (t Tunnel) validateOptional() error {
	if t.IsZero() {
		return nil
	}
	return t.Validate()
}

// Matches reports whether t and u have the same TEID and share an address. A peer that reports
// on a dual-stack tunnel names only the address that it used.
func (t Tunnel) Matches(u Tunnel) bool {
	return t.TEID == u.TEID && (t.IPv4.IsValid() && t.IPv4 == u.IPv4 || t.IPv6.IsValid() && t.IPv6 == u.IPv6)
}

// String returns the addresses and the TEID, as in "192.0.2.1,2001:db8::1/0x2a", or "" for the
// absent tunnel.
func (t Tunnel) String() string {
	if t.IsZero() {
		return ""
	}
	var addrs []string
	for _, a := range []netip.Addr{t.IPv4, t.IPv6} {
		if a.IsValid() {
			addrs = append(addrs, a.String())
		}
	}
	return fmt.Sprintf("%s/%#x", strings.Join(addrs, ","), t.TEID)
}

// MarshalText returns the same form as String.
func (t Tunnel) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads what MarshalText writes. The TEID may also be decimal.
func (t *Tunnel) UnmarshalText(text []byte) error { return unmarshal(t, text, parseTunnel) }

func parseTunnel(s string) (Tunnel, error) {
	bad := check.Invalid("tunnel", s, `an address of each family at most and a TEID, as in "192.0.2.1/0x2a"`)
	addrs, digits, _ := strings.Cut(strings.ToLower(s), "/")
	base := 10
	if rest, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = rest, 16
	}
	teid, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		return Tunnel{}, bad
	}
	t := Tunnel{TEID: uint32(teid)}
	for field := range strings.SplitSeq(addrs, ",") {
		addr, err := netip.ParseAddr(field)
		family := &t.IPv6
		if addr.Is4() {
			family = &t.IPv4
		}
		if err != nil || family.IsValid() {
			return Tunnel{}, bad
		}
		*family = addr
	}
	return t, t.Validate()
}
