package main

import (
	"bufio"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

const (
	// A session's messages wait until its parts have had time to be joined. At twice this number, the older half is
	// judged and drawn, so that a long life takes no more memory than a short one.
	pageLength = 128
	// memory is how long a request waits for its answer, and a half-ended session for the rest of its end.
	memory = 2 * time.Minute
	// maxRecent bounds such waiting things where the clock does not, as in a capture whose time stands still.
	maxRecent = 1 << 14
	maxNamed  = 5 // faults of one kind that are named one by one
	maxHidden = 1024
)

type counts struct{ updates, transfers, reports, notUnderstood, differences int }

func (c counts) String() string {
	return fmt.Sprintf("%d updates, %d transfers, %d reports, %d not understood, %d differences",
		c.updates, c.transfers, c.reports, c.notUnderstood, c.differences)
}

// tracker sorts the messages of a capture into sessions, and has each judged and drawn.
type tracker struct {
	options
	counts
	canvas canvas
	shown  bool // some session has been drawn

	now, swept   wire.Place
	serial       session.Ref
	byKey        map[key]*history
	live, ending map[*history]bool

	requests recent[exchange, *message]
	hops     recent[[32]byte, hop]    // requests by their content, to know them behind a proxy
	byURI    recent[string, *message] // transfers, by the URIs that a failure notification has

	reported    []*message // the last downlink reports of sessions whose UE is unknown
	sawTransfer bool
	orphan      int // the frame of the last transfer for a session that was unknown

	faults map[wire.Fault]int
	hidden [][2]int // ranges of frames in which a message may be missing
}

// exchange names a request: by its HTTP/2 stream, or by its PFCP type and sequence number.
type exchange struct {
	wire.Flow
	pfcp uint8
	n    uint32
}

// recent is a map that forgets an entry after two turns.
type recent[K comparable, V any] struct{ young, old map[K]V }

func (r *recent[K, V]) put(k K, v V) {
	if r.young == nil || len(r.young) >= maxRecent {
		r.turn()
	}
	r.young[k] = v
}

func (r *recent[K, V]) get(k K) V {
	if v, ok := r.young[k]; ok {
		return v
	}
	return r.old[k]
}

func (r *recent[K, V]) turn() { r.young, r.old = map[K]V{}, r.young }

func newTracker(opts options, out *bufio.Writer) *tracker {
	t := &tracker{options: opts, canvas: text{out}, byKey: map[key]*history{},
		live: map[*history]bool{}, ending: map[*history]bool{}, faults: map[wire.Fault]int{}}
	if opts.mermaid {
		t.canvas = mermaid{out}
	}
	return t
}

func (t *tracker) take(it wire.Item) {
	if t.now = it.Place; t.now.At-t.swept.At > memory || len(t.ending) > maxRecent {
		t.sweep()
	}
	switch {
	case it.PFCP != nil:
		t.pfcp(it)
	case it.HTTP != nil:
		t.http(it)
	default:
		t.fault(it)
	}
}

func (t *tracker) fault(it wire.Item) {
	if t.faults[it.Fault]++; t.faults[it.Fault] <= maxNamed {
		t.canvas.paragraph(fmt.Sprintf("Cannot read, frame %d%s: %s.", it.Frame, line.If(it.From.IsValid(), ", "+it.String()), it.Fault))
	}
	if !it.Fault.Hides() {
		return
	}
	if t.hidden = append(t.hidden, [2]int{it.Since, it.Frame}); len(t.hidden) > maxHidden {
		t.hidden[1][0] = min(t.hidden[0][0], t.hidden[1][0])
		t.hidden = t.hidden[1:]
	}
}

// hides reports whether a message may be missing between two frames.
func (t *tracker) hides(from, to int) bool {
	return slices.ContainsFunc(t.hidden, func(r [2]int) bool { return r[0] <= to && r[1] >= from })
}

func (t *tracker) newMessage(k kind) *message {
	t.serial++
	return &message{Place: t.now, kind: k, serial: t.serial, name: kinds[k].name}
}

// newAnswer returns the answer to a request and its session, or nil if that needs none any more.
func (t *tracker) newAnswer(request *message) (*message, *history) {
	if request == nil || request.answer != nil || !t.live[request.of.root()] {
		return nil, nil
	}
	m := t.newMessage(request.kind)
	m.request, request.answer = request, m
	return m, request.of.root()
}

func (t *tracker) add(h *history, m *message) {
	m.of, h.last, h.log = h, m.At, append(h.log, m)
	if len(h.log) >= 2*pageLength {
		t.page(h, pageLength, false)
	}
}

// sweep lets go of what is over.
func (t *tracker) sweep() {
	t.swept = t.now
	t.requests.turn()
	t.hops.turn()
	t.byURI.turn()
	for i, h := range inOrder(t.ending) {
		if t.now.At-h.last > max(memory, retries*t.wait) || i < maxRecent/2 && len(t.ending) > maxRecent/2 {
			t.finish(h)
		}
	}
}

func inOrder(set map[*history]bool) []*history {
	return slices.SortedFunc(maps.Keys(set), func(a, b *history) int {
		return cmp.Or(cmp.Compare(a.first.Frame, b.first.Frame), strings.Compare(a.title(), b.title()))
	})
}

func (t *tracker) finish(h *history) {
	t.page(h, len(h.log), true)
	for _, k := range h.keys {
		t.drop(h, k)
	}
	delete(t.live, h)
	delete(t.ending, h)
	*h = history{}
}

// page judges and draws the first n messages that a session has waiting.
func (t *tracker) page(h *history, n int, last bool) {
	if t.ue == "" || strings.EqualFold(t.ue, h.supi) || "imsi-"+t.ue == h.supi {
		t.canvas.begin(h.title() + line.If(h.judge != nil, ", continued"))
		if t.shown = true; h.judge == nil {
			h.judge = &judge{t: t, fars: fars{}}
		}
		j := h.judge
		j.h = h
		for _, m := range h.log[:n] {
			j.take(m)
		}
		if last {
			j.close()
		}
		t.canvas.end()
	}
	h.log = slices.Clone(h.log[n:])
}

func (t *tracker) close(end wire.Place) {
	t.now = end
	for _, h := range inOrder(t.live) {
		t.finish(h)
	}
	for _, f := range slices.Sorted(maps.Keys(t.faults)) {
		if more := t.faults[f] - maxNamed; more > 0 {
			t.canvas.paragraph(fmt.Sprintf("Cannot read, %d more times: %s.", more, f))
		}
	}
	if t.serial == 0 {
		t.canvas.paragraph(fmt.Sprintf("None of the %d frames has a session's message of PFCP, or of N11 in cleartext HTTP/2.", end.Frame))
	}
	t.canvas.last(fmt.Sprint(t.counts))
}
