package alwayson

// Policy is what the SMF wants for a session at the time of a message.
type Policy struct {
	// Enabled is the "always-on" setting of the DNN's profile.
	Enabled bool
	// URLLC says that the session has a QoS flow for URLLC once the message takes effect. That makes
	// it always-on whatever the profile says (TS 24.501 6.3.2.2).
	URLLC bool
}

func (p Policy) wanted() bool { return p.Enabled || p.URLLC }

// Status is the always-on state of one session. It is a small comparable value, and not safe for
// concurrent use. The zero Status is a session that is not always-on.
//
// The methods that take a *Stats count in it, unless it is nil. A released Status sends and counts
// nothing until it is established again.
type Status struct {
	current  facts
	next     facts // what holds once the UE completes the pending modification
	pending  bool
	released bool
}

// facts are what the UE and the SMF agree on.
type facts struct {
	on        bool
	requested bool // the UE's last word was that it wants always-on
	fromEPS   bool // began in EPS, and no UE-requested modification has succeeded yet
}

// Establish starts a session, and returns the indication for its ESTABLISHMENT ACCEPT
// (TS 24.501 6.4.1.3). It takes effect at once, since the UE sends no answer.
func (s *Status) Establish(r Request, p Policy, stats *Stats) Indication {
	indication := AtEstablishment(r.present(), p.wanted())
	s.become(Status{current: facts{on: p.wanted(), requested: r == Requested}}, stats)
	stats.countRequest(setupRequested, r, indication)
	stats.countIndication(setupAllowed, setupNotAllowed, indication)
	return indication
}

// ArriveFromEPS starts a session that began in EPS, which knows no always-on. The UE asks for it in
// its first modification (TS 24.501 6.4.2.2).
func (s *Status) ArriveFromEPS(stats *Stats) { s.become(Status{current: facts{fromEPS: true}}, stats) }

// ModifyByUE returns the indication for a MODIFICATION COMMAND that answers the UE's request, by the
// same rule as at establishment. That is mandatory for the first one after EPS (TS 24.501 6.3.2.2).
// The command takes the place of one that is pending.
func (s *Status) ModifyByUE(r Request, p Policy, stats *Stats) Indication {
	if s.released {
		return Absent
	}
	// The UE may have applied a pending command, so one in its place cannot be silent about a change.
	unsettled := s.pending && s.next.on != s.current.on
	indication := AtEstablishment(r.present() || unsettled, p.wanted())
	next := facts{on: indication == Required, requested: r == Requested}
	if indication == Absent && !s.current.fromEPS {
		next.on = s.current.on // only after EPS does the UE take a missing IE for a no (6.3.2.3)
	}
	if !r.present() {
		next.requested = s.current.requested
	}
	s.next, s.pending = next, true
	stats.countRequest(modifyRequested, r, indication)
	stats.countIndication(modifyAllowed, modifyNotAllowed, indication)
	return indication
}

// ModifyByNetwork returns the indication for a MODIFICATION COMMAND that the network starts. It is
// absent unless the policy differs from what the UE was last told (TS 24.501 8.3.9.5). The command
// takes the place of one that is pending.
func (s *Status) ModifyByNetwork(p Policy, stats *Stats) Indication {
	if s.released {
		return Absent
	}
	indication := Absent
	// The UE may have applied the pending command, so that counts as told too.
	if want := p.wanted(); want != s.current.on || s.pending && want != s.next.on {
		indication = AtEstablishment(true, want)
	}
	s.next, s.pending = s.current, true
	s.next.on = p.wanted()
	stats.countNetworkCommand(indication)
	return indication
}

// Complete commits the pending modification, on MODIFICATION COMPLETE. It reports whether AlwaysOn
// has changed. With none pending it does nothing.
func (s *Status) Complete(stats *Stats) (changed bool) {
	if !s.pending {
		return false
	}
	changed = s.next.on != s.current.on
	s.become(Status{current: s.next}, stats)
	return changed
}

// Abort forgets the pending modification, on MODIFICATION COMMAND REJECT or the last expiry of T3591.
// A UE that rejects a command drops its indication too (TS 24.501 6.3.2.4). One whose answer is lost has applied it,
// and is set right by [Status.Resynchronize].
func (s *Status) Abort() { s.next, s.pending = facts{}, false }

// Resynchronize returns the indication for a MODIFICATION COMMAND that sets the UE right, such as the one that answers
// upcnx.Resynchronize. The UE may have applied a command that was aborted, or missed one that was taken for complete, so
// this one says how the session is (TS 24.501 8.3.9.5). It changes nothing, and needs neither Complete nor Abort.
func (s *Status) Resynchronize(stats *Stats) Indication {
	if s.released {
		return Absent
	}
	indication := AtEstablishment(true, s.current.on)
	stats.countNetworkCommand(indication)
	return indication
}

// Release ends the session and takes it off the gauges. A second call does nothing.
func (s *Status) Release(stats *Stats) { s.become(Status{released: true}, stats) }

// become is the one place where a session turns on or off, so the gauges cannot drift.
func (s *Status) become(next Status, stats *Stats) {
	switch {
	case next.current.on && !s.current.on:
		stats.addSessions(1)
	case s.current.on && !next.current.on:
		stats.addSessions(-1)
	}
	*s = next
}

// AlwaysOn reports whether the session is always-on. A pending modification does not count.
func (s Status) AlwaysOn() bool { return s.current.on }

// Pending reports whether a modification waits for Complete or Abort.
func (s Status) Pending() bool { return s.pending }

// String returns "UE Requested", "Enabled" or "UE Requested & Enabled", or "" for a session that is
// neither.
func (s Status) String() string {
	switch {
	case s.current.requested && s.current.on:
		return "UE Requested & Enabled"
	case s.current.requested:
		return "UE Requested"
	case s.current.on:
		return "Enabled"
	}
	return ""
}
