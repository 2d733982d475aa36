// Package wire reads the HTTP/2 messages and the PFCP datagrams out of a capture. It knows nothing of sessions.
package wire

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"time"
)

// Place is where something stands in a capture.
type Place struct {
	Frame int           // counted from 1, as Wireshark does
	At    time.Duration // since the first frame; it never runs backwards
}

// Flow is one direction of a conversation.
type Flow struct{ From, To netip.AddrPort }

// Back returns the other direction.
func (f Flow) Back() Flow { return Flow{f.To, f.From} }

func (f Flow) String() string { return f.From.String() + " > " + f.To.String() }

// Item is a message or a fault, at the frame that completes it. One of PFCP, HTTP and Fault is set.
type Item struct {
	Place
	Flow

	PFCP  []byte
	HTTP  *HTTP
	Fault Fault
	Since int // the frame after which the bytes that a fault hides would have stood
}

// HTTP is a request or a response. A header is empty if it is absent, or refers to state from before the capture.
type HTTP struct {
	Stream       uint32
	Method, Path string
	Status       int

	ContentType, Location, RetryAfter string
	Target                            string // 3gpp-Sbi-Target-apiRoot
	Body                              []byte
}

// Fault names something that cannot be read.
type Fault string

// The faults.
const (
	TLS         Fault = "TLS, which hides whatever N11 it carries"
	HTTP1       Fault = "HTTP/1, where N11 has HTTP/2"
	LateStart   Fault = "an HTTP/2 connection that began before the capture, so some of its header state is lost"
	LostHeaders Fault = "an N11 message whose path or status is in lost header state"
	Gap         Fault = "bytes of an HTTP/2 connection are missing, and with them its header state"
	Malformed   Fault = "malformed HTTP/2"
	Unfinished  Fault = "an HTTP/2 message without its end"
	Snapped     Fault = "a packet cut by the capture's snap length"
	Fragment    Fault = "an IP fragment without the others"
	UnknownLink Fault = "an unknown link type"
	CutShort    Fault = "the file is cut short after this frame"
	Damaged     Fault = "the file is damaged after this frame"
)

// Hides reports whether the fault can hide a message between peers whose other messages are read.
func (f Fault) Hides() bool {
	return f == LostHeaders || f == Gap || f == Malformed || f == Unfinished || f == Snapped || f == Fragment
}

// A missing segment or fragment is waited for so long, or for so many frames. Items are held back twice as long, so
// that those which stood behind it still come out in the order of their frames.
const (
	holeTime   = time.Second
	holeFrames = 2048
	idleTime   = time.Hour // after which a silent connection is forgotten
)

func (p Place) olderThan(now Place, holes int) bool {
	return now.At-p.At > time.Duration(holes)*holeTime || now.Frame-p.Frame > holes*holeFrames
}

type reader struct {
	now, swept Place
	idleSwept  time.Duration
	streams    map[Flow]*stream
	waiting    map[*stream]bool // those with a hole
	datagrams  map[datagramKey]*datagram
	held       []Item
	yield      func(Item)
}

// Read yields the items of a capture in the order of their frames, and returns the place of the last frame.
// It fails only if nothing of the file can be read.
func Read(file io.Reader, yield func(Item)) (Place, error) {
	next, err := open(file)
	if err != nil {
		return Place{}, err
	}
	r := reader{streams: map[Flow]*stream{}, waiting: map[*stream]bool{}, datagrams: map[datagramKey]*datagram{}, yield: yield}
	var (
		f    frame
		last time.Time
		read bool
	)
	for f, err = next(); err == nil; f, err = next() {
		if !last.IsZero() && f.time.After(last) {
			r.now.At += min(f.time.Sub(last), 24*time.Hour)
		}
		// A small step back is jitter between interfaces, and a large one the start of another capture.
		if f.time.After(last) || last.Sub(f.time) > holeTime {
			last = f.time
		}
		if r.now.Frame++; r.now.At-r.swept.At > holeTime/4 || r.now.Frame-r.swept.Frame > holeFrames/4 {
			r.sweep(false)
		}
		if read = r.frame(f) || read; !read && r.now.Frame > holeFrames {
			break
		}
	}
	switch {
	case r.now.Frame > 0 && !read:
		return r.now, errors.New("its link type is none of Ethernet, Linux cooked, loopback and raw IP")
	case errors.Is(err, io.EOF):
	case r.now.Frame == 0:
		return r.now, fmt.Errorf("its first frame cannot be read: %w", err)
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.fault(r.now, Flow{}, CutShort)
	default:
		r.fault(r.now, Flow{}, Damaged)
	}
	r.sweep(true)
	return r.now, nil
}

func (r *reader) fault(at Place, flow Flow, f Fault) {
	r.held = append(r.held, Item{Place: at, Flow: flow, Fault: f, Since: at.Frame})
}

// sweep gives up what has been waited for long enough, and lets the items out that nothing can precede any more.
func (r *reader) sweep(end bool) {
	r.swept = r.now
	for s := range r.waiting {
		for len(s.ahead) > 0 && (end || s.ahead[0].olderThan(r.now, 1)) {
			s.skipHole()
		}
	}
	for key, d := range r.datagrams {
		if end || d.olderThan(r.now, 1) {
			r.fault(d.Place, key.flow, Fragment)
			delete(r.datagrams, key)
		}
	}
	if end || r.now.At-r.idleSwept > time.Minute {
		r.idleSwept = r.now.At
		for _, s := range r.streams {
			if idle := r.now.At - s.last.At; end || idle > idleTime || s.closed && idle > time.Minute {
				s.forget()
			}
		}
	}
	slices.SortStableFunc(r.held, func(a, b Item) int { return cmp.Compare(a.Frame, b.Frame) })
	n := 0
	for ; n < len(r.held) && (end || r.held[n].olderThan(r.now, 2)); n++ {
		r.yield(r.held[n])
	}
	r.held = slices.Delete(r.held, 0, n)
}
