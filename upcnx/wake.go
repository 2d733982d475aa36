package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// data is the wish to wake the UE. The UPF reports a flow once, so the wish is kept until the UPF
// forwards or has been made to report again.
type data struct {
	pending bool
	packet         // the one with the best ARP among those reported
	other   packet // one of another kind, to ask for if the AMF will not page for the first

	// What the last transfer carried. askedARP is zero before the first.
	askedARP uint8
	askedPPI session.PPI
}

// packet is what a report tells of a packet.
type packet struct {
	qfi session.QFI
	ppi session.PPI
}

// acknowledge is step 2b of TS 23.502 4.2.3.3. It reports whether the session still exists.
func (s *step) acknowledge(r Report) bool {
	if !r.Continued {
		s.emit(Acknowledge{Ref: r.Ref, Released: s.ending()})
	}
	return !s.ending()
}

// downlinkData starts the network triggered service request, TS 23.502 4.2.3.3 step 2.
func (s *step) downlinkData(ev *DownlinkData) error {
	if ev.DSCP > 63 {
		return check.Invalid("DownlinkData: DSCP", ev.DSCP, "0 to 63")
	}
	// Some UPFs report without being asked to, and a report can be older than the forwarding.
	if !s.acknowledge(ev.Report) || s.cfg.N3Profile != BufferNotify || s.forwarding() {
		return nil
	}
	if s.hold.reason == restricted && s.cfg.KeepNotifying {
		s.lift()
	}
	if s.restingTreatment() == Drop && !s.cfg.UPFKeepsBuffer {
		return nil // the data is discarded, or is about to be
	}
	var ppi session.PPI
	if ev.HasDSCP && s.ctx.Type <= session.IPv4v6 { // for IP sessions only (TS 23.501 5.4.3.2)
		ppi = s.cfg.ppi(s.ctx.DNN, s.ctx.flow(ev.QFI).FiveQI, ev.DSCP)
	}
	if ppi.Set && !s.data.pending && !s.cfg.UPFKeepsBuffer && s.block.holdsBack(packet{s.ctx.flow(ev.QFI).QFI, ppi}) {
		s.discardData() // kept, it would hide the flow's next packet, which may be voice
		return nil
	}
	s.noteData(ev.QFI, ppi)
	return nil
}

func (s *step) wake(ev Wake) error {
	if s.ending() {
		return ErrReleased
	}
	if !s.forwarding() {
		s.noteData(ev.QFI, session.PPI{})
	}
	return nil
}

func (s *step) noteData(qfi session.QFI, ppi session.PPI) {
	d, flow := &s.data, s.ctx.flow(qfi)
	switch p := (packet{flow.QFI, ppi}); {
	case !d.pending, s.block.holdsBack(d.packet):
		d.pending, d.packet = true, p
	case p == d.packet, s.block.holdsBack(p):
	case flow.ARP.Outranks(s.ctx.flow(d.qfi).ARP):
		d.packet, d.other = p, d.packet
	case s.cfg.ResendOnPPIChange && ppi.Set && ppi != d.ppi:
		d.ppi = ppi
	default:
		d.other = p
	}
	if s.hold.reason == free && !s.outside() {
		s.upf.discard = false // it would take the new data with the old
	}
}

// wantsWaking reports whether the connection should come up for the network's sake.
func (c *Conn) wantsWaking() bool { return c.data.pending && c.hold.reason == free && !c.outside() }

// wakeUE is step 3a of TS 23.502 4.2.3.3, and the one place that sends the AMF a setup request.
func (s *step) wakeUE() {
	if s.an.exists() || s.releasing() || s.busy() {
		return
	}
	a, d, flow := &s.attempt, &s.data, s.ctx.flow(s.data.qfi)
	if s.block.stops(flow.ARP) || s.block.holdsBack(d.packet) {
		return
	}
	switch a.phase {
	case quiet:
	case asking, paging, stored:
		if flow.ARP.Priority >= d.askedARP && d.ppi == d.askedPPI {
			return
		}
		a.earlier = a.token
	default:
		return
	}
	d.askedARP, d.askedPPI = flow.ARP.Priority, d.ppi
	s.establishing = false
	s.moveTo = 0 // this request is for the session's own access
	a.ask(asking, s.newToken(), s.now.Add(s.cfg.answerWait()))
	s.emit(Transfer{
		Token: a.token, Context: s.ctx, N2: session.N2SetupRequest,
		ARP: flow.ARP, FiveQI: flow.FiveQI, PPI: d.ppi, ExtendedBuffering: s.cfg.ExtendedBuffering,
	})
}

// setupAnswered takes the AMF's word on a setup request: steps 3b, 3c and 5 of TS 23.502 4.2.3.3.
func (s *step) setupAnswered(r *session.TransferResult, do reaction) {
	a := &s.attempt
	earlier := a.earlier
	a.earlier = 0
	switch do {
	case awaitAN:
		a.enter(settingUp, s.now.Add(s.cfg.answerWait()))
	case awaitUE:
		a.enter(paging, s.now.Add(s.cfg.pagingWait()))
	case awaitAsync:
		a.enter(stored, s.now.Add(s.cfg.pagingWait()))
	case guard, outwait:
		if r.RetryAfter > 0 {
			s.retry(r.RetryAfter)
		} else {
			a.ask(guarding, 0, s.now.Add(a.guardTime(s.cfg, do)))
		}
	case yield:
		ours := s.data.askedARP // the last retry gives the data up, and this with it
		if earlier != 0 {
			a.ask(paging, earlier, s.now.Add(s.cfg.pagingWait())) // the request that is ongoing is our own
		} else {
			s.retry(0)
		}
		s.yield(r, ours)
	case repeat:
		s.retry(cmp.Or(r.RetryAfter, s.cfg.guard()))
	case doubt:
		s.retry(cmp.Or(r.RetryAfter, s.cfg.patience(a.retries)))
	case holdBack:
		a.end()
		s.holdBack(r.RetryAfter)
	case relocate:
		a.end()
		s.emit(Relocate{r.Cause})
		if s.countRetry() {
			s.keep(parked, r.RetryAfter)
		}
	default:
		a.end()
		s.notReached(r, do)
	}
}
