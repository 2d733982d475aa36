package upfmodel_test

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
)

const addresses = "c0000201" + "20010db8000000000000000000000001"

var tunnel = session.Tunnel{
	IPv4: netip.MustParseAddr("192.0.2.1"), IPv6: netip.MustParseAddr("2001:db8::1"), TEID: 9,
}

// el returns an IE in hex. Type numbers are those of TS 29.244 7.3 and 8.1.2.
func el(typ int, parts ...string) string {
	value := strings.Join(parts, "")
	return fmt.Sprintf("%04x%04x", typ, len(value)/2) + value
}

// datagram returns a message with SEID 1 and sequence number 2.
func datagram(typ int, ies ...string) []byte {
	b, _ := hex.DecodeString(el(0x2100+typ, "000000000000000100000200"+strings.Join(ies, "")))
	return b
}

func TestWrite(t *testing.T) {
	data := func(info ...string) []byte {
		return datagram(56, el(39, "01"), el(83, el(56, "0003"), strings.Join(info, "")))
	}
	assert.Equal(t, datagram(53, el(19, "41")), upfmodel.ModificationResponse(1, 2, 65))
	assert.Equal(t, data(), upfmodel.DownlinkReport(1, 2, 3, 0, 46, false))
	assert.Equal(t, data(el(45, "0205")), upfmodel.DownlinkReport(1, 2, 3, 5, 0, false))
	assert.Equal(t, data(el(45, "012e")), upfmodel.DownlinkReport(1, 2, 3, 0, 46, true))
	assert.Equal(t, data(el(45, "032e05")), upfmodel.DownlinkReport(1, 2, 3, 5, 46, true))
	assert.Equal(t, datagram(56, el(39, "08")), upfmodel.InactivityReport(1, 2))
	assert.Equal(t, datagram(56, el(39, "40"), el(161, "01")), upfmodel.DeletionReport(1, 2))
	for fteid, of := range map[string]session.Tunnel{
		"0100000009" + addresses[:8]: {IPv4: tunnel.IPv4, TEID: 9},
		"0200000009" + addresses[8:]: {IPv6: tunnel.IPv6, TEID: 9},
		"0300000009" + addresses:     tunnel,
	} {
		assert.Equal(t, datagram(56, el(39, "04"), el(99, el(21, fteid))), upfmodel.ErrorIndicationReport(1, 2, of))
	}
}

func TestReadModification(t *testing.T) {
	forward := el(10, el(108, "00000004"), el(44, "0200"), el(11, el(84, "030000000009", addresses), el(49, "02")))
	buffer := el(10, el(108, "00000004"), el(44, "0c"))
	buffers := upfmodel.FARChange{FAR: upfmodel.FAR{ID: 4, Action: upfmodel.BUFF | upfmodel.NOCP}}
	for ies, want := range map[string]upfmodel.Modification{
		"": {},
		forward + buffer + el(117, "0000003c"): {
			FARs:          []upfmodel.FARChange{{FAR: upfmodel.FAR{ID: 4, Action: upfmodel.FORW, Tunnel: tunnel}, SNDEM: true}, buffers},
			SetInactivity: true, Inactivity: time.Minute,
		},
		// The forwarding parameters of a Create FAR, and their members, mean nothing in an Update FAR.
		el(10, el(108, "00000004"), el(4, el(84, "030000000009", addresses)), el(84, "030000000009", addresses), el(49, "02")): {
			FARs: []upfmodel.FARChange{{FAR: upfmodel.FAR{ID: 4}}},
		},
		buffer + el(49, "01"):                {FARs: []upfmodel.FARChange{buffers}, DROBU: true},
		el(117, "00000000"):                  {SetInactivity: true},
		el(86, el(47, "22"), el(48, "0100")): {BufferFor: 2 * time.Minute, BufferPackets: 256},
		el(86, el(88, "01"), el(47, "00")):   {EndBuffering: true},
		el(85, el(88, "01"), el(47, "01")):   {BufferFor: 2 * time.Second},
	} {
		want.SEID, want.Sequence = 1, 2
		got, err := upfmodel.ReadModification(datagram(52, ies))
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
}

func TestReadModificationRefuses(t *testing.T) {
	whole := datagram(52, el(10, el(108, "00000004")))
	bad := [][]byte{
		datagram(53),
		datagram(52, "000a0008006c"),
		datagram(52, el(10, el(108, "04"))),
		datagram(52, el(10, el(11, el(84, "0100")))),
		datagram(52, el(86, "00300001")), // go-pfcp panics on this packet count
		// These lack a mandatory IE, or its value.
		datagram(52, el(10, el(44, "02"))),
		datagram(52, el(10, el(108, "00000004"), el(44, "00"))),
		datagram(52, el(10, el(108, "00000004"), el(44))),
		datagram(52, el(3, el(108, "00000004"))),
		datagram(52, el(15, el(108, "00000004"))),
		datagram(52, el(1, el(56, "0002"))),
		datagram(52, el(1, el(56, "0002"), el(2, el(20, "01")))),
		datagram(52, el(7, el(25, "00"))),
		datagram(52, el(7, el(109, "00000001"))),
	}
	for n := range len(whole) {
		bad = append(bad, whole[:n])
	}
	for _, b := range bad {
		got, err := upfmodel.ReadModification(b)
		assert.ErrorIs(t, err, session.ErrInvalid, "%x", b)
		assert.Zero(t, got)
	}
}

func TestReadReportResponse(t *testing.T) {
	got, err := upfmodel.ReadReportResponse(datagram(57, el(19, "41")))
	require.NoError(t, err)
	assert.Equal(t, upfmodel.ReportResponse{SEID: 1, Sequence: 2, Cause: 65}, got)

	got, err = upfmodel.ReadReportResponse(datagram(57, el(19, "01"), el(50, "01"), el(57, "020000000000000009c0000201")))
	require.NoError(t, err)
	assert.Equal(t, upfmodel.ReportResponse{SEID: 1, Sequence: 2, Cause: 1, DROBU: true, NewSEID: 9}, got)

	for _, b := range [][]byte{nil, datagram(57), datagram(57, el(19)), datagram(53, el(19, "01"))} {
		_, err := upfmodel.ReadReportResponse(b)
		assert.ErrorIs(t, err, session.ErrInvalid, "%x", b)
	}
}

func ExampleInactivityReport() {
	fmt.Printf("%x\n", upfmodel.InactivityReport(0x2a, 7))
	// Output: 21380011000000000000002a000007000027000108
}
