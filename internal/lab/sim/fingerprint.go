package sim

import (
	"encoding"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"time"

	"github.com/pdusm/pdusm/internal/base/snap"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/upcnx"
)

// Fingerprint returns a hash of all that decides how the network goes on, and how it is judged. A field that it forgot would
// silently prune a search, so a test changes each field in turn: the hash must follow, unless the test lists the field with the
// reason why not.
func (w *World) Fingerprint() uint64 {
	p := &w.printer
	p.octets = p.octets[:0]
	w.SMF.node.fingerprint(p)
	w.AMF.node.fingerprint(p)
	w.SMF.fingerprint(p)
	w.AMF.fingerprint(p)
	w.UE.fingerprint(p)
	w.AN.fingerprint(p)
	w.UPF.fingerprint(p)
	w.Judge.fingerprint(p)
	w.fingerprintFlight(p)
	return maphash.Bytes(seed, p.octets)
}

var seed = maphash.MakeSeed()

// printer collects what is to be hashed. A list comes with its length, so that no two states give the same octets.
type printer struct {
	octets   []byte
	snapshot []byte // room for that of a machine
}

func (p *printer) add(numbers ...uint64) {
	for _, n := range numbers {
		p.octets = binary.AppendUvarint(p.octets, n)
	}
}

// addSet adds numbers whose order does not count.
func (p *printer) addSet(numbers []uint64) {
	slices.Sort(numbers)
	p.add(uint64(len(numbers)))
	p.add(numbers...)
}

