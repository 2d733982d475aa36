package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// buffer is what the UPF keeps for the packets of one leg (TS 29.244 5.2.3, 5.2.4).
//
// Invariant: waiting has one entry at most for each flow, and is never changed in place, since forks share it.
type buffer struct {
	waiting   []burst
	reported  session.QFISet // the flows whose first packet the SMF has been told of
	broken    uint32         // the TEID of the last tunnel for which an error indication has come
	delivered int
}

// burst is some packets of one flow.
type burst struct {
	qfi   session.QFI
	count int
}

// stickyBuffer is how many packets a sticky UPF keeps.
const stickyBuffer = 64

func (b *buffer) count() (n int) {
	for _, w := range b.waiting {
		n += w.count
	}
	return n
}

func (b *buffer) add(more burst) {
	b.waiting = slices.Clone(b.waiting)
	if i := slices.IndexFunc(b.waiting, func(w burst) bool { return w.qfi == more.qfi }); i >= 0 {
		b.waiting[i].count += more.count
	} else {
		b.waiting = append(b.waiting, more)
	}
}

func (s *upfSession) buffer(leg session.Access) *buffer { return &s.buffers[max(leg, 1)-1] }

func (s *upfSession) route(qfi session.QFI, leg session.Access) upfmodel.Route {
	if s.deleted {
		return upfmodel.Route{FAR: upfmodel.FAR{Action: upfmodel.DROP}}
	}
	return s.rules.Route(qfi, leg)
}

// route returns what becomes of a flow's packets on a leg.
func (u *upf) route(id session.ID, qfi session.QFI, leg session.Access) upfmodel.Route {
	return u.session(id).route(qfi, leg)
}

// treatment returns what becomes of the default flow's packets on a leg.
func (u *upf) treatment(id session.ID, leg session.Access) upcnx.Treatment {
	s := u.session(id)
	return treatmentOf(s.route(s.defaultFlow(), leg).Action)
}

// steer returns the leg that gets a session's packets: one that forwards, else one that keeps them.
func (u *upf) steer(id session.ID) session.Access {
	if !u.session(id).MultiAccess {
		return 0
	}
	rank := [...]int{upcnx.Forward: 3, upcnx.BufferNotify: 2, upcnx.Buffer: 1, upcnx.Drop: 0}
	if rank[u.treatment(id, session.AccessNon3GPP)] > rank[u.treatment(id, session.Access3GPP)] {
		return session.AccessNon3GPP
	}
	return session.Access3GPP
}

// Downlink is user data that reaches the UPF.
type Downlink struct {
	Session session.ID
	QFI     session.QFI // by default the first flow's
	DSCP    session.DSCP
	HasDSCP bool
	Packets int // at least one
}

// Downlink hands packets to the UPF. The session must exist.
func (u *upf) Downlink(d Downlink) {
	s, leg, n := u.session(d.Session), u.steer(d.Session), max(d.Packets, 1)
	d.QFI = cmp.Or(d.QFI, s.defaultFlow())
	switch route := s.route(d.QFI, leg); treatmentOf(route.Action) {
	case upcnx.Forward:
		u.forward(s, leg, route, burst{d.QFI, n})
	case upcnx.Drop:
		if !s.deleted {
			u.discarded += n
		}
		u.net.note(Note, UPF, func() string { return withGap("drops "+packets(n), route.Gap) })
	default:
		u.net.note(Note, UPF, func() string { return "buffers " + packets(n) })
		if u.keep(s.buffer(leg), route, burst{d.QFI, n}) {
			u.reportData(s, leg, route.PDR, d)
		}
	}
}

// keep buffers packets, and reports whether the SMF is to hear of them.
func (u *upf) keep(b *buffer, route upfmodel.Route, more burst) (isNews bool) {
	isNews = route.Action&upfmodel.NOCP != 0 && !b.reported.Has(more.qfi)
	if u.net.cfg.StickyUPF {
		isNews, more.count = b.count() == 0, min(more.count, stickyBuffer-b.count())
	}
	if more.count > 0 {
		b.add(more)
	}
	if isNews {
		b.reported = b.reported.With(more.qfi)
	}
	return isNews
}

