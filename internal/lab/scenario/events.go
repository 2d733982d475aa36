package scenario

import (
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

func always(f func(*sim.World)) func(*args) action {
	return func(*args) action { return event(f) }
}

func onSession(f func(*sim.World, session.ID)) func(*args) action {
	return func(a *args) action {
		id := a.session(a.next()).ID
		return event(func(w *sim.World) { f(w, id) })
	}
}

func either(off, on string, set func(*sim.World, bool)) func(*args) action {
	return func(a *args) action {
		value := a.second("value", a.next(), off, on)
		return event(func(w *sim.World) { set(w, value) })
	}
}

func parseANRelease(a *args) action {
	access, cause := a.access(), session.NGAPUserInactivity
	a.options(named(a, "cause", &cause, ngapCauses))
	return event(func(w *sim.World) { w.AN.Release(access, cause) })
}

func request(onNewConnection bool) func(*args) action {
	return func(a *args) action {
		const unset paging.ServiceType = 0xff
		access, kind := a.registered(a.access()), unset
		var wanted session.IDSet
		a.options(a.sessionList("sessions", &wanted), named(a, "type", &kind, serviceTypes))
		if kind == unset {
			if kind = paging.ServiceSignalling; wanted != 0 {
				kind = paging.ServiceData
			}
		}
		if onNewConnection {
			return event(func(w *sim.World) { w.UE.Reconnect(access, kind, wanted) })
		}
		return event(func(w *sim.World) { w.UE.ServiceRequest(access, kind, wanted) })
	}
}

func parseRegistration(a *args) action {
	var wanted session.IDSet
	a.options(a.sessionList("sessions", &wanted))
	return event(func(w *sim.World) { w.UE.UpdateRegistration(wanted) })
}

func parseAMFChange(a *args) action {
	var fails bool
	a.options(flag("fails", &fails))
	return event(func(w *sim.World) { w.AMF.Change(fails) })
}

func parseDownlink(a *args) action {
	s := a.session(a.next())
	d := sim.Downlink{Session: s.ID, Packets: 1}
	a.options(
		a.flowOf(&s, &d.QFI),
		option{"dscp=", func(v string) { d.DSCP, d.HasDSCP = session.DSCP(a.number("dscp", v, 0, 63)), true }},
		integer(a, "packets", &d.Packets, 1, MaxMessages))
	if a.packets += d.Packets; a.packets > MaxMessages {
		a.fail("%w: it has over a million packets", ErrTooLong)
	}
	return action{event: func(w *sim.World) { w.UPF.Downlink(d) }, packets: d.Packets}
}

// flowOf is the option that names one of a session's flows.
func (a *args) flowOf(s *sim.Session, qfi *session.QFI) option {
	return option{"qfi=", func(v string) {
		*qfi = a.qfi(v)
		if !slices.ContainsFunc(s.Flows, func(f session.Flow) bool { return f.QFI == *qfi }) {
			a.fail("session %v has no QFI %v; its flows are %v", s.ID, *qfi, s.Flows)
		}
	}}
}

func parseErrorIndication(a *args) action {
	s := a.session(a.next())
	var qfi session.QFI
	a.options(a.flowOf(&s, &qfi))
	return event(func(w *sim.World) { w.UPF.ErrorIndication(s.ID, qfi) })
}

func parseInactivity(a *args) action {
	a.hasInactivity = true
	return onSession((*sim.World).Inactivity)(a)
}

func parseSignalling(a *args) action {
	id, skip := a.session(a.next()).ID, false
	a.options(flag("skip-if-idle", &skip))
	return event(func(w *sim.World) { w.SMF.Signalling(id, skip) })
}

func parseMisses(a *args) action {
	n := uint8(a.number("count", a.next(), 0, sim.Forever-1))
	return event(func(w *sim.World) { w.UE.Silence(n) })
}

func parseProfile(a *args) action {
	var p paging.Profile
	a.options(
		a.toggle("mico", &p.MICO),
		a.span("periodic-update", &p.PeriodicUpdate),
		a.span("edrx-cycle", &p.EDRX.Cycle),
		a.span("edrx-window", &p.EDRX.Window),
		a.span("edrx-offset", &p.EDRX.Offset),
		a.toggle("high-priority", &p.HighPriority),
		a.toggle("nb-iot", &p.NBIoT),
		integer(a, "max-active", &p.MaxActive, 0, 2),
		named(a, "restriction", &p.Restriction, restrictions),
		a.sessionList("exempt", &p.Exempt))
	a.check(p.Validate())
	return event(func(w *sim.World) { w.AMF.SetProfile(p) })
}

func parseGNBRejects(a *args) action {
	cause := session.NGAPRadioResourcesNotAvailable
	a.options(named(a, "cause", &cause, ngapCauses))
	return event(func(w *sim.World) { w.AN.RejectSetup(cause) })
}

func parseUPFRejects(a *args) action {
	// The causes of rejection start with 64, "Request rejected" (TS 29.244 8.2.1).
	const rejected = 64
	cause := uint8(rejected)
	a.options(integer(a, "cause", &cause, rejected, 255))
	return event(func(w *sim.World) { w.UPF.RejectModification(cause) })
}

func parseAMFAnswers(a *args) action {
	r := session.TransferResult{Status: session.Status(a.number("status", a.next(), 200, 599))}
	word, general := a.next(), sim.GeneralCause("")
	if cause := sim.GeneralCause(strings.ToUpper(word)); slices.Contains(sim.GeneralCauses(), cause) {
		if general = cause; r.Status < 400 {
			a.fail("%s is an error, so it needs a status from 400 to 599", cause)
		}
	} else {
		r.Cause = choose(a, "cause", word, transferCauses, session.TransferCause.String)
	}
	a.options(a.span("retry-after", &r.RetryAfter), a.span("max-wait", &r.MaxWait))
	a.check(r.Validate())
	return event(func(w *sim.World) { w.AMF.AnswerTransfer(r, general) })
}

func parseSMFAnswers(a *args) action {
	status := session.Status(a.number("status", a.next(), 400, 599))
	return event(func(w *sim.World) { w.SMF.AnswerUpdate(status) })
}

func parseForgets(a *args) action {
	access := session.Access3GPP
	if len(a.words) > 0 {
		access = a.access()
	}
	return event(func(w *sim.World) { w.AN.Forget(access) })
}

func parseMessage(a *args) action {
	classes := []paging.Class{paging.ClassSMS, paging.ClassLPP, paging.ClassLCS, paging.ClassUEPolicy, paging.ClassNRPPa}
	class := choose(a, "class", a.next(), classes, func(c paging.Class) string {
		return strings.ToLower(strings.Replace(c.String(), "UPDP", "ue-policy", 1))
	})
	return event(func(w *sim.World) { w.AMF.Message(class) })
}
