package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// nas returns a message to or from the UE. NAS is the hosts' to encode, so it travels as a value.
func (w *World) nas(name Name, link paging.Link, content fmt.Stringer, text func() string) *Message {
	return w.message(header{Name: name, Access: accessOf(link), link: link, content: content}, func(m *Message) error {
		m.Text = text()
		m.amfEvent, _ = content.(paging.Event)
		return nil
	})
}

func (w *World) page(a paging.Page) *Message {
	return w.nas(Paging, 0, a, func() string {
		return line.Of(fmt.Sprintf("%d of %d", a.Attempt, a.Attempts),
			line.If(a.For == session.AccessNon3GPP, "for non-3gpp"), line.Field("priority", a.Priority))
	})
}

func (w *World) notification(a paging.Notification) *Message {
	return w.nas(Notification, a.Link, a, func() string { return "for " + a.For.String() })
}

func listsText(l paging.Lists) string {
	return line.Of(line.Field("uplink", l.Uplink), line.Field("allowed", l.Allowed))
}

func (w *World) serviceRequest(r paging.ServiceRequest) *Message {
	return w.nas(ServiceRequest, r.Link, r, func() string { return line.Of(r.Type.String(), listsText(r.Lists)) })
}

func (w *World) registrationRequest(r paging.Registration) *Message {
	return w.nas(RegistrationRequest, r.Link, r, func() string { return listsText(r.Lists) })
}

func (w *World) serviceAccept(a paging.ServiceAccept) *Message {
	name := ServiceAccept
	if a.Registration {
		name = RegistrationAccept
	}
	return w.nas(name, a.Link, a, func() string {
		text := line.Field("not-activated", a.Reactivation.IDs)
		for id := range a.Reactivation.IDs.All() {
			text = line.Of(text, line.If(a.Causes[id] != 0, fmt.Sprint("#", uint8(a.Causes[id]))))
		}
		return text
	})
}

func (w *World) serviceReject(a paging.ServiceReject) *Message {
	return w.nas(ServiceReject, a.Link, a, a.Cause.String)
}
