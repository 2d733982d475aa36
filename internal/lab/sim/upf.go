package sim

import (
	"cmp"
	"slices"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// upf is the UPF. This file has its side of N4, upf_packets.go the user plane, and upf_reports.go what it reports.
type upf struct {
	net   *transport
	an    *an
	judge *judge

	sessions  []upfSession
	answers   []answer
	reports   []report // that it repeats until they are answered
	sequence  uint32   // of the last report
	plan      uint8    // the cause for the next modification; zero accepts it
	discarded int
}

// upfSession is a PFCP session.
//
// Invariant: a deleted one drops all packets, whatever its rules say, and has none buffered.
type upfSession struct {
	*sessionInfo
	rules    *upfmodel.Rules
	smfSEID  uint64
	deleted  bool
	monitors bool // its inactivity timer runs (TS 29.244 5.11.2)
	buffers  [2]buffer
	marked   []session.Tunnel // the ends on which it has sent an end marker; never changed in place
}

// answer is the cause that a modification has got. If the request comes again it gets the same, and is not applied again
// (TS 29.244 6.4).
type answer struct {
	request *Message
	cause   uint8
}

// The causes of PFCP (TS 29.244 8.2.1).
const (
	causeAccepted    = 1
	causeNotFound    = 65
	causeRuleFailure = 73
	causeNoResources = 75
)

// applyActions is the Apply Action of each treatment.
var applyActions = [...]upfmodel.Action{
	upcnx.BufferNotify: upfmodel.BUFF | upfmodel.NOCP, upcnx.Buffer: upfmodel.BUFF, upcnx.Drop: upfmodel.DROP, upcnx.Forward: upfmodel.FORW,
}

// treatmentOf is the reverse. DROP with NOCP is the vendor's way to discard what is buffered, and go on notifying.
func treatmentOf(action upfmodel.Action) upcnx.Treatment {
	switch {
	case action&upfmodel.FORW != 0:
		return upcnx.Forward
	case action&upfmodel.NOCP != 0:
		return upcnx.BufferNotify
	case action&upfmodel.BUFF != 0:
		return upcnx.Buffer
	}
	return upcnx.Drop
}

// establish is the N4 Session Establishment. A FAR forwards if its AN has a tunnel, and else does as for an idle session.
func (u *upf) establish(s *sessionInfo, h Handles) {
	start := upfmodel.Start{DefaultFlow: s.defaultFlow(), PDRs: h.PDRs, FlowFARs: h.FlowFARs, Uplink: s.uplink()}
	for _, a := range s.accesses() {
		far := upfmodel.FAR{ID: h.FARs[a], Action: applyActions[u.net.cfg.SMF.N3Profile], Destination: upfmodel.Access}
		if t := u.an.tunnel(s.ID, a); !t.isZero() {
			far.Action, far.Tunnel = upfmodel.FORW, t.onWire()
		}
		start.FARs = append(start.FARs, far)
	}
	u.sessions = append(u.sessions, upfSession{sessionInfo: s, rules: upfmodel.NewRules(start), smfSEID: h.SEID, monitors: h.InactivityTimer})
}

func (u *upf) session(id session.ID) *upfSession { return find(u.sessions, id) }

func (u *upf) rules(id session.ID) *upfmodel.Rules { return u.session(id).rules }

func (u *upf) delete(id session.ID) {
	s := u.session(id)
	s.deleted, s.monitors = true, false
	for i := range s.buffers {
		s.buffers[i].waiting = nil
	}
}

// RejectModification makes the UPF answer the next modification with that PFCP cause.
func (u *upf) RejectModification(cause uint8) { u.plan = cause }

func (u *upf) receive(m *Message) {
	if m.Name == SessionReportResponse {
		u.reportAnswered(m)
		return
	}
	i := slices.IndexFunc(u.answers, func(a answer) bool { return a.request == m })
	if i < 0 {
		u.answers = slices.DeleteFunc(u.answers, func(a answer) bool { return !u.net.mayComeAgain(a.request) })
		i, u.answers = len(u.answers), append(u.answers, answer{m, u.modify(m)})
	}
	u.net.send(u.response(m, u.answers[i].cause))
}

// modify takes a new modification, and returns its cause.
func (u *upf) modify(m *Message) uint8 {
	s := u.session(m.Session)
	if s.deleted {
		return causeNotFound
	}
	if cause := u.plan; cause != 0 && m.modification.ChangesRules() {
		u.plan = 0
		if cause == causeNotFound {
			u.judge.peerDenies(proof)
		}
		return cause
	}
	rules, err := s.rules.Apply(m.modification)
	if err != nil {
		// An SMF removes forwarding tunnels also when it cannot know whether the UPF has made them.
		if !u.net.isAboutForwarding(m) || !m.modification.OnlyRemoves() {
			u.net.must(inMessage(m, breach("TS 29.244 6.3.3.3", "%w", err)))
		}
		return causeRuleFailure
	}
	before := s.rules
	s.rules, s.smfSEID = rules, cmp.Or(m.modification.NewSEID, s.smfSEID)
	if m.modification.SetInactivity {
		s.monitors = m.modification.Inactivity > 0
	}
	s.sendEndMarkers(m.modification, before)
	u.judge.applied(m, before, rules)
	for _, leg := range s.legs() {
		u.followRules(s, leg, before, m.modification.DROBU)
	}
	if s.MultiAccess {
		u.steerWaiting(s)
	}
	return causeAccepted
}

// sendEndMarkers marks the old end of each FAR whose end an update with SNDEM has changed (TS 29.244 5.3.2).
func (s *upfSession) sendEndMarkers(m *upfmodel.Modification, before *upfmodel.Rules) {
	for _, f := range m.FARs {
		if old := before.Tunnel(f.ID); f.SNDEM && !old.IsZero() && old != s.rules.Tunnel(f.ID) && !slices.Contains(s.marked, old) {
			s.marked = append(slices.Clip(s.marked), old)
		}
	}
}

// addFlowFAR gives a flow rules of its own, without any message.
func (u *upf) addFlowFAR(id session.ID, qfi session.QFI, pdr uint16, far upfmodel.FAR) {
	s := u.session(id)
	s.rules = s.rules.WithFlowFAR(qfi, pdr, far)
}

// isAboutForwarding reports whether a Session Modification Request makes tunnels for indirect forwarding, or may remove such.
func (t *tables) isAboutForwarding(m *Message) bool {
	return t.cfg.IndirectForwarding > 0 && (m.modification.MakesForwardingTunnels() || m.modification.OnlyRemoves())
}

// pfcpCause is the cause in a response.
type pfcpCause uint8

func (c pfcpCause) String() string {
	if c == causeAccepted {
		return ""
	}
	return "cause " + orNone(uint8(c))
}

func (u *upf) response(request *Message, cause uint8) *Message {
	s := u.session(request.Session)
	return u.net.message(answerTo(request, SessionModificationResponse, pfcpCause(cause)), func(m *Message) error {
		var created []upfmodel.CreatedPDR
		for _, pdr := range request.modification.PDRs {
			if pdr.Create && pdr.Choose && cause == causeAccepted {
				created = append(created, upfmodel.CreatedPDR{ID: pdr.ID, Tunnel: s.rules.Chosen(pdr.ID)})
			}
		}
		m.Text, m.pfcpCause = pfcpCause(cause).String(), cause
		m.PFCP = upfmodel.ModificationResponse(s.smfSEID, request.modification.Sequence, cause, created...)
		return nil
	})
}
