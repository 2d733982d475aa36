package upcnx

import (
	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// This file is the CN-initiated selective deactivation, TS 23.502 4.3.7. A trigger of step 1 calls deactivateAN.
// settleN4 then does step 4, and n2_release.go steps 5 to 9.
//
// Further triggers are the LADN's area (area.go), a non-allowed area (reachability.go), and a handover's target,
// after which steps 5 to 9 are skipped (handover_refusal.go). For a network slice's area the host sends Sleep.
//
// The AMF's Deactivate is another procedure, the AN Release of an_release.go.

// inactivity is the UPF's report that no data has passed. It spares an always-on session (TS 23.501 5.6.8).
func (s *step) inactivity(ev *Inactivity) error {
	if !s.acknowledge(ev.Report) {
		return nil
	}
	if s.state == Activated && s.an.hasTunnel() && !s.ctx.AlwaysOn {
		s.deactivateAN(session.NGAPUserInactivity)
	}
	return nil
}

// sleep is the host's own decision.
func (s *step) sleep() error {
	if s.lifecycle.isEnding() {
		return ErrReleased
	}
	s.deactivateAN(session.NGAPNormalRelease)
	if s.serviceRequest.hasData() {
		if s.muting.keepsData() {
			s.unmute() // it was for this data, and the UPF would keep the next without a report
		}
		s.giveUpData() // or it would bring the connection straight back
	}
	return nil
}

// errorIndication says that the AN does not know a tunnel. If that is one of the present ones, the SMF has the UPF buffer,
// releases the AN's resources, and sets them up again (TS 23.527 5.3.2.1).
func (s *step) errorIndication(ev *ErrorIndication) error {
	if err := ev.Tunnel.Validate(); err != nil {
		return check.In("ErrorIndication", err)
	}
	if !s.acknowledge(ev.Report) {
		return nil
	}
	if s.an.hasTunnel() && s.an.hasEnd(ev.Tunnel) {
		s.deactivateAN(session.NGAPTransportUnavailable)
		s.requestActivation(0)
	}
	return nil
}
