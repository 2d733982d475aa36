package sim

import (
	"errors"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// contextSetup sends an accept and its setup requests as one message.
func (w *World) contextSetup(a paging.ContextSetup) {
	link, access := a.Accept.Link, a.Accept.Access
	if link != w.amf.links[access-1] || link == w.amf.contexts[access-1] {
		w.must(errors.New("an Initial Context Setup goes to a connection that has ended, or has had one"))
	}
	w.amf.contexts[access-1] = link
	var parts []*Message
	for id := range a.Sessions.All() {
		setup := paging.Deliver{Link: link, Ref: a.Setups[id], Session: id, Access: access, N2: session.N2SetupRequest}
		w.checkDelivery(setup)
		parts = append(parts, w.delivery(setup))
	}
	accept := w.serviceAccept(a.Accept)
	w.send(w.message(header{Name: InitialContextSetup, Access: access, link: link, content: a}, func(m *Message) error {
		m.Text = line.Of(accept.Name.String(), accept.Text, line.Field("sessions", a.Sessions))
		for _, setup := range parts {
			m.Containers = append(m.Containers, setup.Containers...)
		}
		m.parts = append(m.parts, parts...)
		m.parts = append(m.parts, accept)
		return nil
	}))
}

// CountsAs returns a message's name, and those of the messages whose work it does.
func (m *Message) CountsAs() []Name {
	names := []Name{m.Name}
	for _, part := range m.parts {
		names = append(names, part.Name)
	}
	if m.Name == ResourceSetup && m.createsContext() {
		names = append(names, InitialContextSetup)
	}
	return names
}

func (m *Message) createsContext() bool {
	d, _ := m.content.(paging.Deliver)
	return m.Name == InitialContextSetup || d.InitialContext
}

// FailContext makes the AN refuse the next Initial Context Setup.
func (w *World) FailContext() { w.plan.failsContext = true }

// refusesContext fails an Initial Context Setup if that is planned. It reports whether the AN has no context
// for that reason, and so can do nothing about a session.
func (w *World) refusesContext(m *Message) bool {
	r := w.radio(m.Access)
	if w.plan.failsContext && m.createsContext() {
		const cause = session.NGAPRadioResourcesNotAvailable
		w.plan.failsContext, r.refused = false, true
		w.send(w.plain(header{Name: InitialContextSetupFailure, Access: m.Access, link: m.link, cause: cause},
			paging.ContextSetupFailed{Link: m.link, Cause: cause}))
	}
	return r.refused
}

func (w *World) createContext(m *Message) {
	w.radio(m.Access).hasContext = true
	for _, part := range m.parts {
		if part.Name == ResourceSetup {
			w.setUp(part)
		} else {
			w.ueReceives(part)
		}
	}
}
