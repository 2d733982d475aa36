package upcnx

import (
	"cmp"
	"time"

	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// block keeps transfers from the AMF for a while (TS 29.518 5.2.2.3.1.2). It stops either all those up to a
// priority, or the setup requests for one kind of packet.
type block struct {
	until clock.Instant
	all   bool  // the AMF wants no transfer, whatever its priority
	level uint8 // else a better ARP priority level passes
	only  packet

	refusals uint8 // of that kind of packet, since the UE was last heard of
}

func (b block) stops(arp session.ARP) bool {
	return b.all || b.level != 0 && arp.Priority >= b.level
}

func (b block) holdsBack(p packet) bool { return b.until != 0 && b.only == p }

func (s *step) pause(d time.Duration) {
	if d <= 0 {
		return
	}
	until := s.now.Add(d)
	if s.block.only == (packet{}) {
		until = max(until, s.block.until)
	}
	s.block = block{until: until, all: true}
}

// yield leaves the AMF to the request that it is paging for, whose priority is at least ours.
func (s *step) yield(r *session.TransferResult, ours uint8) {
	b := block{until: s.now.Add(cmp.Or(r.RetryAfter, s.cfg.block())), level: min(cmp.Or(r.HighestARP.Priority, ours), ours)}
	if s.block.stops(session.ARP{Priority: ours}) { // the answer to another transfer, which holds too
		b.until, b.all, b.level = max(b.until, s.block.until), s.block.all, min(b.level, s.block.level)
	}
	s.block = b
}

// holdBack gives up data that the AMF will not page for. A paging restriction may spare voice (TS 23.501
// 5.38.5), and it ends with no word to this SMF, so only more of the same waits, and not for long.
func (s *step) holdBack(retryAfter time.Duration) {
	refused, next := s.data.packet, s.data.other
	if next != (packet{}) {
		s.data = data{pending: true, packet: next}
	} else {
		s.giveUp()
	}
	if s.block.until != 0 && s.block.only == (packet{}) {
		return
	}
	n := s.block.refusals
	s.block = block{until: s.now.Add(cmp.Or(retryAfter, s.cfg.patience(n+1))), only: refused, refusals: min(n+1, 2)}
}
