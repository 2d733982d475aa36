package upcnx

import (
	"cmp"
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// amfBackoff says which transfers the AMF does not want for now (TS 29.518 5.2.2.3.1.2). It holds for setup
// requests and procedures alike. A release command pages nobody, and has pauses of its own.
//
// Invariant: a back-off has an end. There is one at a time: two that overlap become one that stops what either
// stopped, and lasts as long as the longer. One for a kind of packet gives way to the others instead.
type amfBackoff struct {
	kind  backoffKind
	until clock.Instant
	// level is the best ARP priority level that backoffByPriority stops. Level 1 is the best of all.
	level uint8
	// packet is the kind that backoffByPacket stops.
	packet packet
	// refusals counts the back-offs by packet in a row, each of which is longer than the last.
	refusals uint8
}

type backoffKind uint8

const (
	noBackoff backoffKind = iota
	// backoffAll stops every transfer: the AMF has named a retryAfter, or a retry is pausing.
	backoffAll
	// backoffByPriority stops those of equal or lower priority than a request that the AMF is paging for.
	backoffByPriority
	// backoffByPacket stops the setup requests for one flow and PPI, which the AMF will not page for.
	backoffByPacket
)

var backoffTable = chart.New[backoffKind]("amfBackoff", []string{
	noBackoff: "none", backoffAll: "all", backoffByPriority: "byPriority", backoffByPacket: "byPacket",
}, fsm.Events{
	{Name: "retryAfter, or a retry", Src: []string{"none", "byPriority", "byPacket"}, Dst: "all"},
	{Name: "the AMF pages for another request", Src: []string{"none", "byPacket"}, Dst: "byPriority"},
	{Name: "paging is restricted", Src: []string{"none"}, Dst: "byPacket"},
	{Name: "over", Src: []string{"all", "byPriority", "byPacket"}, Dst: "none"},
})

// maxRefusals keeps a back-off by packet short: a paging restriction ends with no word to this SMF.
const maxRefusals = 2

func (b *amfBackoff) become(next amfBackoff) {
	next.kind = backoffTable.Change(b.kind, next.kind)
	*b = next
}

// stopAll stops every transfer for the time d, if that is more than zero.
func (b *amfBackoff) stopAll(now clock.Instant, d time.Duration) {
	if d <= 0 {
		return
	}
	until := now.Add(d)
	if b.kind != backoffByPacket {
		until = max(until, b.until)
	}
	b.become(amfBackoff{kind: backoffAll, until: until})
}

// stopPriority leaves the AMF to the request that it is paging for. ours is the priority level of the transfer
// that it has answered, and highest that of its request, or zero if it has not said.
func (b *amfBackoff) stopPriority(ours, highest uint8, until clock.Instant) {
	level := ours
	if highest != 0 && highest < ours {
		level = highest
	}
	switch {
	case b.kind == backoffAll:
		b.become(amfBackoff{kind: backoffAll, until: max(until, b.until)})
	case b.kind == backoffByPriority && b.level <= ours: // the answer to another transfer, which holds too
		b.become(amfBackoff{kind: backoffByPriority, until: max(until, b.until), level: min(level, b.level)})
	default:
		b.become(amfBackoff{kind: backoffByPriority, until: until, level: level})
	}
}

// stopPacket stops the setup requests for one kind of packet, for retryAfter or else for a pause that grows.
func (b *amfBackoff) stopPacket(p packet, retryAfter time.Duration, cfg *Config, now clock.Instant) {
	if b.kind == backoffAll || b.kind == backoffByPriority {
		return
	}
	until := now.Add(cmp.Or(retryAfter, cfg.growingPause(b.refusals+1)))
	b.become(amfBackoff{kind: backoffByPacket, until: until, packet: p, refusals: min(b.refusals+1, maxRefusals)})
}

// expire ends the back-off, but remembers the refusals.
func (b *amfBackoff) expire() { b.become(amfBackoff{refusals: b.refusals}) }

// clear forgets all that the AMF has said, since the UE has shown up or has another AMF.
func (b *amfBackoff) clear() { b.become(amfBackoff{}) }

// pagingFailed ends the back-off that made way for the paging at this priority level.
func (b *amfBackoff) pagingFailed(level uint8) {
	if b.kind == backoffByPriority && b.level == level {
		b.clear()
	}
}

// stops reports whether a transfer with this ARP must wait.
func (b *amfBackoff) stops(arp session.ARP) bool {
	return b.kind == backoffAll || b.kind == backoffByPriority && arp.Priority >= b.level
}

// holdsBack reports whether a setup request for this kind of packet must wait.
func (b *amfBackoff) holdsBack(p packet) bool { return b.kind == backoffByPacket && b.packet == p }

func (b *amfBackoff) validate() error {
	return holds((b.kind != noBackoff) == (b.until != 0), "a back-off has an end")
}
