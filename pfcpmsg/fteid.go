package pfcpmsg

import (
	"net/netip"

	"github.com/wmnsk/go-pfcp/ie"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// The flags of F-TEID (TS 29.244 8.2.3).
const (
	fteidIPv4 = 1 << iota
	fteidIPv6
	fteidChoose
)

// newFTEID returns the F-TEID of a tunnel's end. With choose it asks the UPF for an end with the same kinds of address.
func newFTEID(t session.Tunnel, choose bool) *ie.IE {
	var flags uint8
	if t.IPv4.IsValid() {
		flags |= fteidIPv4
	}
	if t.IPv6.IsValid() {
		flags |= fteidIPv6
	}
	if choose {
		return ie.New(ie.FTEID, []byte{flags | fteidChoose})
	}
	return ie.NewFTEID(flags, t.TEID, t.IPv4.AsSlice(), t.IPv6.AsSlice(), 0)
}

// readFTEID refuses an F-TEID that asks the receiver to choose, since that has no address.
func readFTEID(field string, i *ie.IE) (session.Tunnel, error) {
	f, err := ie.ParseFTEIDFields(i.Payload)
	if err != nil {
		return session.Tunnel{}, check.Invalid(field+" length", len(i.Payload), "all that its flags announce")
	}
	t := session.Tunnel{TEID: f.TEID}
	t.IPv4, _ = netip.AddrFromSlice(f.IPv4Address)
	t.IPv6, _ = netip.AddrFromSlice(f.IPv6Address)
	return t, check.In(field, t.Validate())
}
