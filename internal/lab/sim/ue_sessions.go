package sim

import (
	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/base/gsm"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// ueSession is what the UE has of a session that the network has created.
type ueSession struct {
	*sessionInfo
	awaitsAccept bool // it may never come
	gone         bool // by the release command, or in every node at once
	disowned     bool // it has said by a 5GSM STATUS that it lacks the session
	released     bool // in every node at once, so a late command is not answered

	access session.Access // where it takes the session to be; 3GPP access for a multi-access one
	flows  session.QFISet
	// acceptedWith is the tunnel that came with the last establishment accept.
	acceptedWith tunnel

	alwaysOn   bool
	indication alwayson.Indication // in the last accept or command that has reached it; it has no effect on what follows
}

func (s *ueSession) isActive() bool { return !s.awaitsAccept && !s.gone }

func (u *ue) add(s *sessionInfo, isEstablished bool) {
	added := ueSession{sessionInfo: s, awaitsAccept: !isEstablished, access: s.accesses()[0], flows: qfis(s.Flows)}
	if isEstablished {
		added.takeAccept(alwayson.AtEstablishment(false, s.AlwaysOn))
	}
	u.sessions, u.usedIDs = append(u.sessions, added), u.usedIDs.With(s.ID)
}

func (u *ue) session(id session.ID) *ueSession { return find(u.sessions, id) }

func (u *ue) access(id session.ID) session.Access { return u.session(id).access }

func (u *ue) flows(id session.ID) session.QFISet { return u.session(id).flows }

func (u *ue) release(id session.ID) { u.session(id).gone, u.session(id).released = true, true }

func (u *ue) hasDisowned(id session.ID) bool { return u.session(id).disowned }

// Established reports whether the UE has, or has had, a session.
func (u *ue) Established(id session.ID) bool {
	s := u.session(id)
	return s != nil && !s.awaitsAccept
}

// AlwaysOn reports whether the UE has a session as always-on. The session must exist, as for the methods that follow.
func (u *ue) AlwaysOn(id session.ID) bool { return u.session(id).alwaysOn && !u.session(id).gone }

// Indication returns the IE in the last accept or modification command that has reached the UE.
func (u *ue) Indication(id session.ID) alwayson.Indication { return u.session(id).indication }

// AskRelease has the UE ask for a session's release.
func (u *ue) AskRelease(id session.ID) {
	u.ask(id, u.access(id), draft{kind: gsm.ReleaseRequest, pti: releasePTI(id)})
}

// Move has the UE ask to bring a session to an access, if it is of a kind that can go there.
func (u *ue) Move(id session.ID, to session.Access) {
	if s := u.session(id); s.access != to && !s.MultiAccess && !s.LADN && !s.Pinned {
		u.ask(id, to, draft{kind: gsm.EstablishmentRequest, pti: establishmentPTI(id)})
	}
}

// ask sends a request about a session that the UE has.
func (u *ue) ask(id session.ID, a session.Access, request draft) {
	if !u.session(id).gone && u.isRegistered(a) {
		u.connect(a)
		u.uplink(id, a, request)
	}
}

// connect has an idle UE send a Service Request for signalling.
func (u *ue) connect(a session.Access) {
	if !u.an.Connected(a) {
		u.ServiceRequest(a, paging.ServiceSignalling, 0)
	}
}

func (u *ue) uplink(id session.ID, a session.Access, content draft) {
	h := header{Name: ULNASTransport, Session: id, Access: a, link: u.an.link(a), content: content}
	u.net.send(u.net.message(h, func(m *Message) error {
		relay := paging.Relay{Link: m.link, Ref: m.ref, Session: id, Kind: paging.KindUplink}
		if content.kind == gsm.EstablishmentRequest {
			relay.Kind = paging.KindMove
		}
		m.Text, m.amfEvent = content.String(), relay
		return m.readN1(content.bytes(id))
	}))
}

// bearerAdded has the UE take a session to be where its newest bearer is.
func (u *ue) bearerAdded(setup *Message) {
	s := u.session(setup.Session)
	if s.MultiAccess {
		return
	}
	s.access = setup.Access
	if setup.carries(gsm.EstablishmentAccept) {
		s.acceptedWith = u.an.tunnel(s.ID, s.access)
	}
}

// bearerReleased follows a release command. If that takes away a bearer which has crossed the UE's own move, the move stands.
func (u *ue) bearerReleased(id session.ID, a session.Access) {
	if s := u.session(id); a == s.access && u.accessOfAccept(s) == a.Other() {
		s.access = a.Other()
	}
}

// accessOfAccept returns where the bearer is that came with the last establishment accept, or zero if it is gone.
func (u *ue) accessOfAccept(s *ueSession) session.Access {
	if t := s.acceptedWith; !t.isZero() && t == u.an.tunnel(s.ID, t.access()) {
		return t.access()
	}
	return 0
}

// obey takes the 5GSM message in a message for the AN or the UE, if it has one.
func (u *ue) obey(m *Message) {
	command := m.n1
	if command == nil {
		return
	}
	if command.kind == gsm.EstablishmentReject || command.kind == gsm.EstablishmentRequest { // its own, returned
		u.giveUp(m.Session, "turned down")
		return
	}
	s := u.session(m.Session)
	switch {
	case s.released:
	case s.awaitsAccept: // it ignores all but the accept (TS 24.501 6.4.1.6 c)
		if command.kind == gsm.EstablishmentAccept && u.endEstablishment(s.ID) {
			s.awaitsAccept = false
			u.noteAlwaysOn(s, s.takeAccept(command.indication))
		}
	case u.plan.status != 0 && (command.kind == gsm.ReleaseCommand || command.kind == gsm.ModificationCommand && !s.isSetRightBy(command)):
		if u.plan.status == session.SMInvalidSessionID {
			s.gone, s.disowned = true, true
		}
		u.uplink(s.ID, m.Access, draft{kind: gsm.Status, pti: command.pti, cause: u.plan.status})
		u.plan.status = 0
	case command.kind == gsm.ReleaseCommand:
		s.gone = true
		u.uplink(s.ID, m.Access, draft{kind: gsm.ReleaseComplete, pti: command.pti})
	case s.gone:
	case command.kind == gsm.EstablishmentAccept: // of a move
		u.noteAlwaysOn(s, s.takeAccept(command.indication))
	case command.kind == gsm.ModificationCommand:
		u.obeyModification(s, m)
	}
}

// takeAccept is TS 24.501 6.4.1.3: without the IE the session is not always-on. It reports whether that is a change.
func (s *ueSession) takeAccept(i alwayson.Indication) (changed bool) {
	was := s.alwaysOn
	s.alwaysOn, s.indication = i == alwayson.Required, i
	return s.alwaysOn != was
}

// isSetRightBy reports whether a command lists the default flow, and so only sets the UE right. That is never the one
// which the driver has it refuse.
func (s *ueSession) isSetRightBy(command *sm) bool { return command.added.Has(s.defaultFlow()) }

// obeyModification is TS 24.501 6.3.2.3 and 6.3.2.4.
func (u *ue) obeyModification(s *ueSession, m *Message) {
	command, wasAlwaysOn := m.n1, s.alwaysOn
	s.indication = command.indication
	if u.plan.rejectsCommand && !s.isSetRightBy(command) {
		u.plan.rejectsCommand = false
		u.uplink(s.ID, m.Access, draft{kind: gsm.ModificationCommandReject, pti: command.pti, cause: session.SMInsufficientResources})
		return
	}
	s.flows = (s.flows | command.added) &^ command.removed
	if command.indication != alwayson.Absent {
		s.alwaysOn = command.indication == alwayson.Required
	}
	u.uplink(s.ID, m.Access, draft{kind: gsm.ModificationComplete, pti: command.pti})
	u.noteAlwaysOn(s, s.alwaysOn != wasAlwaysOn)
}

func (u *ue) noteAlwaysOn(s *ueSession, changed bool) {
	if changed {
		u.net.noteAlwaysOn(UE, s.ID, s.alwaysOn)
	}
}

func (t *transport) noteAlwaysOn(node Node, id session.ID, on bool) {
	t.note(Note, node, func() string { return line.Of("session", id.String(), "is", line.If(!on, "no longer"), "always-on") })
}
