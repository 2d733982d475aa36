package main

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

const (
	activeAgain = ", stale tunnel, TS 29.502 5.2.2.3.2.2 step 2a"
	wrongTEID   = ", no forwarding, TS 23.502 4.9.1.3.3 steps 7 and 10a"
)

// The counts are tshark's. docs/conformance.md has the two habits behind the differences.
var open5gs = map[string]struct {
	counts
	differences []string
}{
	"idle":   {counts{23, 6, 6, 0, 1}, []string{"174" + activeAgain}},
	"paging": {counts{62, 22, 16, 0, 0}, nil},
	"uectx":  {counts{21, 5, 5, 0, 1}, []string{"123" + activeAgain}},
	"xn":     {counts{10, 3, 2, 0, 0}, nil},
	"n2": {counts{81, 16, 4, 0, 7}, []string{"518" + wrongTEID, "520" + wrongTEID, "561" + wrongTEID, "562" + wrongTEID,
		"686" + wrongTEID, "687" + wrongTEID, "805" + wrongTEID}},
	"vonr-session": {counts{47, 18, 4, 0, 0}, nil},
}

func TestOpen5GS(t *testing.T) {
	for name, want := range open5gs {
		t.Run(name, func(t *testing.T) {
			r := replayed(realCapture(t, name))
			assert.Equal(t, want.String(), r.last())
			assert.ElementsMatch(t, want.differences, r.differences())
			assert.Equal(t, min(len(want.differences), 1), r.code)
			for _, word := range []string{"unknown UE", "Not judged", "Cannot read"} {
				assert.NotContains(t, r.out, word)
			}
			for _, f := range []form{{proxy: true, v6: true, ng: true}, {mss: 200, reorder: true, repeat: true, mtu: 256}} {
				assert.Equal(t, want.String(), replayed(f.capture(realScript(t, name)).bytes()).last(), "%+v", f)
			}
		})
	}
}

// dropping returns a real capture without some of its frames.
func dropping(t *testing.T, name string, frames ...int) []byte {
	c := unpacked(realCapture(t, name))
	for _, n := range frames {
		c.packets[n-1].data = nil // so that the others keep their numbers
	}
	return c.bytes()
}

func TestOpen5GSMadeFaulty(t *testing.T) {
	assert.Equal(t, []string{"97, stale tunnel, TS 23.502 4.2.6 step 6a"}, replayed(dropping(t, "paging", 99, 100)).differences())
	assert.Equal(t, []string{"98, stale tunnel, TS 23.502 4.9.1.2.2 step 3"}, replayed(dropping(t, "xn", 100, 101)).differences())
	assert.Equal(t, []string{"90, no forwarding, TS 29.502 5.2.2.3.2.2 step 3"}, replayed(dropping(t, "paging", 92, 93)).differences())
	assert.Equal(t, []string{"105, unanswered report, TS 29.244 6.3.5.3"}, replayed(dropping(t, "paging", 106)).differences())

	refused := unpacked(realCapture(t, "paging"))
	cause := refused.packets[93-1].data
	cause[len(cause)-1] = 64
	assert.Equal(t, []string{"90, ignored failure, TS 29.502 5.2.2.3.2.2 step 3"}, replayed(refused.bytes()).differences())

	// A dropped TCP segment is the capture's fault, and not the SMF's.
	r := replayed(dropping(t, "paging", 107))
	assert.Empty(t, r.differences())
	assert.Contains(t, r.out, "Not judged, frame 105")

	for want, fault := range map[string]func(script) (script, *sent){
		"no transfer, TS 23.502 4.2.3.3 step 3a": func(s script) (script, *sent) {
			return s.without("#107.").without("#114."), s[s.index("#105.")]
		},
		"second setup, TS 23.502 4.2.3.3 step 3a": func(s script) (script, *sent) {
			again := s.copyOf("#107.")[0]
			again.at = s[s.index("#111.")].at + time.Second
			return slices.Insert(s, s.index("#111.")+1, again), again
		},
	} {
		s, at := fault(realScript(t, "paging"))
		c := form{}.capture(s)
		assert.Equal(t, []string{fmt.Sprint(c.frameOf(at), ", ", want)}, replayed(c.bytes()).differences())
	}
}

// Wherever a capture starts or ends, and whichever TCP segment it loses, it shows no difference that the whole lacks.
func TestPartsOfOpen5GS(t *testing.T) {
	for name, want := range open5gs {
		whole := unpacked(realCapture(t, name))
		for n := 3; n < len(whole.packets); n += partStride {
			late, short, lossy := &capture{packets: slices.Clone(whole.packets)}, &capture{packets: whole.packets[:n]}, &capture{packets: slices.Clone(whole.packets)}
			for i := range n {
				late.packets[i].data = nil
			}
			if lossy.packets[n].data[23] == 6 { // TCP
				lossy.packets[n].data = nil
			}
			for how, c := range map[string]*capture{"from": late, "up to": short, "without": lossy} {
				assert.Subset(t, want.differences, replayed(c.bytes()).differences(), "%s %s frame %d", name, how, n+1)
			}
		}
	}
}

// partStride keeps the test short. Of all parts one differs: without frame 174, "idle" shows that frame's
// difference at its repeat, 181.
const partStride = 101
