package sim

import (
	"errors"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// The network functions that have no session with the UE stand on the SMF's line, and only listen.

// Message has another network function send a transfer of that class.
func (w *World) Message(class paging.Class) {
	w.send(w.message(header{Name: N1N2MessageTransfer, amf: w.amf.number, content: class}, func(m *Message) error {
		m.Text, m.amfEvent = class.String(), paging.Transfer{Ref: m.ref, Class: class, N1: class != paging.ClassNRPPa}
		return nil
	}))
}

// EnableReachability has another network function call EnableUEReachability.
func (w *World) EnableReachability() {
	w.send(w.message(header{Name: EnableUEReachability, amf: w.amf.number}, func(m *Message) error {
		m.amfEvent = paging.EnableReachability{Ref: m.ref, ExtendedBuffering: true}
		return nil
	}))
}

// ConfigurationUpdate has the AMF's host ask for the UE on 3GPP access, for a command of its own.
func (w *World) ConfigurationUpdate() {
	w.say(AMF, "has a configuration update")
	wish := w.plain(header{Name: ConfigurationUpdateCommand}, nil)
	w.owe(reachAnswer, wish.ref)
	w.stepAMF(paging.Reach{Ref: wish.ref, Access: session.Access3GPP})
}

func (w *World) reached(a paging.Reached) {
	w.settle(reachAnswer, a.Ref)
	switch {
	case a.Cause == 0 && a.Link != w.amf.links[a.Access-1]:
		w.must(errors.New("the UE is said to be reached on a connection that has ended"))
	case w.byRef(a.Ref).Name == EnableUEReachability:
		w.send(w.reachabilityResponse(a))
	case a.Cause == 0:
		w.send(w.plain(header{Name: ConfigurationUpdateCommand, Access: a.Access, link: a.Link}, nil))
	default:
		w.say(AMF, "no configuration update: "+a.Cause.String())
	}
}

func (w *World) reachabilityResponse(a paging.Reached) *Message {
	return w.message(answerTo(w.byRef(a.Ref), EnableUEReachabilityResponse, a), func(m *Message) error {
		m.Text = line.Of(line.Value(a.Cause.Status()), line.Value(a.Cause), line.Field("max-wait", a.MaxWait))
		return nil
	})
}

// LoseNAS makes the AN return the next DL NAS TRANSPORT as undelivered.
func (w *World) LoseNAS() { w.plan.losesNAS = true }

// returnNAS is TS 38.413 8.6.4.
func (w *World) returnNAS(m *Message) {
	h := header{Name: NASNonDelivery, Session: m.Session, Access: m.Access, link: m.link, origin: m.origin,
		cause: session.NGAPRadioConnectionLost}
	if w.radio(m.Access).moving {
		h.cause = session.NGAPIntraSystemHandover
	}
	w.plan.losesNAS = false
	w.send(w.plain(h, paging.NASNonDelivery{Ref: m.origin.ref, Session: m.Session, Cause: h.cause}))
}