// followRules treats what waits on a leg as the new rules say, and has those flows reported anew whose FAR has changed.
func (u *upf) followRules(s *upfSession, leg session.Access, before *upfmodel.Rules, drobu bool) {
	b := s.buffer(leg)
	for qfi := range b.reported.All() {
		old, now := before.Route(qfi, leg), s.route(qfi, leg)
		if drobu || old.ID != now.ID || treatmentOf(old.Action) != treatmentOf(now.Action) {
			b.reported &^= session.QFISet(0).With(qfi)
		}
	}

	var stay, leave []burst
	discarded := 0
	for _, w := range b.waiting {
		route := s.route(w.qfi, leg)
		switch treatment, last := treatmentOf(route.Action), len(leave)-1; {
		case (drobu || treatment == upcnx.Drop) && !u.net.cfg.StickyUPF:
			discarded += w.count
		case treatment != upcnx.Forward:
			stay = append(stay, w)
		case last >= 0 && !route.OwnRule && route == s.route(leave[last].qfi, leg):
			leave[last].count += w.count
		default:
			leave = append(leave, w)
		}
	}
	b.waiting, u.discarded = stay, u.discarded+discarded

	if discarded > 0 {
		u.net.note(Note, UPF, func() string { return "discards " + packets(discarded) })
	}
	old, now := before.Route(s.defaultFlow(), leg), s.route(s.defaultFlow(), leg)
	if treatmentOf(old.Action) != treatmentOf(now.Action) {
		u.net.note(Note, UPF, func() string { return treatmentText(now) })
	}
	for _, w := range leave {
		u.forward(s, leg, s.route(w.qfi, leg), w)
	}
}

// steerWaiting sends what waits on one leg of a multi-access session over the other, if that forwards. A report names only
// the PDR, which both legs share, so the SMF may bring up either (TS 23.502 4.22.7).
func (u *upf) steerWaiting(s *upfSession) {
	for _, leg := range bothAccesses {
		b := s.buffer(leg)
		var stay []burst
		for _, w := range b.waiting {
			if route := s.route(w.qfi, leg.Other()); treatmentOf(route.Action) == upcnx.Forward {
				b.reported &^= session.QFISet(0).With(w.qfi)
				u.forward(s, leg.Other(), route, w)
			} else {
				stay = append(stay, w)
			}
		}
		b.waiting = stay
	}
}

// forward sends packets down a tunnel. If no AN knows that, a GTP-U error indication comes back (TS 23.527 5.3.2.1).
func (u *upf) forward(s *upfSession, leg session.Access, route upfmodel.Route, what burst) {
	mark := s.defaultFlow()
	if route.OwnRule {
		mark = what.qfi
	}
	fate, b := u.an.carry(s.ID, route.Tunnel, mark), s.buffer(leg)
	if fate == atOldTunnel && u.isPassedOn(s, route.Tunnel, mark) {
		fate = reachesUE
	}
	text := func() string { return packets(what.count) + " of session " + s.ID.String() }
	switch fate {
	case reachesUE:
		b.delivered += what.count
		u.net.note(Packets, UE, text)
	case unknownFlow:
		u.net.note(Note, GNB, func() string { return "drops " + text() + ": no QFI " + fmt.Sprint(mark) })
	default:
		u.net.note(Packets, GNB, text)
	}
	if fate == unknownTunnel && route.Tunnel.TEID != b.broken {
		u.reportError(s, leg, route.Tunnel)
	}
}

// isPassedOn reports whether a packet that reaches the source of a handover is forwarded to the target, directly or by this UPF.
func (u *upf) isPassedOn(s *upfSession, to session.Tunnel, mark session.QFI) bool {
	end := u.an.passOn(s.ID, to, mark)
	if end.IsZero() {
		return false
	}
	how, next := "directly", s.rules.ForwardsFrom(end)
	if !next.IsZero() {
		how, end = "through the UPF", next
	}
	u.net.note(Note, GNB, func() string { return "the source forwards " + how })
	return u.an.takesForwarded(s.ID, end, mark, !next.IsZero())
}

// Discarded returns how many packets the UPF has dropped or discarded.
func (u *upf) Discarded() int { return u.discarded }

func (u *upf) packets(id session.ID, leg session.Access) (buffered, delivered int) {
	b := u.session(id).buffer(leg)
	return b.count(), b.delivered
}

// describe says how the UPF treats the default flow, and names the first of the flows that it treats otherwise.
func (u *upf) describe(id session.ID, leg session.Access, flows session.QFISet) string {
	s := u.session(id)
	text := treatmentText(s.route(s.defaultFlow(), leg))
	for qfi := range flows.All() {
		if other := treatmentText(s.route(qfi, leg)); other != text {
			return fmt.Sprintf("%s, but for QFI %v %s", text, qfi, other)
		}
	}
	return text
}

func treatmentText(route upfmodel.Route) string {
	return withGap(treatmentOf(route.Action).String(), route.Gap)
}

func withGap(text string, gap upfmodel.Gap) string {
	if gap != "" {
		return text + ", since " + string(gap)
	}
	return text
}

func packets(n int) string {
	if n == 1 {
		return "1 packet"
	}
	return fmt.Sprint(n, " packets")
}
