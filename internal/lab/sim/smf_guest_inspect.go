package sim

import (
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file tells the judge of a guest SMF, as far as that tells of itself.

func (p *SMFPort) offers(c Capability) error {
	has := map[Capability]bool{
		Inspection:          p.guest.Inspect != nil,
		Creation:            p.guest.Create != nil,
		AlwaysOnNegotiation: p.guest.SetAlwaysOn != nil,
		DataForwarding:      p.guest.UseDataForwarding != nil,
		DualConnectivity:    p.guest.UseDualConnectivity != nil,
		InactivityTimers:    p.isConfigured || p.setsInactivityTimer,
	}
	if !has[c] {
		return lacks{SMF, string(c)}
	}
	return nil
}

func (p *SMFPort) handicap() error { return p.missed }

func (p *SMFPort) inspect(id session.ID, leg session.Access) (v View) {
	if p.guest.Inspect != nil {
		p.w.must(p.try("Inspect", func() error {
			v = p.guest.Inspect(id, leg)
			return nil
		}))
	}
	return v
}

func (p *SMFPort) alwaysOn(id session.ID) (on bool) {
	p.w.must(p.try("AlwaysOn", func() error {
		on = p.guest.AlwaysOn(id)
		return nil
	}))
	return on
}

// spareFlows are all: a guest does not say which flows it has dropped, and has yet to take from the AN and the UE.
func (*SMFPort) spareFlows(session.ID, session.Access) session.QFISet { return ^session.QFISet(0) }

func (p *SMFPort) isMuted(id session.ID, leg session.Access) bool {
	_, waits := p.guest.Deadline()
	treatment := p.w.UPF.treatment(id, leg)
	return waits && p.w.Judge.isLive(id) && (treatment == upcnx.Drop || treatment == upcnx.Buffer)
}

// The inside of a guest is its own affair.

func (*SMFPort) isSpent(*Message) bool                        { return false }
func (*SMFPort) audit() error                                 { return nil }
func (*SMFPort) auditAtRest(session.ID, session.Access) error { return nil }
