package sim

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/upfmodel"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// modifying is a guest's Session Modification Request.
type modifying struct {
	*Message
	edits    []edit
	cause    uint8 // zero until the UPF has had it
	answered bool  // the guest has had the response
}

// forwards reports whether it gives a leg a tunnel.
func (r *modifying) forwards() bool {
	return slices.ContainsFunc(r.edits, func(e edit) bool { return e.ApplyAction == upfmodel.FORW })
}

// edit is what a modification says about the downlink FAR of one leg.
type edit struct {
	leg uint32
	upfmodel.Modification
}

// maxRepeats is how often a report may arrive without being answered.
const maxRepeats = 5

// SendN4 takes a datagram from the guest.
func (p *SMFPort) SendN4(datagram []byte) {
	datagram = bytes.Clone(datagram)
	p.later(func() {
		h, err := message.ParseHeader(datagram)
		switch {
		case err != nil:
			p.fail("sends the datagram %x, which is not PFCP: %w", datagram, err)
		case h.Type == message.MsgTypeSessionReportResponse:
			p.acknowledged(h, datagram)
		case h.Type != message.MsgTypeSessionModificationRequest && h.Type != message.MsgTypeSessionDeletionRequest:
			p.fail("sends a PFCP message of type %d; the UPF takes modifications, deletions and responses to reports", h.Type)
		case !p.w.Exists(session.ID(h.SEID)) || h.SEID != upfSEID(session.ID(h.SEID)):
			p.fail("sends a PFCP request with SEID %#x, which the UPF has given to no session (TS 29.244 7.2.2.4.2)", h.SEID)
		case h.Type == message.MsgTypeSessionDeletionRequest:
			p.deletes(session.ID(h.SEID), h.SequenceNumber)
		default:
			p.modifies(session.ID(h.SEID), h.SequenceNumber, datagram)
		}
	})
}

func (p *SMFPort) acknowledged(h *message.Header, datagram []byte) {
	seq, cause, err := upfmodel.ReadReportResponse(datagram)
	switch report := p.reports[seq]; {
	case err != nil:
		p.fail("sends an %w", err)
	case report == nil:
		p.fail("sends a SessionReportResponse with sequence number %d, which no report has had (TS 29.244 6.4)", seq)
	case cause == causeAccepted && h.SEID != upfSEID(report.Session):
		p.fail("sends a SessionReportResponse with SEID %#x instead of the UPF's, %#x (TS 29.244 7.2.2.4.2)", h.SEID, upfSEID(report.Session))
	default:
		p.unanswered[report] = 0
		p.w.send(p.w.message(answerTo(report, SessionReportResponse, p.w.fresh()), func(m *Message) error {
			m.Text, m.PFCP = pfcpCause(cause).String(), datagram
			return nil
		}))
	}
}

// deletes takes effect at once, as it does for the network's own SMF.
func (p *SMFPort) deletes(id session.ID, seq uint32) {
	g, cause := &p.sessions[id], uint8(causeNotFound)
	if p.ends(id); !g.deleted {
		g.deleted, cause = true, causeAccepted
		p.w.say(UPF, "deletes session "+id.String())
		p.w.each(id, (*leg).deleteAtUPF)
	}
	response, err := message.NewSessionDeletionResponse(0, 0, g.SEID, seq, 0, ie.NewCause(cause)).Marshal()
	p.w.must(err)
	p.step("a Session Deletion Response", func() error { return p.guest.ReceiveN4(response) })
	p.endIfDisowned(id)
}

func (p *SMFPort) modifies(id session.ID, seq uint32, datagram []byte) {
	w, r := p.w, p.modifying[seq]
	switch {
	case r != nil && bytes.Equal(r.PFCP, datagram):
	case r != nil && !r.answered:
		p.fail("gives a new SessionModification the sequence number %d of one that has no response yet (TS 29.244 6.4)", seq)
		return
	default:
		r = new(modifying)
		r.Message = w.message(header{Name: SessionModification, Session: id, txn: seq, content: w.fresh()}, func(m *Message) error {
			m.PFCP = datagram
			return p.readEdits(r, m)
		})
		p.modifying[seq], p.carries[r.Message] = r, r
	}
	p.sessions[id].troubled = true
	w.send(r.Message)
}

