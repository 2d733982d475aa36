package interop

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"
	pfcpie "github.com/wmnsk/go-pfcp/ie"
	pfcp "github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// pfcpForward is the Session Modification Request that starts forwarding (TS 29.244 7.5.4.3).
const pfcpForward = "21340035" + "000000000000002a" + "00000700" + // SEID 42, sequence number 7
	"000a0025" + "006c000400000002" + "002c00020200" + // Update FAR 2: FORW
	"000b0013" + "002a000100" + "0054000a" + "010000000001c0000201" // to Access: TEID 1 at 192.0.2.1

var (
	pfcpSession = pfcpmsg.Session{SEID: 42, FARs: []uint32{2}}
	pfcpAction  = upcnx.UpdateDownlink{
		Treatment: upcnx.Forward, Tunnel: session.Tunnel{IPv4: netip.MustParseAddr("192.0.2.1"), TEID: 1},
	}
)

var pfcpEncoders = []struct {
	name   string
	encode func() ([]byte, error)
}{
	{"pdusm", func() ([]byte, error) {
		m, err := pfcpSession.ModificationRequest(pfcpAction, 7)
		if err != nil {
			return nil, err
		}
		return m.Marshal()
	}},
	{"go-pfcp", func() ([]byte, error) {
		return pfcp.NewSessionModificationRequest(0, 0, 42, 7, 0,
			pfcpie.NewUpdateFAR(
				pfcpie.NewFARID(2),
				pfcpie.NewApplyAction(0x02, 0),
				pfcpie.NewUpdateForwardingParameters(
					pfcpie.NewDestinationInterface(pfcpie.DstInterfaceAccess),
					pfcpie.NewOuterHeaderCreation(0x0100, 1, "192.0.2.1", "", 0, 0, 0),
				),
			),
		).Marshal()
	}},
}

func TestPFCPEncodersAgree(t *testing.T) {
	for _, e := range pfcpEncoders {
		got, err := e.encode()
		require.NoError(t, err, e.name)
		require.Equal(t, pfcpForward, hex.EncodeToString(got), e.name)
	}
}

func BenchmarkPFCPEncode(b *testing.B) {
	want, err := hex.DecodeString(pfcpForward)
	require.NoError(b, err)
	for _, e := range pfcpEncoders {
		b.Run(e.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if got, err := e.encode(); err != nil || !bytes.Equal(got, want) {
					b.Fatalf("got %x, %v", got, err)
				}
			}
		})
	}
}
