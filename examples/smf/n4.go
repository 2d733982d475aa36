package main

import (
	"context"
	"errors"

	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// sentUpdate is the last UpdateDownlink that this instance has sent for a session.
type sentUpdate struct {
	life     uint64
	token    session.Token
	sequence uint32
	cancel   context.CancelFunc
}

// updateDownlink sends a Session Modification Request. An action that comes again keeps its sequence
// number, so that the UPF applies it once, and no earlier one is retransmitted after it.
func (h *host) updateDownlink(p *provisioned, r *record, a upcnx.UpdateDownlink) {
	if p.sent.cancel != nil {
		p.sent.cancel()
	}
	if p.sent.life != r.Life || p.sent.token != a.Token {
		p.sent = sentUpdate{life: r.Life, token: a.Token, sequence: h.n4.nextSequence()}
	}
	ctx, cancel := context.WithCancel(h.work)
	p.sent.cancel = cancel
	sequence := p.sent.sequence
	h.spawn(func() {
		defer cancel()
		ev, err := h.modify(ctx, r, a, sequence)
		if err != nil {
			h.warn("modification", p, err)
		}
		h.outcome(p, r, ev)
	})
}

func (h *host) modify(ctx context.Context, r *record, a upcnx.UpdateDownlink, sequence uint32) (upcnx.Event, error) {
	m, err := h.n4Session(r).ModificationRequest(a, sequence)
	if err != nil {
		return nil, err
	}
	response, err := request[*message.SessionModificationResponse](ctx, h.n4, m)
	if err != nil {
		return nil, err
	}
	ev, err := pfcpmsg.ReadModificationResponse(response, a.Token)
	if err != nil {
		return nil, err
	}
	return ev, nil
}

// handlePFCP serves the UPF's requests.
func (h *host) handlePFCP(m message.Message, respond func(message.Message)) {
	switch m := m.(type) {
	case *message.HeartbeatRequest:
		respond(message.NewHeartbeatResponse(m.Sequence(), ie.NewRecoveryTimeStamp(h.started)))
	case *message.SessionReportRequest:
		err := errStale
		if p := h.bySEID[m.SEID()]; p != nil {
			err = h.report(p, m, respond)
		}
		if errors.Is(err, errStale) {
			respond(pfcpmsg.Session{}.ReportResponse(upcnx.Acknowledge{Released: true}, m.Sequence()))
		} else if err != nil { // no response, so the UPF asks again
			h.warn("report", h.bySEID[m.SEID()], err)
		}
	default:
		h.log.Debug("message ignored", "type", m.MessageTypeName())
	}
}

// report serves a Session Report Request (TS 23.502 4.2.3.3 step 2a).
func (h *host) report(p *provisioned, m *message.SessionReportRequest, respond func(message.Message)) error {
	r, _, err := h.load(h.work, p)
	if err != nil {
		return err
	}
	if r.conn == nil {
		return errors.New("the session's establishment is not stored yet")
	}
	n4 := h.n4Session(r)
	ref, done := h.await(func(a upcnx.Action) { respond(n4.ReportResponse(a.(upcnx.Acknowledge), m.Sequence())) })
	defer done()

	switch report, err := n4.ReadReport(m, ref); {
	case err != nil:
		h.warn("report rejected", p, err)
		respond(message.NewSessionReportResponse(0, 0, n4.SEID, m.Sequence(), 0, ie.NewCause(ie.CauseMandatoryIEIncorrect)))
	case len(report.Events) == 0:
		h.answer(ref, upcnx.Acknowledge{})
	default:
		return h.step(h.work, p, r.Life, report.Events...)
	}
	return nil
}
