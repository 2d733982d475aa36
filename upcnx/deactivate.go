package upcnx

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// deactivate is the AN release, TS 23.502 4.2.6 steps 5 to 7.
func (s *step) deactivate(ev *Deactivate) error {
	if ok, err := s.receive("Deactivate", &ev.Request, ev.Cause.Validate()); !ok {
		return err
	}
	if s.deactivatedElsewhere(ev) {
		return nil
	}
	s.await(&ev.Request, deactivation)
	if s.closing && s.stale != 0 {
		s.changeAN()
	}
	if s.an.exists() && !ev.Unsure && !keepsGBR(ev.Cause) {
		s.releaseFlows(s.ctx.gbrFlows())
	}
	s.dropTunnel()
	s.handover = handover{}
	if s.attempt.phase.activates() {
		s.restart() // the setup request, even a stored one, may have gone to the connection that has ended
	}
	if ev.Unsure {
		s.stale = cmp.Or(s.stale, session.NGAPReleaseByCore)
		s.unanswered(0)
	} else {
		s.moveTo, s.connected = 0, false
		s.releasedByAN()
	}
	return nil
}

// keepsGBR lists the causes of an AN release that preserve GBR flows (TS 23.502 4.2.6 step 6a; for
// voice fallback 4.13.6.1).
func keepsGBR(cause session.NGAPCause) bool {
	switch cause {
	case session.NGAPUserInactivity, session.NGAPRedirection, session.NGAPVoiceFallback,
		session.NGAPCoreDetectedMobility:
		return true
	}
	return false
}

// inactivity starts the selective deactivation of TS 23.502 4.3.7, which spares an always-on session
// (TS 23.501 5.6.8).
func (s *step) inactivity(ev *Inactivity) error {
	if s.acknowledge(ev.Report) && s.state == Activated && s.an.exists() && !s.ctx.AlwaysOn {
		s.deactivateAN(session.NGAPUserInactivity)
	}
	return nil
}

func (s *step) sleep() error {
	if s.ending() {
		return ErrReleased
	}
	s.deactivateAN(session.NGAPNormalRelease)
	if s.data.pending {
		s.giveUp()
	}
	return nil
}

// errorIndication is TS 23.527 5.3.2.1: buffer, release, and set up again.
func (s *step) errorIndication(ev *ErrorIndication) error {
	if err := ev.Tunnel.Validate(); err != nil {
		return check.In("ErrorIndication", err)
	}
	if s.acknowledge(ev.Report) && s.an.exists() && ev.Tunnel.Matches(s.an.unpack()) {
		s.deactivateAN(session.NGAPTransportUnavailable)
		s.noteData(0, session.PPI{})
	}
	return nil
}

// deactivateAN takes down what the AN holds or is setting up. The UPF stops first, and then releaseAN
// sends the command (TS 23.502 4.3.7 steps 2 to 5).
func (s *step) deactivateAN(cause session.NGAPCause) {
	if s.an.exists() || s.attempt.phase == settingUp {
		s.stale = cmp.Or(s.stale, cause)
	}
	s.dropTunnel()
	s.attempt.endActivation()
}

// releaseResponse is step 9 of TS 23.502 4.3.7. A command can be slow, so it may have hit a later
// tunnel than the one that it was meant for; then that one is gone. Without a command it only carries usage
// data (TS 29.502 5.2.2.3.2.3).
func (s *step) releaseResponse(ev *ReleaseResponse) error {
	if ok, err := s.receive("ReleaseResponse", &ev.Request, nil); !ok {
		return err
	}
	if s.vacated(ev.Access) || s.hasLeft(ev.Access) {
		s.emit(Reply{Ref: ev.Ref, Status: 204})
		return nil
	}
	if s.an.exists() && !s.command.stray {
		s.emit(Reply{Ref: ev.Ref, Status: 200, State: s.upState()})
		return nil
	}
	s.command.stray = false
	s.await(&ev.Request, deactivation)
	s.dropTunnel()
	if s.command.phase == askingRelease && s.command.target == 0 && s.wantsWaking() {
		// This may answer an earlier command. A setup request could overtake the last, and lose its tunnel to it.
		s.stale, s.command.stray = 0, true
	} else {
		s.releasedByAN()
	}
	return nil
}

func (s *step) releaseIntermediateUPF() {
	if s.ctx.N9 == OwnUPF && s.cfg.ReleaseIntermediateUPF && !s.released {
		s.edit().N9 = NoN9
		s.emit(ReleaseIntermediateUPF{})
	}
}
