package wire

import (
	"slices"

	"github.com/gopacket/gopacket/layers"
)

// stream puts one direction of a TCP connection in order. Unlike gopacket's assemblers it keeps the frame of each
// segment, and notices a connection that starts anew on the same ports.
type stream struct {
	r    *reader
	flow Flow
	last Place

	first, next uint32    // sequence numbers
	anchored    bool      // next is known: the SYN was seen, or the wait for earlier segments is over
	closed      bool      // it is kept a little longer, to know a repeated segment
	ahead       []segment // by sequence number
	http        connection
}

type segment struct {
	Place
	seq  uint32
	data []byte
}

func (r *reader) segment(flow Flow, tcp *layers.TCP, cut bool) {
	s, seq := r.streams[flow], tcp.Seq
	// An acknowledgement shows a loss that no later segment may. A FIN takes one number, and is no loss.
	if back := r.streams[flow.Back()]; tcp.ACK && !tcp.RST && back != nil && back.anchored && !back.closed && int32(tcp.Ack-back.next) > 1 {
		back.insert(segment{Place: r.now, seq: tcp.Ack})
		r.waiting[back] = true
	}
	if tcp.SYN {
		seq++
	}
	if s != nil && tcp.SYN && s.anchored && (s.first != seq || s.last.olderThan(r.now, 60)) {
		s.forget()
		s = nil
	}
	if s == nil {
		if len(tcp.Payload) == 0 && !tcp.SYN {
			return
		}
		s = &stream{r: r, flow: flow, next: seq, http: connection{r: r, flow: flow}}
		r.streams[flow] = s
	}
	if tcp.SYN && !s.anchored {
		s.first, s.next, s.anchored = seq, seq, true
	}
	s.last, s.closed = r.now, s.closed || tcp.FIN || tcp.RST
	if cut && s.http.state != encrypted {
		r.fault(r.now, flow, Snapped)
	}
	if len(tcp.Payload) > 0 && !tcp.RST {
		s.insert(segment{r.now, seq, tcp.Payload})
	}
	s.deliver(r.now)
}

func (s *stream) insert(g segment) {
	i, _ := slices.BinarySearchFunc(s.ahead, g.seq, func(other segment, seq uint32) int {
		if int32(other.seq-seq) > 0 {
			return 1
		}
		return -1 // a repeat goes behind the original
	})
	s.ahead = slices.Insert(s.ahead, i, g)
}

// deliver passes on the segments that are next. None counts as earlier than from, since its receiver had to wait too.
func (s *stream) deliver(from Place) {
	n := 0
	for ; s.anchored && n < len(s.ahead) && int32(s.ahead[n].seq-s.next) <= 0; n++ {
		g := s.ahead[n]
		if old := s.next - g.seq; old < uint32(len(g.data)) {
			if g.Frame > from.Frame {
				from = g.Place
			}
			s.next = g.seq + uint32(len(g.data))
			s.http.write(from, g.data[old:])
		}
	}
	if s.ahead = slices.Delete(s.ahead, 0, n); len(s.ahead) > 0 {
		s.r.waiting[s] = true
	} else {
		delete(s.r.waiting, s)
	}
}

// skipHole goes on with the first segment that waits.
func (s *stream) skipHole() {
	if g := s.ahead[0]; s.anchored && (g.data != nil || g.seq-s.next > 1 || !s.closed) {
		s.http.lose(s.ahead[0].Place, Gap)
	}
	s.next, s.anchored = s.ahead[0].seq, true
	s.deliver(Place{})
}

func (s *stream) forget() {
	for len(s.ahead) > 0 {
		s.skipHole()
	}
	if len(s.http.messages) > 0 || s.http.state == inStep && len(s.http.buffer) > 0 {
		s.r.fault(s.last, s.flow, Unfinished)
	}
	delete(s.r.streams, s.flow)
}
