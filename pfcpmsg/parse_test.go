package pfcpmsg_test

import (
	"encoding/binary"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var heartbeat = tlv(0x2001, "00000100", tlv(96, "e0000000"))

// nested returns a PDR ID inside n Downlink Data Reports.
func nested(n int) string {
	var b strings.Builder
	for level := range n {
		fmt.Fprintf(&b, "0053%04x", 4*(n-1-level)+6)
	}
	return b.String() + pdr("0001")
}

// sound returns datagrams of every kind.
func sound() []string {
	all := []string{heartbeat, pdu(53, tlv(19, "01")), pdu(57, tlv(19, "41")), pdu(56, nested(8))}
	for _, c := range modifications {
		all = append(all, pdu(52, c.ies))
	}
	for _, c := range reports {
		all = append(all, pdu(56, c.ies))
	}
	return all
}

var badDatagrams = []struct{ hex, words string }{
	{"", `PFCP message: invalid header length "0"`},
	{"2138", `Session Report Request: invalid header length "2": want 16`},
	{"20010003000001", `Heartbeat Request: invalid header length "7": want 8`},
	{"41" + pdu(56)[2:], `Session Report Request: invalid version "2"`},
	{tlv(0x2035, "00000100", tlv(19, "01")), "Session Modification Response: invalid SEID"},
	{pdu(53, tlv(19, "01")) + "00", `Session Modification Response: invalid message length "17": want the 18`},
	{"25" + pdu(53)[2:] + pdu(53), "message length"}, // a bundle
	{pdu(53, "00"), `IE header length "1"`},
	{pdu(53, "00130001"), `Session Modification Response: Cause: invalid length "1"`},
	{pdu(56, data("0038000200")), `Downlink Data Report: PDR ID: invalid length "2"`},
	{pdu(56, tlv(80, "00510004"), tlv(39, "02")), `IE 80: IE 81: invalid length "4"`},
	{pdu(56, tlv(0x8001, "00"), tlv(39, "08")), `IE 32769: invalid Enterprise ID length "1"`},
	{pdu(56, "800100040001"), `IE 32769: invalid length "4"`},
	{pdu(56, nested(9)), `invalid nesting "9"`},
	{pdu(99, "00"), "PFCP message of type 99: invalid IE header"},
}

// TS 29.244 7.6.2, 7.6.3, 7.6.7.
func TestParseRefuses(t *testing.T) {
	for _, c := range badDatagrams {
		m, err := pfcpmsg.Parse(unhex(t, c.hex))
		requireInvalid(t, err, c.words)
		assert.Nil(t, m)
	}
}

// TS 29.244 7.3.
func TestParseTakesEveryType(t *testing.T) {
	for typ := range 256 {
		datagram := unhex(t, pdu(typ, tlv(19, "01")))
		got, err := pfcpmsg.Parse(datagram)
		require.NoError(t, err)
		assert.EqualValues(t, typ, got.MessageType())
		assert.EqualValues(t, seq, got.Sequence())

		_, generic := got.(*message.Generic)
		known := 1 <= typ && typ <= 15 || 50 <= typ && typ <= 57
		assert.Equal(t, !known, generic, "type %d", typ)
	}
	assert.EqualValues(t, 1, parse[*message.HeartbeatRequest](t, heartbeat).Sequence())
}

func TestParseKeepsNoReference(t *testing.T) {
	datagram := unhex(t, pdu(53, tlv(19, "01")))
	m, err := pfcpmsg.Parse(datagram)
	require.NoError(t, err)
	clear(datagram)
	assert.Equal(t, []byte{1}, m.(*message.SessionModificationResponse).Cause.Payload)
}

// checkTruncations cuts a datagram at every octet. That is refused even if the header's length is set to
// fit, unless the cut falls between two IEs.
func checkTruncations(t *testing.T, datagram []byte) {
	t.Helper()
	var between []int
	for n := 8 + 8*int(datagram[0]&1); n < len(datagram); n += 4 + int(binary.BigEndian.Uint16(datagram[n+2:])) {
		between = append(between, n)
	}
	for n := range len(datagram) {
		cut := slices.Clone(datagram[:n])
		_, err := pfcpmsg.Parse(cut)
		require.ErrorIs(t, err, session.ErrInvalid, "%x", cut)
		if n < 4 {
			continue
		}
		binary.BigEndian.PutUint16(cut[2:], uint16(n-4))
		_, err = pfcpmsg.Parse(cut)
		require.Equal(t, slices.Contains(between, n), err == nil, "%x: %v", cut, err)
		checkAnyInput(t, cut)
	}
}

func TestEveryTruncation(t *testing.T) {
	for _, datagram := range sound() {
		checkTruncations(t, unhex(t, datagram))
	}
}

func TestMemoryIsLinear(t *testing.T) {
	for name, ies := range map[string]string{
		"deep":         nested(16000),
		"wide":         strings.Repeat(tlv(83), 16000),
		"wide in deep": strings.Repeat(nested(8), 1600),
		"PDRs":         data(strings.Repeat(pdr("0001"), 10000)),
		"tunnels":      unknown(strings.Repeat(remoteV4, 5000)),
	} {
		datagram := unhex(t, pdu(56, ies))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		m, err := pfcpmsg.Parse(datagram)
		if err == nil {
			_, _ = mapped.ReadReport(m.(*message.SessionReportRequest), ref)
		}
		runtime.ReadMemStats(&after)
		assert.Equal(t, name == "deep", err != nil, name)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(64*len(datagram)), name)
	}
}