// readEdits passes over every rule but the downlink FARs.
func (p *SMFPort) readEdits(r *modifying, m *Message) error {
	if _, err := upfmodel.ReadModification(m.PFCP); err != nil { // it is safe where go-pfcp panics
		return err
	}
	request, err := message.ParseSessionModificationRequest(m.PFCP)
	if err != nil {
		return err
	}
	m.Text = "no downlink FAR"
	for _, update := range slices.Clone(request.UpdateFAR) {
		request.UpdateFAR = []*ie.IE{update}
		request.SetLength()
		alone, err := request.Marshal()
		if err != nil {
			return err
		}
		mod, err := upfmodel.ReadModification(alone)
		if err != nil {
			return err
		}
		p.w.each(m.Session, func(l *leg) {
			if p.sessions[l.id].FARs[cmp.Or(l.only, l.Access)] == mod.FAR {
				r.edits = append(r.edits, edit{l.index, mod})
				m.Access, m.Text = l.only, editText(&mod)
			}
		})
	}
	return nil
}

// applyActions is the Apply Action of each treatment.
var applyActions = [...]uint8{
	upcnx.BufferNotify: upfmodel.BUFF | upfmodel.NOCP, upcnx.Buffer: upfmodel.BUFF, upcnx.Drop: upfmodel.DROP, upcnx.Forward: upfmodel.FORW,
}

func editText(mod *upfmodel.Modification) string {
	var treatment string
	if i := slices.Index(applyActions[:], mod.ApplyAction); i >= 0 {
		treatment = upcnx.Treatment(i).String()
	}
	return line.Of(treatment, line.If(mod.DROBU, "discard"), line.If(mod.SNDEM, "end-marker"),
		line.Field("for", mod.BufferFor), line.Field("inactivity", mod.Inactivity))
}

// reachesUPF applies a modification once, however often it arrives (TS 29.244 6.4).
func (p *SMFPort) reachesUPF(m *Message) {
	w, r := p.w, p.carries[m]
	if r.cause == 0 {
		if r.cause = w.verdict(w.primary(m.Session)); r.cause == causeAccepted {
			for _, e := range r.edits {
				p.apply(&w.legs[e.leg], e.Modification)
			}
		}
	}
	w.send(w.message(answerTo(m, SessionModificationResponse, pfcpCause(r.cause)), func(response *Message) error {
		response.Text = pfcpCause(r.cause).String()
		response.PFCP = upfmodel.ModificationResponse(p.sessions[m.Session].SEID, m.txn, r.cause)
		return nil
	}))
}

// apply leaves as it is what an Update FAR does not name (TS 29.244 7.5.4.3).
func (p *SMFPort) apply(l *leg, mod upfmodel.Modification) {
	mod.ApplyAction = cmp.Or(mod.ApplyAction, applyActions[l.upf.treatment])
	if l.farTunnel = cmp.Or(mod.Tunnel, l.farTunnel); mod.ApplyAction == upfmodel.FORW {
		mod.Tunnel = l.farTunnel
	} else {
		mod.Tunnel = session.Tunnel{}
	}
	p.w.apply(l, &mod)
}

func (p *SMFPort) receivesN4(m *Message) {
	if m.Name == SessionModificationResponse {
		r := p.carries[m.origin]
		r.answered, p.sessions[m.Session].troubled = true, r.cause != causeAccepted
		if l := p.w.primary(m.Session); r.cause == causeAccepted && r.forwards() {
			l.smf.establishing = false
		}
	} else if p.reports[m.txn], p.unanswered[m] = m, p.unanswered[m]+1; p.unanswered[m] > maxRepeats {
		p.fail("has had a SessionReport %d times, and sends no SessionReportResponse (TS 29.244 7.5.9)", maxRepeats)
	}
	p.step("a "+m.Name.String(), func() error { return p.guest.ReceiveN4(bytes.Clone(m.PFCP)) })
}

// address puts the guest's SEID into a report.
func (p *SMFPort) address(m *Message) {
	binary.BigEndian.PutUint64(m.PFCP[4:], p.sessions[m.Session].SEID) // TS 29.244 7.2.2.3
}

// pdr returns the ID of a flow's downlink PDR.
func (w *World) pdr(l *leg, qfi session.QFI) uint16 {
	if w.guestSMF == nil {
		return uint16(qfi)
	}
	pdrs := w.guestSMF.sessions[l.id].PDRs
	return cmp.Or(pdrs[qfi], pdrs[l.Flows[0].QFI], 1)
}