// addMachine adds a machine, whose hash is kept, and how long its timer has to run. The snapshot's head has the time of day.
func (p *printer) addMachine(w *World, m encoding.BinaryAppender, hash *uint64, ahead time.Duration, deadline func() (time.Time, bool)) {
	if *hash == 0 {
		var err error
		p.snapshot, err = m.AppendBinary(p.snapshot[:0])
		w.must(err)
		_, body := snap.Split(p.snapshot)
		*hash = maphash.Bytes(seed, body) | 1
	}
	var remaining uint64
	if at, ok := deadline(); ok {
		remaining = uint64(at.Sub(w.clock(ahead))) + 1
	}
	p.add(*hash, remaining)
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

// until returns how long a timer has to run, and zero for none.
func (t *transport) until(at time.Duration) uint64 {
	if at == 0 {
		return 0
	}
	return uint64(at-t.now) + 1
}

// fingerprintFlight has each message under way with its place in its channel. Those of N4 and N11 have no order.
func (t *transport) fingerprintFlight(p *printer) {
	var room [16]uint64
	keys := room[:0]
	for i, m := range t.flight {
		key := refOf(m) << 8
		for _, earlier := range t.flight[:i] {
			if m.link != 0 && m.sameChannel(earlier) {
				key++
			}
		}
		keys = append(keys, key)
	}
	p.addSet(keys)
	keys = room[:0]
	for _, m := range t.unanswered {
		keys = append(keys, refOf(m))
	}
	p.addSet(keys)
}

func (o *ownSMF) fingerprint(p *printer) {
	p.add(uint64(len(o.legs)), uint64(o.gauges[0]), uint64(o.gauges[1]))
	for i := range o.legs {
		l := &o.legs[i]
		p.addMachine(o.w, &l.conn, &l.hash, l.ahead, l.conn.Deadline)
		p.add(uint64(l.inFlight), uint64(l.dropped), uint64(l.told), uint64(l.ownFARs), bits(l.deleted, l.establishing))
		a := &l.alwaysOn
		p.add(maphash.Comparable(seed, a.status), uint64(a.command), uint64(a.indication), uint64(a.commands))
	}
}

func (o *ownAMF) fingerprint(p *printer) {
	p.addMachine(o.w, &o.ue, &o.hash, o.w.AMF.ahead, o.ue.Deadline)
	p.add(uint64(o.updating), uint64(o.lapsed[0]&o.updating), uint64(o.lapsed[1]&o.updating))
}

func (s *smf) fingerprint(p *printer) {
	p.add(uint64(s.plan.updateStatus), bits(s.plan.defersSetup), uint64(s.alwaysOnEnabled))
}

func (a *amf) fingerprint(p *printer) {
	p.add(uint64(a.number), uint64(a.connectivityWatchers), bits(a.outsideLADN, a.nonAllowed), uint64(a.change))
	p.add(refOf(a.handover.stage), uint64(a.handover.pending), uint64(a.handover.accepted))
	for _, c := range a.connections {
		p.add(uint64(c.link), uint64(c.floor), bits(c.hasContext), refOf(c.request))
	}
	var plan, placeInCycle uint64
	if a.plan != (amfPlan{}) {
		plan = maphash.Comparable(seed, a.plan)
	}
	if a.profile != nil && a.profile.EDRX.Window > 0 {
		placeInCycle = uint64((a.w.now + a.ahead) % a.profile.EDRX.Cycle)
	}
	p.add(plan, placeInCycle)
}

func (u *ue) fingerprint(p *printer) {
	p.add(uint64(u.deaf), uint64(u.usedIDs), bits(u.plan.rejectsCommand), uint64(u.plan.status), uint64(len(u.requested)))
	for _, r := range u.requested {
		p.add(uint64(r.ID), u.net.until(r.until))
	}
	for _, a := range u.accesses {
		p.add(u.net.until(a.t3517), bits(a.registered, a.fromIdle))
	}
	for i := range u.sessions {
		s := &u.sessions[i]
		p.add(uint64(s.access), uint64(s.flows), uint64(u.accessOfAccept(s)), bits(s.awaitsAccept, s.gone, s.disowned, s.released, s.alwaysOn))
	}
}

func (n *an) fingerprint(p *printer) {
	p.add(uint64(n.gNB), uint64(n.lastLink), uint64(n.lastTEID))
	p.add(uint64(n.plan.setupCause), bits(n.plan.failsContext, n.plan.refusesFlows, n.plan.losesNAS))
	for _, r := range n.radios {
		p.add(uint64(r.link), uint64(r.offered), uint64(r.path), bits(r.hasContext, r.refused, r.moving, r.disturbed))
	}
	for i := range n.sessions {
		s := &n.sessions[i]
		p.add(uint64(s.target.flows), uint64(s.target.onSecond), refOf(s.command), uint64(s.nextSplit), bits(s.target.takesForwarded, s.released))
		for i := range s.resources {
			s.resources[i].fingerprint(p)
		}
	}
}

// fingerprint has the replaced ends only while they serve. Otherwise they show in the fate of the UPF's packets.
func (r *resources) fingerprint(p *printer) {
	r.ends.fingerprint(p)
	p.add(uint64(r.flows), uint64(r.lost.teid), refOf(r.indication), refOf(r.forwarded.command))
	if r.indication != nil || r.forwarded.command != nil {
		r.lingering.fingerprint(p)
		r.forwarded.to.fingerprint(p)
		p.add(bits(r.forwarded.isDirect))
	}
}

func (e ends) fingerprint(p *printer) {
	p.add(uint64(e.tunnel.teid), uint64(e.tunnel.node), uint64(e.second.teid), uint64(e.onSecond))
}

// fingerprint has of the rules the way of the default flow, and the FARs beyond that of each leg. A network that is searched has
// its own SMF, which names the tunnel whenever it has a FAR forward.
func (u *upf) fingerprint(p *printer) {
	for i := range u.sessions {
		s := &u.sessions[i]
		p.add(bits(s.deleted, s.monitors))
		for _, leg := range s.legs() {
			b, route := s.buffer(leg), s.route(s.defaultFlow(), leg)
			p.add(uint64(treatmentOf(route.Action)), uint64(b.reported), bits(len(b.waiting) > 0))
			if treatmentOf(route.Action) == upcnx.Forward {
				p.add(uint64(route.Tunnel.TEID), uint64(u.an.carry(s.ID, route.Tunnel, s.defaultFlow())), bits(route.Tunnel.TEID == b.broken))
				p.add(uint64(u.an.successor(route.Tunnel).teid)) // a switch to that needs an end marker
			}
		}
		if further := s.rules.FARs()[len(s.legs()):]; !s.deleted {
			p.add(uint64(len(further)))
			for _, f := range further {
				p.add(uint64(f.ID), uint64(f.Action), bits(f.Action&upfmodel.FORW != 0)*uint64(f.Tunnel.TEID))
			}
		}
	}
	var room [8]uint64
	answers := room[:0]
	for _, a := range u.answers {
		if u.net.mayComeAgain(a.request) {
			answers = append(answers, refOf(a.request)<<8|uint64(a.cause))
		}
	}
	p.addSet(answers)
	p.add(uint64(u.sequence), uint64(u.plan), uint64(len(u.reports)))
	for _, r := range u.reports {
		p.add(refOf(r.Message), u.net.until(r.repeatAt))
	}
}

func (j *judge) fingerprint(p *printer) {
	for i := range j.sessions {
		b := &j.sessions[i]
		p.add(uint64(b.lasting), hashFlows(b.profiles), uint64(b.doomed[0].teid), uint64(b.doomed[1].teid))
		p.add(bits(b.establishing, b.mayEnd, b.denied, b.deleted, b.notified, b.isReleased, b.hasMoved, b.hasDirectPath))
		p.add(bits(b.legBooks[0].refused, b.legBooks[0].activating, b.legBooks[1].refused, b.legBooks[1].activating))
		c := &b.completes
		p.add(bits(c.hasCopy(j.w.flight), c.isUnconfirmed, c.commandSince, c.mayMislead), uint64(c.answersDue))
		if c.isUnconfirmed {
			p.add(refOf(c.last))
		}
	}
	p.add(uint64(j.denials), uint64(len(j.debts)))
	for _, d := range j.debts {
		p.add(uint64(d.kind), uint64(d.ref), bits(d.overtaken, d.upfRefused, d.activating))
	}
}