// checkAnyInput holds for any bytes: they are refused as invalid, or give events that a connection takes.
func checkAnyInput(t *testing.T, datagram []byte) {
	t.Helper()
	m, err := pfcpmsg.Parse(datagram)
	switch m := m.(type) {
	case *message.SessionModificationResponse:
		var ev upcnx.DownlinkUpdated
		ev, err = pfcpmsg.ReadModificationResponse(m, 1)
		require.Equal(t, err == nil, ev.Outcome != 0)
		checkAnyForwardingResponse(t, m)
	case *message.SessionReportRequest:
		var r pfcpmsg.Report
		r, err = mapped.ReadReport(m, ref)
		require.Equal(t, err == nil, len(r.Events) > 0 || r.Usage || r.Other)
		for n, ev := range r.Events {
			require.Equal(t, upcnx.Report{Ref: ref, Continued: n > 0}, checkEvent(t, ev))
		}
	}
	if err != nil {
		requireInvalid(t, err, "PFCP ")
	}
}

func checkEvent(t *testing.T, ev upcnx.Event) upcnx.Report {
	t.Helper()
	switch ev := ev.(type) {
	case upcnx.DownlinkData:
		require.True(t, ev.QFI <= session.MaxQFI && ev.DSCP <= 63, "%v", ev)
		return ev.Report
	case upcnx.ErrorIndication:
		require.NoError(t, ev.Tunnel.Validate())
		return ev.Report
	case upcnx.SessionDeleted:
		return ev.Report
	}
	return ev.(upcnx.Inactivity).Report
}

func FuzzParse(f *testing.F) {
	for _, datagram := range sound() {
		f.Add(unhex(f, datagram))
	}
	for _, c := range badDatagrams {
		f.Add(unhex(f, c.hex))
	}
	for _, c := range badReports {
		f.Add(unhex(f, pdu(56, c.ies)))
	}
	for _, c := range forwardingResponses {
		f.Add(unhex(f, pdu(53, c.ies)))
	}
	f.Fuzz(func(t *testing.T, datagram []byte) {
		checkAnyInput(t, datagram)
		if len(datagram) >= 4 { // most mutations would end at the header's length
			datagram = slices.Clone(datagram)
			binary.BigEndian.PutUint16(datagram[2:], uint16(len(datagram)-4))
			checkAnyInput(t, datagram)
		}
	})
}
