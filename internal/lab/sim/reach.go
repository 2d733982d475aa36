package sim

import (
	"errors"
	"fmt"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// otherID stands for the network functions that have no session with the UE. They are on the SMF's line.
var otherID = session.NFID{0: 0x0f, 6: 0x40, 8: 0x80, 15: 1}

// Message has another network function send a transfer of that class. Its payload is a stand-in.
func (w *World) Message(class paging.Class) {
	w.send(w.message(header{Name: N1N2MessageTransfer, amf: w.amf.number, content: class}, func(m *Message) error {
		media, container := "5gnas", `"n1MessageContainer":{"n1MessageClass":%q,"nfId":"%v","n1MessageContent":{"contentId":"p"}}`
		if class == paging.ClassNRPPa {
			media = "ngap"
			container = `"n2InfoContainer":{"n2InformationClass":%q,"nrppaInfo":{"nfId":"%v","nrppaPdu":{"ngapData":{"contentId":"p"}}}}`
		}
		m.SBI = sbimsg.Message{ContentType: "multipart/related; boundary=b", Body: fmt.Appendf(nil,
			"--b\r\nContent-Type: application/json\r\n\r\n{"+container+`,"n1n2FailureTxfNotifURI":"http://nf.example/failures"}`+
				"\r\n--b\r\nContent-Type: application/vnd.3gpp.%s\r\nContent-Id: p\r\n\r\n\x00\r\n--b--\r\n", class.N11(), otherID, media)}
		read, err := sbimsg.ParseTransfer(m.SBI, m.ref)
		m.Text, m.amfEvent = class.String(), read.Event
		return err
	}))
}

// EnableReachability has another network function call EnableUEReachability.
func (w *World) EnableReachability() {
	w.send(w.message(header{Name: EnableUEReachability, amf: w.amf.number}, func(m *Message) (err error) {
		m.SBI = sbimsg.Message{ContentType: "application/json", Body: []byte(`{"reachability":"REACHABLE","extBufSupport":true}`)}
		m.amfEvent, err = sbimsg.ParseEnableReachability(m.SBI, m.ref)
		return err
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
	return w.message(answerTo(w.byRef(a.Ref), EnableUEReachabilityResponse, a), func(m *Message) (err error) {
		m.Text = line.Of(line.Value(a.Cause.Status()), line.Value(a.Cause), line.Field("max-wait", a.MaxWait))
		m.SBI, err = sbimsg.BuildReached(a)
		return err
	})
}

// LoseNAS makes the AN return the next DL NAS TRANSPORT as undelivered.
func (w *World) LoseNAS() { w.plan.losesNAS = true }

// InHandover reports whether the AN of an access is handing the UE over, and so would give that as its cause.
func (w *World) InHandover(a session.Access) bool { return w.radio(a).moving }

// returnNAS is TS 38.413 8.6.4.
func (w *World) returnNAS(m *Message) {
	h := header{Name: NASNonDelivery, Session: m.Session, Access: m.Access, link: m.link, origin: m.origin,
		cause: session.NGAPRadioConnectionLost}
	if w.InHandover(m.Access) {
		h.cause = session.NGAPIntraSystemHandover
	}
	w.plan.losesNAS = false
	w.send(w.plain(h, paging.NASNonDelivery{Ref: m.origin.ref, Session: m.Session, Cause: h.cause}))
}
