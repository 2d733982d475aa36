package scenario

import (
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// The values that a scenario can name. Their names are those of their String methods.
var (
	accesses     = between(session.Access3GPP, session.AccessNon3GPP)
	serviceTypes = between(paging.ServiceSignalling, paging.ServiceElevatedSignalling)
	restrictions = between(paging.Unrestricted, paging.RestrictAllButVoiceAndListed)
	treatments   = []upcnx.Treatment{upcnx.BufferNotify, upcnx.Buffer, upcnx.Drop, upcnx.Forward}

	transferCauses = slices.DeleteFunc(between[session.TransferCause](0, 255),
		func(c session.TransferCause) bool { return c.Validate() != nil })

	ngapCauses = []session.NGAPCause{
		session.NGAPUnspecified, session.NGAPReleaseByCore, session.NGAPUserInactivity,
		session.NGAPRadioConnectionLost, session.NGAPRadioResourcesNotAvailable,
		session.NGAPMultipleSessionInstances, session.NGAPVoiceFallback, session.NGAPIntegrityNotPossible,
		session.NGAPConfidentialityNotPossible, session.NGAPRedirection, session.NGAPSliceResourcesNotAvailable,
		session.NGAPIntegrityRateExceeded, session.NGAPCoreDetectedMobility, session.NGAPTransportUnavailable,
		session.NGAPNormalRelease, session.NGAPDeregister, session.NGAPNoUserPlaneResources,
		session.NGAPXnHandover, session.NGAPIntraSystemHandover, session.NGAPUEContextTransfer,
	}
)

func between[T ~uint8](first, last T) (values []T) {
	for v := int(first); v <= int(last); v++ {
		values = append(values, T(v))
	}
	return values
}

func (a *args) access() session.Access {
	return choose(a, "access", a.next(), accesses, session.Access.String)
}

// registered checks that the UE is registered on an access.
func (a *args) registered(access session.Access) session.Access {
	if access == session.AccessNon3GPP && !a.non3GPP {
		a.fail(`the UE is not registered on non-3gpp; put "register non-3gpp" first`)
	}
	return access
}

func (a *args) id(word string) session.ID {
	return session.ID(a.number("session ID", word, 1, int(session.MaxID)))
}

// session reads the session that the line is about.
func (a *args) session(word string) sim.Session {
	s := a.declared(word)
	a.subject = s.ID
	return s
}

// declared returns the session with that ID, which an earlier line must have set up or asked for.
func (a *args) declared(word string) sim.Session {
	id := a.id(word)
	if a.sessions[id].ID == 0 {
		var known session.IDSet
		for _, s := range a.sessions {
			known = known.With(s.ID)
		}
		a.fail("unknown session %v; the session lines so far set up %v", id, known)
	}
	return a.sessions[id]
}

func (a *args) sessionList(name string, ids *session.IDSet) option {
	return option{name + "=", func(v string) {
		for word := range strings.SplitSeq(v, ",") {
			*ids = ids.With(a.declared(word).ID)
		}
	}}
}

func (a *args) qfi(word string) session.QFI { return session.QFI(a.number("QFI", word, 1, 63)) }

// message reads the name of a message that can be under way, and that this fault can befall unless it is zero.
func (a *args) message(fault sim.Faults) sim.Name {
	names := slices.DeleteFunc(sim.Names(), func(n sim.Name) bool { return !n.Travels() || fault != 0 && !n.Suffers(fault) })
	return choose(a, "message", a.next(), names, sim.Name.String)
}

// leg checks that a session has a connection of its own on an access.
func (a *args) leg(s sim.Session, word string) session.Access {
	if !s.MultiAccess {
		a.fail("session %v is not multi-access, so it has no leg %s", s.ID, quote(word))
	}
	return choose(a, "leg", word, accesses, session.Access.String)
}

// qfis reads a list such as "1,2".
func (a *args) qfis(list string) (set session.QFISet) {
	for word := range strings.SplitSeq(list, ",") {
		set = set.With(a.qfi(word))
	}
	return set
}
