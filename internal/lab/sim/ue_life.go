package sim

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// AskModification has the UE ask for changes, which the SMF's host grants.
func (w *World) AskModification(id session.ID, changes upcnx.Changes, alwaysOn alwayson.Request) {
	request := sm{kind: modificationRequest, request: alwaysOn, changes: w.canonicalChanges(&changes)}
	if request.pti = w.pti(request.changes); w.guestSMF == nil || w.guestSMF.grant(id, request) {
		w.ask(id, w.primary(id).ueAccess, request)
	}
}

// AskRelease has the UE ask for a session's release.
func (w *World) AskRelease(id session.ID) {
	w.ask(id, w.primary(id).ueAccess, sm{kind: releaseRequest})
}

// Move has the UE ask to bring a session to an access, if it is of a kind that can go there.
func (w *World) Move(id session.ID, to session.Access) {
	if l := w.primary(id); l.ueAccess != to && !l.MultiAccess && !l.LADN && !l.Pinned {
		w.ask(id, to, sm{kind: establishmentRequest, pti: establishmentPTI(id)})
	}
}

// RejectCommand makes the UE reject the next modification command.
func (w *World) RejectCommand() { w.plan.ueRejects = true }

// ask sends a request. An idle UE connects first.
func (w *World) ask(id session.ID, a session.Access, request sm) {
	if l := w.primary(id); l.released || l.ueGone || !w.ue.registered[a-1] {
		return
	}
	if !w.Connected(a) {
		w.must(w.ServiceRequest(a, paging.ServiceSignalling, 0))
	}
	w.uplink(id, a, request)
}

func (w *World) uplink(id session.ID, a session.Access, content sm) {
	h := header{Name: ULNASTransport, Session: id, Access: a, link: w.radio(a).link, content: content}
	w.send(w.message(h, func(m *Message) error {
		relay := paging.Relay{Link: m.link, Ref: m.ref, Session: id, Kind: paging.KindUplink}
		if content.kind == establishmentRequest {
			relay.Kind = paging.KindMove
		}
		m.Text, m.amfEvent, m.n1, m.N1 = content.String(), relay, &content, content.bytes(id)
		return nil
	}))
}

// ueGetsBearer has the UE take a session to be where its newest bearer is.
func (l *leg) ueGetsBearer(setup *Message) {
	l.ueAccess = setup.Access
	if setup.origin.carries(establishmentAccept) {
		l.acceptedWith = l.teids[l.ueAccess-1]
	}
}

// ueLosesBearer follows a release command. If that takes away a bearer which has crossed the UE's own move, the move stands.
func (l *leg) ueLosesBearer(a session.Access) {
	l.teids[a-1] = 0
	if a == l.ueAccess && l.hasBearerOfAcceptElsewhere() {
		l.ueAccess = a.Other()
	}
}

// hasBearerOfAccept reports whether the bearer that came with the last establishment accept is still there.
func (l *leg) hasBearerOfAccept() bool {
	return l.acceptedWith != 0 && slices.Contains(l.teids[:], l.acceptedWith)
}

// hasBearerOfAcceptElsewhere reports whether it is there, on the access where the UE does not take the session to be.
func (l *leg) hasBearerOfAcceptElsewhere() bool {
	return l.acceptedWith != 0 && l.acceptedWith == l.teids[l.ueAccess.Other()-1]
}

// ueObeys takes the 5GSM command that a message for the AN or the UE carries, if it has one.
func (w *World) ueObeys(m *Message) {
	command := cmp.Or(m.n1, m.origin.n1)
	if command == nil {
		return
	}
	if command.kind == establishmentReject || command.notForwarded != 0 {
		w.ueGivesUp(m.Session, "turned down")
		return
	}
	l := w.primary(m.Session)
	wasAlwaysOn := l.ueAlwaysOn.on
	switch {
	case l.released:
	case l.awaitsAccept && command.kind == establishmentAccept:
		w.ueAccepted(l.id, command)
	case l.awaitsAccept: // TS 24.501 6.4.1.6 c
	case command.kind == releaseCommand:
		w.each(l.id, func(l *leg) { l.ueGone = true })
		w.uplink(l.id, m.Access, sm{kind: releaseComplete})
	case l.ueGone:
	case command.kind == establishmentAccept:
		l.ueAlwaysOn.takeAccept(command.indication)
	case command.kind != modificationCommand:
	case w.plan.ueRejects && command.changes != nil:
		w.plan.ueRejects = false
		l.ueAlwaysOn.rejectCommand(command.indication)
		w.uplink(l.id, m.Access, sm{kind: modificationReject})
	default:
		l.ueFlows = (l.ueFlows | command.add) &^ command.remove
		l.ueAlwaysOn.takeCommand(command.indication)
		w.uplink(l.id, m.Access, sm{kind: modificationComplete})
	}
	if l.ueAlwaysOn.on != wasAlwaysOn {
		w.noteAlwaysOn(UE, l.id, l.ueAlwaysOn.on)
	}
}
