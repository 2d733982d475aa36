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
	qfi     session.QFI // the flow with the best ARP among those reported
	ppi     session.PPI

	// What the last transfer carried. askedARP is zero before the first.
	askedARP uint8
	askedPPI session.PPI
}

// acknowledge is step 2b of TS 23.502 4.2.3.3. It reports whether the session still exists.
func (s *step) acknowledge(r Report) bool {
	if !r.Continued {
		s.emit(Acknowledge{Ref: r.Ref, Released: s.released})
	}
	return !s.released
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
	s.noteData(ev.QFI, ppi)
	return nil
}

func (s *step) wake(ev Wake) error {
	if s.released {
		return ErrReleased
	}
	if !s.forwarding() {
		s.noteData(ev.QFI, session.PPI{})
	}
	return nil
}

func (s *step) noteData(qfi session.QFI, ppi session.PPI) {
	d, flow := &s.data, s.ctx.flow(qfi)
	switch {
	case !d.pending, flow.ARP.Outranks(s.ctx.flow(d.qfi).ARP):
		d.pending, d.qfi, d.ppi = true, flow.QFI, ppi
	case s.cfg.ResendOnPPIChange:
		d.ppi = cmp.Or(ppi, d.ppi)
	}
	if s.hold.reason == free && !s.outside() {
		s.upf.discard = false // it would take the new data with the old
	}
}

// wantsWaking reports whether the connection should come up for the network's sake.
func (c *Conn) wantsWaking() bool { return c.data.pending && c.hold.reason == free && !c.outside() }

// wakeUE is step 3a of TS 23.502 4.2.3.3, and the one place that sends the AMF a setup request.
func (s *step) wakeUE() {
	if s.an.exists() || s.stale != 0 || s.busy() {
		return
	}
	a, d, flow := &s.attempt, &s.data, s.ctx.flow(s.data.qfi)
	if s.block.stops(flow.ARP) {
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
	case guard:
		if r.RetryAfter > 0 {
			s.retry(r.RetryAfter)
		} else {
			a.ask(guarding, 0, s.now.Add(s.cfg.guard()))
		}
	case yield:
		if earlier != 0 {
			a.ask(paging, earlier, s.now.Add(s.cfg.pagingWait())) // the request that is ongoing is our own
		} else {
			s.retry(0)
		}
		s.yield(r, s.data.askedARP)
	case repeat:
		s.retry(cmp.Or(r.RetryAfter, s.cfg.guard()))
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

// yield leaves the AMF to the request that it is paging for, whose priority is at least ours.
func (s *step) yield(r *session.TransferResult, ours uint8) {
	b := block{s.now.Add(cmp.Or(r.RetryAfter, s.cfg.block())), min(cmp.Or(r.HighestARP.Priority, ours), ours)}
	if s.block.stops(session.ARP{Priority: ours}) { // the answer to another transfer, which holds too
		b = block{max(b.until, s.block.until), min(b.level, s.block.level)}
	}
	s.block = b
}
