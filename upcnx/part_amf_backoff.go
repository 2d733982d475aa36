package upcnx

import (
	"cmp"
	"time"

	"github.com/looplab/fsm"

	"github.com/pdusm/pdusm/internal/base/chart"
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// amfBackoff says which transfers the AMF does not want for now (TS 29.518 5.2.2.3.1.2). It holds for setup
// requests and procedures alike. A release command pages nobody, and has pauses of its own.
//
// Invariant: a back-off has an end, and stops no more than it was started for. So the pause, which stops every
// transfer, has a deadline of its own beside the back-off that stops some.
type amfBackoff struct {
	// pausedUntil is the end of the pause: the AMF has named a retryAfter, or a retry is waiting.
	pausedUntil clock.Instant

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
	// backoffByPriority stops those of equal or lower priority than a request that the AMF is paging for.
	backoffByPriority
	// backoffByPacket stops the setup requests for one flow and PPI, which the AMF will not page for. It gives way
	// to the other and to a pause, since a further refusal would only start it again.
	backoffByPacket
)

var backoffTable = chart.New[backoffKind]("amfBackoff", []string{
	noBackoff: "none", backoffByPriority: "byPriority", backoffByPacket: "byPacket",
}, fsm.Events{
	{Name: "the AMF pages for another request", Src: []string{"none", "byPacket"}, Dst: "byPriority"},
	{Name: "paging is restricted", Src: []string{"none"}, Dst: "byPacket"},
	{Name: "over", Src: []string{"byPriority", "byPacket"}, Dst: "none"},
})

// maxRefusals keeps a back-off by packet short: a paging restriction ends with no word to this SMF.
const maxRefusals = 2

// become takes all but the pause from next.
func (b *amfBackoff) become(next amfBackoff) {
	next.kind, next.pausedUntil = backoffTable.Change(b.kind, next.kind), b.pausedUntil
	*b = next
}

// pause stops every transfer for the time d, if that is more than zero.
func (b *amfBackoff) pause(now clock.Instant, d time.Duration) {
	if d <= 0 {
		return
	}
	b.pausedUntil = max(b.pausedUntil, now.Add(d))
	if b.kind != backoffByPriority {
		b.become(amfBackoff{})
	}
}

func (b *amfBackoff) endPause() { b.pausedUntil = 0 }

// stopPriority leaves the AMF to the request that it is paging for. ours is the priority level of the transfer
// that it has answered, and highest that of its request, or zero if it has not said.
func (b *amfBackoff) stopPriority(ours, highest uint8, until clock.Instant) {
	level := ours
	if highest != 0 && highest < ours {
		level = highest
	}
	if b.kind == backoffByPriority && b.level <= ours { // the answer to another transfer, which holds too
		level, until = min(level, b.level), max(until, b.until)
	}
	b.become(amfBackoff{kind: backoffByPriority, until: until, level: level})
}

// stopPacket stops the setup requests for one kind of packet, for retryAfter or else for a time that grows.
func (b *amfBackoff) stopPacket(p packet, retryAfter time.Duration, cfg *Config, now clock.Instant) {
	if b.isPaused() || b.kind == backoffByPriority {
		return
	}
	until := now.Add(cmp.Or(retryAfter, cfg.growingPause(b.refusals+1)))
	b.become(amfBackoff{kind: backoffByPacket, until: until, packet: p, refusals: min(b.refusals+1, maxRefusals)})
}

// expire ends the back-off, but remembers the refusals.
func (b *amfBackoff) expire() { b.become(amfBackoff{refusals: b.refusals}) }

// clear forgets all that the AMF has said, since the UE has shown up or has another AMF.
func (b *amfBackoff) clear() {
	b.endPause()
	b.become(amfBackoff{})
}

// pagingFailed ends the back-off that made way for the paging at this priority level.
func (b *amfBackoff) pagingFailed(level uint8) {
	if b.kind == backoffByPriority && b.level == level {
		b.become(amfBackoff{})
	}
}

func (b *amfBackoff) isPaused() bool { return b.pausedUntil != 0 }

// stops reports whether a transfer with this ARP must wait.
func (b *amfBackoff) stops(arp session.ARP) bool {
	return b.isPaused() || b.kind == backoffByPriority && arp.Priority >= b.level
}

// holdsBack reports whether a setup request for this kind of packet must wait.
func (b *amfBackoff) holdsBack(p packet) bool { return b.kind == backoffByPacket && b.packet == p }

func (b *amfBackoff) validate() error {
	return check.Holds((b.kind != noBackoff) == (b.until != 0), "a back-off has an end")
}
