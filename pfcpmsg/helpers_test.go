package pfcpmsg_test

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
)

// Fixtures are hex, with the type numbers of TS 29.244 7.3 and 8.1.2, and owe nothing to go-pfcp.
const (
	hexIPv4 = "c0000201"
	hexIPv6 = "20010db8000000000000000000000001"
)

var (
	v4   = session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 0x01020304}
	v6   = session.Tunnel{IPv6: netip.MustParseAddr("2001:db8::1"), TEID: 0x01020304}
	both = session.Tunnel{IPv4: v4.IPv4, IPv6: v6.IPv6, TEID: 0x01020304}
)

const (
	seid = 0xf122334455667788
	seq  = 0xabcdef
)

// tlv returns an IE.
func tlv(typ int, value ...string) string {
	v := strings.Join(value, "")
	return fmt.Sprintf("%04x%04x%s", typ, len(v)/2, v)
}

// pdu returns a session message with seid and seq.
func pdu(typ int, ies ...string) string {
	return tlv(0x2100|typ, "f122334455667788", "abcdef00", strings.Join(ies, ""))
}

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(s)
	require.NoError(t, err)
	return b
}

func marshal(t testing.TB, m message.Message) []byte {
	t.Helper()
	b := make([]byte, m.MarshalLen())
	require.NoError(t, m.MarshalTo(b))
	return b
}

func parse[M message.Message](t testing.TB, datagram string) M {
	t.Helper()
	m, err := pfcpmsg.Parse(unhex(t, datagram))
	require.NoError(t, err)
	typed, ok := m.(M)
	require.True(t, ok, "got a %T", m)
	return typed
}

// requireInvalid checks that err refuses input, and holds each of the words.
func requireInvalid(t testing.TB, err error, words ...string) {
	t.Helper()
	require.ErrorIs(t, err, session.ErrInvalid)
	for _, w := range words {
		require.ErrorContains(t, err, w)
	}
}
