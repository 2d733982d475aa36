package pfcpmsg_test

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var perFlow = pfcpmsg.Session{SEID: seid, FARs: []uint32{2, 4, 6}, FARFlows: map[uint32]session.QFI{2: 1, 4: 5, 6: 63}}

func flowSet(qfis ...session.QFI) (set session.QFISet) {
	for _, qfi := range qfis {
		set = set.With(qfi)
	}
	return set
}

// TS 23.502 4.14.1 step 6, TS 29.244 5.3.2: SNDEM goes with a FAR's new tunnel.
func TestEachFARHasTheTunnelOfItsFlow(t *testing.T) {
	to := func(id, outerHeader string, rest ...string) string {
		return tlv(10, tlv(108, "000000"+id), tlv(44, "0200"), forwarding(outerHeader, rest...))
	}
	const first, second, third = "010001020304" + hexIPv4, "020001020304" + hexIPv6, "030001020304" + hexIPv4 + hexIPv6
	sndem := tlv(49, "02")
	split := &session.Split{{Tunnel: v6, Flows: flowSet(5)}, {}, {Tunnel: both, Flows: flowSet(9, 63)}}
	var j judged
	for name, c := range map[string]struct {
		action     update
		ies        string
		endMarkers []string
	}{
		"at the setup": {update{Split: split}, to("02", first) + to("04", second) + to("06", third), nil},
		"all move":     {update{Split: split, EndMarker: true}, to("02", first, sndem) + to("04", second, sndem) + to("06", third, sndem), list(1, 1, 1)},
		"one moves":    {update{Split: split, EndMarker: true, Unmoved: flowSet(1, 63)}, to("02", first) + to("04", second, sndem) + to("06", third), list(1)},
		"one returns":  {update{EndMarker: true, Unmoved: flowSet(1, 5)}, to("02", first) + to("04", first) + to("06", first, sndem), list(1)},
		"no split":     {update{}, to("02", first) + to("04", first) + to("06", first), nil},
	} {
		c.action.Treatment, c.action.Tunnel = upcnx.Forward, v4
		got, err := perFlow.AppendModificationRequest(nil, c.action, seq)
		require.NoError(t, err, name)
		assert.Equal(t, pdu(52, c.ies), hex.EncodeToString(got), name)
		j.add(got, fields{"far_id": list(2, 4, 6), "smreq_flags.sndem": c.endMarkers})
	}
	j.check(t)
}

func TestSplitRefused(t *testing.T) {
	split := &session.Split{{Tunnel: v6, Flows: flowSet(5)}}
	for name, c := range map[string]struct {
		flows  map[uint32]session.QFI
		action update
		words  string
	}{
		"no flows":        {nil, update{Split: split}, "FARFlows"},
		"one is missing":  {map[uint32]session.QFI{2: 1, 6: 5}, update{Unmoved: flowSet(1)}, "FAR 4"},
		"QFI 0":           {map[uint32]session.QFI{2: 1, 4: 0, 6: 5}, update{Split: split}, "QFI"},
		"QFI 64":          {map[uint32]session.QFI{2: 1, 4: 64, 6: 5}, update{Split: split}, "QFI"},
		"no end":          {perFlow.FARFlows, update{Split: &session.Split{{Flows: flowSet(5)}}}, "Split"},
		"a flow is twice": {perFlow.FARFlows, update{Split: &session.Split{split[0], {Tunnel: both, Flows: flowSet(5)}}}, "Split"},
	} {
		t.Run(name, func(t *testing.T) {
			c.action.Treatment, c.action.Tunnel = upcnx.Forward, v4
			_, err := pfcpmsg.Session{FARs: perFlow.FARs, FARFlows: c.flows}.ModificationIEs(c.action)
			requireInvalid(t, err, "Session Modification Request", c.words)
		})
	}
}
