package sim

import (
	"encoding"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/snap"
)

var seed = maphash.MakeSeed()

// Fingerprint returns a hash of all that decides how the network goes on. It leaves out the time of day
// but for the place in an eDRX cycle, the order of messages that have none, and the counts of pages and delivered packets.
func (w *World) Fingerprint() uint64 {
	for i := range w.legs {
		if m := w.legs[i].smf.smfMachine; m.hash == 0 {
			m.hash = w.hashMachine(&m.conn)
		}
	}
	if m := w.amf.amfMachine; m.hash == 0 {
		m.hash = w.hashMachine(&m.ue)
	}

	p := printer(w.scratch[:0])
	for i := range w.legs {
		l := &w.legs[i]
		f := &l.upf
		p.add(l.smf.hash, w.remaining(l.smf.ahead, l.smf.conn.Deadline), uint64(l.smf.inFlight))
		p.add(uint64(l.teids[0]), uint64(l.teids[1]), uint64(l.ueAccess), bits(l.released))
		p.add(uint64(f.treatment), uint64(f.teid), bits(f.buffered > 0), uint64(f.reported), uint64(f.lastToken), uint64(f.lastCause))
		p.add(bits(f.teid == f.broken, f.teid == l.lingering, l.closing, l.ueGone, l.hasBearerOfAccept(), l.awaitsAccept, l.smf.establishing))
		p.add(uint64(l.anFlows[0]), uint64(l.anFlows[1]), uint64(l.targetFlows), uint64(l.ueFlows), uint64(l.dropped))
		p.add(bits(w.hasCopyOfAnswer(l), l.answers.mayMislead))
		a := &l.smf.alwaysOn
		p.add(maphash.Comparable(seed, a.status), uint64(a.command), uint64(a.indication), uint64(a.commands), bits(l.ueAlwaysOn.on))
	}
	p.add(uint64(len(w.legs)), uint64(w.alwaysOn.enabled), uint64(w.ue.usedIDs), uint64(len(w.ue.requested)))
	for _, r := range w.ue.requested {
		p.add(uint64(r.ID), w.until(r.until))
	}
	h := &w.amf.handover
	p.add(w.amf.hash, w.remaining(w.amf.ahead, w.amf.ue.Deadline), uint64(w.amf.number), uint64(w.amf.updating))
	p.add(bits(w.amf.outside, w.amf.leaving), uint64(h.pending), uint64(h.accepted), refOf(h.stage))
	for i, r := range w.radios {
		p.add(uint64(w.amf.links[i]), uint64(w.amf.floors[i]), uint64(w.amf.lapsed[i]&w.amf.updating))
		p.add(uint64(r.link), uint64(r.offered), w.until(w.ue.t3517[i]))
		p.add(bits(r.refused, r.hasContext, r.moving, r.disturbed, w.ue.fromIdle[i], w.amf.contexts[i] == w.amf.links[i]))
	}
	p.add(uint64(w.ue.deaf), uint64(w.serial.link), uint64(w.serial.tunnel), uint64(w.serial.report), uint64(len(w.reports)))
	p.add(uint64(w.plan.transferAnswer.Status), uint64(w.plan.transferAnswer.Cause), uint64(w.plan.updateStatus),
		uint64(w.plan.setupCause), uint64(w.plan.n4Cause), bits(w.plan.failsContext, w.plan.losesNAS, w.plan.ueRejects, w.plan.refusesFlows,
			w.plan.defersSetup))
	if profile := w.amf.profile; profile != nil && profile.EDRX.Window > 0 {
		p.add(uint64((w.now + w.amf.ahead) % profile.EDRX.Cycle))
	}
	for _, r := range w.reports {
		p.add(uint64(r.ref), w.until(r.repeatAt))
	}
	p.add(uint64(len(w.debts)))
	for _, d := range w.debts {
		p.add(uint64(d.kind), uint64(d.ref))
	}
	var room [16]uint64
	p.add(w.sortedFlight(room[:0])...)
	w.scratch = p
	return maphash.Bytes(seed, p)
}

// sortedFlight returns each message under way with its place in its channel, in a fixed order.
func (w *World) sortedFlight(dst []uint64) []uint64 {
	for i, m := range w.flight {
		key := uint64(m.ref) << 8
		for _, earlier := range w.flight[:i] {
			if m.link != 0 && m.sameChannel(earlier) {
				key++
			}
		}
		dst = append(dst, key)
	}
	slices.Sort(dst)
	return dst
}

func (w *World) hashMachine(m encoding.BinaryAppender) uint64 {
	data, err := m.AppendBinary(w.scratch[:0])
	w.must(err)
	w.scratch = data
	_, body := snap.Split(data)
	return maphash.Bytes(seed, body) | 1
}

func (w *World) remaining(ahead time.Duration, deadline func() (time.Time, bool)) uint64 {
	if at, ok := deadline(); ok {
		return uint64(at.Sub(w.clock(ahead))) + 1
	}
	return 0
}

func (w *World) until(at time.Duration) uint64 {
	if at == 0 {
		return 0
	}
	return uint64(at-w.now) + 1
}

type printer []byte

func (p *printer) add(numbers ...uint64) {
	for _, n := range numbers {
		*p = binary.AppendUvarint(*p, n)
	}
}

func bits(flags ...bool) (n uint64) {
	for i, f := range flags {
		if f {
			n |= 1 << i
		}
	}
	return n
}

func refOf(m *Message) uint64 {
	if m == nil {
		return 0
	}
	return uint64(m.ref)
}
