package sim

import (
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file sends the NAS and NGAP messages that an AMF's actions call for. The judge reads each action first, and one that it
// refuses is not sent.

// allows records the judge's error, and reports whether there is none.
func (a *amf) allows(action paging.Action, err error) bool {
	if err != nil {
		a.w.must(fmt.Errorf("the AMF's action %v: %w", action, err))
	}
	return err == nil
}

// execute takes an action that names no payload.
func (a *amf) execute(action paging.Action) {
	w := a.w
	if !a.allows(action, w.Judge.checkAction(action)) {
		return
	}
	switch act := action.(type) {
	case paging.Page:
		a.pages++
		w.send(w.nas(Paging, 0, act, func() string {
			return line.Of(fmt.Sprintf("%d of %d", act.Attempt, act.Attempts),
				line.If(act.For == session.AccessNon3GPP, "for non-3gpp"), line.Field("priority", act.Priority))
		}))
	case paging.Notification:
		a.pages++
		w.send(w.nas(Notification, act.Link, act, func() string { return "for " + act.For.String() }))
	case paging.ServiceAccept:
		w.send(a.accept(act))
	case paging.ServiceReject:
		a.on(act.Access).request = nil
		w.send(w.nas(ServiceReject, act.Link, act, act.Cause.String))
	case paging.ReleaseLink:
		a.releaseLink(act.Link, act.Cause)
	case paging.ReachabilityReport:
		w.SMF.node.reportReachability(act.Session, upcnx.ReachabilityReport{Reachability: act.Reachability})
	case paging.ReleaseSession:
		w.note(Note, AMF, func() string { return "session " + act.Session.String() + " released: " + act.Reason.String() })
		w.Judge.blame(act.Session, AMF, act.Reason, act.Reason == paging.UnknownToSMF)
		w.releaseSession(act.Session)
	case paging.Handoff:
		a.takeOver(act.Context)
	}
}

func (a *amf) accept(act paging.ServiceAccept) *Message {
	a.on(act.Access).request = nil
	name := ServiceAccept
	if act.Registration {
		name = RegistrationAccept
	}
	return a.w.nas(name, act.Link, act, func() string {
		text := line.Field("not-activated", act.Reactivation.IDs)
		for id := range act.Reactivation.IDs.All() {
			text = line.Of(text, line.If(act.Causes[id] != 0, fmt.Sprint("#", uint8(act.Causes[id]))))
		}
		return text
	})
}

func (a *amf) releaseLink(link paging.Link, cause session.NGAPCause) {
	a.forgetLink(link)
	a.w.send(a.w.plain(header{Name: UEContextReleaseCommand, Access: accessOf(link), link: link, cause: cause}, nil))
}

// deliver passes on to the AN or the UE the payload that origin has brought.
func (a *amf) deliver(d paging.Deliver, origin *Message) {
	if a.allows(d, a.w.Judge.checkDelivery(d)) {
		c := a.on(d.Access)
		c.hasContext = c.hasContext || d.InitialContext
		a.w.send(a.delivery(d, origin))
	}
}

// deliveryNames is the NGAP message for each kind of container.
var deliveryNames = map[session.N2Type]Name{
	0:                                 DLNASTransport,
	session.N2SetupRequest:            ResourceSetup,
	session.N2ReleaseCommand:          ResourceRelease,
	session.N2ModifyRequest:           ResourceModify,
	session.N2ModifyConfirm:           ResourceModifyConfirm,
	session.N2ModifyIndicationFailure: ResourceModifyConfirm,
}

func (a *amf) delivery(d paging.Deliver, origin *Message) *Message {
	h := header{Name: deliveryNames[d.N2], Session: d.Session, Access: d.Access, link: d.Link, content: d, origin: origin}
	if d.Class == paging.ClassNRPPa {
		h.Name = NRPPaTransport
	}
	return a.w.message(h, func(m *Message) error {
		m.n1 = origin.n1
		if d.N2 != 0 {
			m.Containers, m.n2 = origin.Containers, origin.n2
		}
		switch m.Name {
		case ResourceSetup:
			m.Text = line.If(d.InitialContext, "with UE context")
		case ResourceModify:
			m.Text = line.Of(line.Field("flows", qfis(m.n2.flows)), line.Field("remove", m.n2.released))
		case ResourceRelease:
			m.Text = m.n2.cause.String()
		default:
			m.Text = line.Value(d.Class)
		}
		if m.n1 != nil {
			m.Text = line.Of(m.Text, m.n1.String())
		}
		return nil
	})
}

// setupIn returns one of the setup requests of an Initial Context Setup as a delivery.
func setupIn(c *paging.ContextSetup, id session.ID) paging.Deliver {
	return paging.Deliver{Link: c.Accept.Link, Ref: c.Setups[id], Session: id, Access: c.Accept.Access, N2: session.N2SetupRequest}
}

// setUpContext sends an accept and its setup requests as one message. origins are by session ID.
func (a *amf) setUpContext(c paging.ContextSetup, origins *[session.MaxID + 1]*Message) {
	if !a.allows(c, a.w.Judge.checkContextSetup(&c)) {
		return
	}
	a.on(c.Accept.Access).hasContext = true
	var parts []*Message
	for id := range c.Sessions.All() {
		parts = append(parts, a.delivery(setupIn(&c, id), origins[id]))
	}
	accept := a.accept(c.Accept)
	a.w.send(a.w.message(header{Name: InitialContextSetup, Access: c.Accept.Access, link: c.Accept.Link, content: c}, func(m *Message) error {
		m.Text = line.Of(accept.Name.String(), accept.Text, line.Field("sessions", c.Sessions))
		for _, setup := range parts {
			m.Containers = append(m.Containers, setup.Containers...)
		}
		m.parts = append(parts, accept)
		return nil
	}))
}

// reachedForOwnSignalling takes the answer to the Reach of ConfigurationUpdate.
func (a *amf) reachedForOwnSignalling(r paging.Reached, wish *Message) {
	a.w.Judge.settle(amfReply, wish.ref)
	switch {
	case r.Cause != 0:
		a.w.say(AMF, "no configuration update: "+r.Cause.String())
	case a.allows(r, a.w.Judge.checkLink(r.Link, r.Access)):
		a.w.send(a.w.plain(header{Name: ConfigurationUpdateCommand, Access: r.Access, link: r.Link}, nil))
	}
}
