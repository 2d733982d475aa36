package sim

import (
	"errors"
	"slices"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// This file is what the hosts of AMF and SMF do in a PDU Session Establishment, TS 23.502 4.3.2.2.1. The UE's part is in
// ue_establishment.go.
//
// Create SM Context, its response and the N4 Session Establishment take effect at once. The accept and all that follows
// travel as any other message.

// amfEstablishes is steps 2 and 3: the AMF has the UE's request for a new session.
func (w *World) amfEstablishes(request *Message) {
	if request.link != w.amf.links[request.Access-1] {
		return // the connection has ended
	}
	w.stepAMF(paging.UplinkNAS{})
	s := *request.n1.newSession
	s.AlwaysOn = w.alwaysOn.enabled.Has(s.ID)
	admitted, err := admit(s, w.amf.nonAllowed, w.amf.outside)
	var reject *session.Reject
	if err != nil && !errors.As(err, &reject) {
		w.must(err)
		return
	}

	create := header{Name: CreateSMContext, Session: s.ID, origin: request}
	response := header{Name: CreateSMContextResponse, Session: s.ID, origin: request}
	switch {
	case reject == nil:
		w.atOnce(create, request.Text)
		w.atOnce(response, "201")
		w.smfEstablishes(s, admitted, request)
	case reject.SM != 0: // step 5
		w.atOnce(create, request.Text)
		w.atOnce(response, "403 "+reject.Problem.String())
		w.turnDown(request, sm{kind: establishmentReject, cause: reject.SM})
	default: // the AMF returns the UE's own message (TS 24.501 5.4.5.3.2)
		w.turnDown(request, sm{kind: establishmentRequest, notForwarded: reject.MM})
	}
}

// atOnce shows a message that takes no time, and that the hosts encode by themselves.
func (w *World) atOnce(h header, text string) {
	h.content = words(text)
	m := w.message(h, func(m *Message) error {
		m.Text = text
		return nil
	})
	w.log(Sent, m)
	w.log(Arrived, m)
}

// words is the content of a message that has nothing but its text.
type words string

func (s words) String() string { return string(s) }

// turnDown answers a request for a session that the network has not created.
func (w *World) turnDown(request *Message, answer sm) {
	h := header{Name: DLNASTransport, Session: request.Session, Access: request.Access, link: request.link, content: answer, origin: request}
	w.send(w.message(h, func(m *Message) error {
		m.Text, m.n1 = answer.String(), &answer
		return nil
	}))
}

// smfEstablishes is steps 10 and 11: the SMF sets the N4 session up, and sends the accept with the setup request.
func (w *World) smfEstablishes(s Session, admitted session.Session, request *Message) {
	if err := w.addLegs(s, admitted); err != nil {
		w.must(err)
		return
	}
	w.say(UPF, "creates session "+s.ID.String())
	w.each(s.ID, func(l *leg) {
		l.awaitsAccept, l.upf.treatment = true, w.cfg.SMF.N3Profile
	})
	l := w.primary(s.ID)
	w.stepAMF(paging.SessionAdded{Session: l.atAMF()}) // the AMF learns of a second leg when its AN sets that up
	l.smf.establishing = true
	if w.guestSMF != nil {
		w.guestSMF.create(s, admitted, request.N1)
		return
	}

	asked, err := readSM(request.N1, s.ID)
	if err != nil {
		w.must(err)
		return
	}
	accept := sm{kind: establishmentAccept, pti: asked.pti}
	w.withAlwaysOnStats(func(stats *alwayson.Stats) {
		accept.indication = l.smf.alwaysOn.status.Establish(asked.request, w.alwaysOnPolicy(s.ID), stats)
	})
	// The transfer is the host's own, so it has no token.
	ctx := l.smf.conn.Context()
	w.send(w.transfer(l, upcnx.Transfer{
		Context: ctx, Message: w.keep(s.ID, accept), N2: session.N2SetupRequest, ARP: ctx.Flows[0].ARP, FiveQI: ctx.Flows[0].FiveQI,
	}))
	w.stepSMF(l, upcnx.Establish{})
}

// isAboutAccept reports whether a message is the AMF's word on the transfer that smfEstablishes has sent.
func (m *Message) isAboutAccept() bool {
	isOutcome := m.Name == N1N2MessageTransferResponse || m.Name == N1N2TransferFailure
	return isOutcome && m.txn == 0 && m.origin.n1 != nil
}

// acceptAnswered is step 18 if the AMF has not taken the accept, or has failed to deliver it. The release has no command
// for the UE, which has no session to release.
func (w *World) acceptAnswered(l *leg, m *Message) {
	answer, isAnswer := m.smfEvents[0].(upcnx.TransferAnswer)
	if isAnswer && answer.Result.Status.OK() {
		return
	}
	if l.smf.establishing && !l.closing && !l.released {
		w.say(SMF, "host: gives the establishment up")
		w.start(l, upcnx.ReleaseSession{})
	}
}

// endEstablishment follows the first tunnel. A multi-access session then gets its second (TS 23.502 4.22.2.1).
func (w *World) endEstablishment(l *leg) {
	l.smf.establishing = false
	w.each(l.id, func(other *leg) {
		if other != l && !other.closing && !other.smf.conn.Released() {
			w.afterwards(other, upcnx.Wake{})
		}
	})
}

// isRefusedByAN reports whether an action ends a session whose first setup the AN has refused (step 15).
func (l *leg) isRefusedByAN(action upcnx.Action) bool {
	released, ok := action.(upcnx.Released)
	return ok && (released.Reason == upcnx.NotEstablished || released.Reason == upcnx.SecurityNotMet && l.smf.establishing)
}

// addReject puts an establishment reject into the reply of a step in which the AN has refused the session
// (TS 24.501 6.4.1.7 e).
func (w *World) addReject(l *leg, actions []upcnx.Action) {
	if !slices.ContainsFunc(actions, l.isRefusedByAN) {
		return
	}
	for i, action := range actions {
		if reply, ok := action.(upcnx.Reply); ok {
			reply.Message = w.keep(l.id, sm{kind: establishmentReject, pti: establishmentPTI(l.id), cause: session.SMInsufficientResources})
			actions[i] = reply
		}
	}
}

// establishmentRefused is step 18 after the AN's refusal: the N4 session goes, and the AMF is notified.
func (w *World) establishmentRefused(l *leg) {
	w.each(l.id, func(l *leg) {
		l.deleteAtUPF()
		w.afterwards(l, upcnx.Release{})
	})
	w.send(w.statusNotify(l.id))
}
