package sim

import (
	"bytes"
	"slices"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
)

// maxRepeats is how often a report may arrive without being answered.
const maxRepeats = 5

// SendN4 takes a datagram from the guest.
func (p *SMFPort) SendN4(datagram []byte) {
	datagram = bytes.Clone(datagram)
	p.later(func() { p.w.must(p.takeDatagram(datagram)) })
}

func (p *SMFPort) takeDatagram(datagram []byte) error {
	const version, versionShift = 1, 5
	h, err := message.ParseHeader(datagram)
	if err != nil || h.Flags>>versionShift != version || int(h.Length) != len(datagram)-4 {
		return breach("TS 29.244 7.2.2", "the SMF sends the datagram %x, which is not PFCP", datagram)
	}
	id := session.ID(h.SEID)
	switch {
	case h.Type == message.MsgTypeSessionReportResponse:
		return p.acknowledges(h.SequenceNumber, datagram)
	case h.Type != message.MsgTypeSessionModificationRequest && h.Type != message.MsgTypeSessionDeletionRequest:
		return breach(kitRule, "the SMF sends a PFCP message of type %d; the UPF takes modifications, deletions and responses to reports", h.Type)
	case !p.w.Exists(id) || h.SEID != upfSEID(id):
		return breach("TS 29.244 7.2.2.4.1", "the SMF sends a PFCP request with SEID %#x, which the UPF has given to no session", h.SEID)
	case h.Type == message.MsgTypeSessionDeletionRequest:
		p.deletes(id, h.SequenceNumber)
		return nil
	}
	return p.modifies(id, h.SequenceNumber, datagram)
}

func (p *SMFPort) acknowledges(seq uint32, datagram []byte) error {
	report := p.reports[seq]
	if report == nil {
		return breach("TS 29.244 6.4", "the SMF sends a SessionReportResponse with sequence number %d, which no report has had", seq)
	}
	p.ignored[report] = 0
	p.w.submit(p.w.message(answerTo(report, SessionReportResponse, p.w.fresh()), func(m *Message) error {
		return m.readReportResponse(datagram)
	}))
	return nil
}

// deletes takes effect at once, as it does for the network's own SMF.
func (p *SMFPort) deletes(id session.ID, seq uint32) {
	w, g, cause := p.w, &p.sessions[id], uint8(causeNotFound)
	w.Judge.givesUp(id)
	if !g.deleted {
		g.deleted, cause = true, causeAccepted
		w.say(UPF, "deletes session "+id.String())
		w.deleteAtUPF(id)
	}
	response := upfmodel.DeletionResponse(w.UPF.session(id).smfSEID, seq, cause)
	p.step("a Session Deletion Response", func() error { return p.guest.ReceiveN4(response) })
	p.endIfDisowned(id)
}

// endIfDisowned ends a deleted session of which the AMF is not to be told (TS 29.518 5.2.2.3.1.2).
func (p *SMFPort) endIfDisowned(id session.ID) {
	if p.sessions[id].deleted && p.w.Judge.isDenied(id) {
		p.w.releaseSession(id)
	}
}

func (p *SMFPort) modifies(id session.ID, seq uint32, datagram []byte) error {
	w, m := p.w, p.modifications[seq]
	if m == nil || !bytes.Equal(m.PFCP, datagram) {
		if slices.Contains(w.unanswered, m) {
			return breach("TS 29.244 6.4", "the SMF gives a new SessionModification the sequence number %d of one that has no response yet", seq)
		}
		m = w.message(header{Name: SessionModification, Session: id, txn: seq, content: w.fresh()}, func(m *Message) error {
			err := m.readModification(datagram, w.UPF.rules(id))
			m.Access = p.legOf(m)
			return err
		})
		p.modifications[seq] = m
	}
	if m.unreadable != nil || m.modification.ChangesRules() {
		w.submit(m)
		p.setsInactivityTimer = p.setsInactivityTimer || m.unreadable == nil && m.modification.Inactivity > 0
		return nil
	}
	// A scenario's delays, losses and refusals are meant for the modifications that it knows of.
	w.submitAtOnce(m)
	response := w.UPF.response(m, w.UPF.modify(m))
	w.showAtOnce(response)
	p.receiveN4(response)
	return nil
}

// legOf returns, for the ladder, the leg of a multi-access session whose first FAR a modification names.
func (p *SMFPort) legOf(m *Message) session.Access {
	if m.modification == nil || !p.w.session(m.Session).MultiAccess {
		return 0
	}
	for _, f := range m.modification.FARs {
		if f.ID == p.sessions[m.Session].FARs[session.AccessNon3GPP] {
			return session.AccessNon3GPP
		}
	}
	return 0
}

func (p *SMFPort) receiveN4(m *Message) {
	if m.Name == SessionReport {
		p.reports[m.txn] = m
		p.ignored[m]++
		if p.ignored[m] > maxRepeats {
			p.w.must(breach("TS 29.244 6.3.5.3", "the SMF has had a SessionReport %d times, and sends no SessionReportResponse", maxRepeats))
		}
	}
	p.step("a "+m.Name.String(), func() error { return p.guest.ReceiveN4(bytes.Clone(m.PFCP)) })
}
