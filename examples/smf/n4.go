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
	m, err := h.rulesOf(r).ModificationRequest(a, p.sent.sequence)
	if err != nil {
		h.warn("modification", p, err)
		return
	}
	ctx, cancel := context.WithCancel(h.work)
	p.sent.cancel = cancel
	h.spawn(func() {
		defer cancel()
		response, err := sessionRequest[*message.SessionModificationResponse](ctx, h.n4, r.UPF, m)
		if response != nil { // a refusal is for the connection too
			var ev upcnx.Event
			if ev, err = pfcpmsg.ReadModificationResponse(response, a.Token); err == nil {
				h.outcome(p, r, ev)
			}
		}
		h.warn("modification", p, err)
	})
}

// handlePFCP serves the UPF's requests.
func (h *host) handlePFCP(m message.Message, respond func(message.Message)) {
	switch m := m.(type) {
	case *message.HeartbeatRequest:
		respond(message.NewHeartbeatResponse(m.Sequence(), ie.NewRecoveryTimeStamp(h.started)))
	case *message.AssociationUpdateRequest:
		h.updateAssociation(m, respond)
	case *message.NodeReportRequest: // TS 29.244 6.2.9.3
		_, cause := h.associationOf(m.NodeID)
		h.log.Warn("node report", "type", payload(m.NodeReportType))
		respond(message.NewNodeReportResponse(m.Sequence(), h.nodeID(), cause, nil))
	case *message.SessionReportRequest:
		p, err := h.bySEID[m.SEID()], errStale
		if p != nil {
			err = h.report(p, m, respond)
		}
		if isStale(err) {
			respond(pfcpmsg.Session{}.ReportResponse(upcnx.Acknowledge{Released: true}, m.Sequence()))
		}
		h.warn("report", p, err) // it has no response, so the UPF asks again
	default:
		h.log.Debug("message ignored", "type", m.MessageTypeName())
	}
}

// report serves a Session Report Request (TS 23.502 4.2.3.3 step 2a).
func (h *host) report(p *provisioned, m *message.SessionReportRequest, respond func(message.Message)) error {
	if err := h.awaitReady(h.work); err != nil {
		return err
	}
	var rules pfcpmsg.Session
	var report pfcpmsg.Report
	var invalid error
	request, err := h.sessions.Begin(h.work, p.ref, func(r *record, ref session.Ref) ([]upcnx.Event, error) {
		if !r.established() {
			return nil, errors.New("the session's establishment is not stored yet")
		}
		rules = h.rulesOf(r)
		report, invalid = rules.ReadReport(m, ref)
		return report.Events, nil
	})
	if err != nil {
		return err
	}
	defer request.Close()
	answer := upcnx.Action(upcnx.Acknowledge{})
	if invalid != nil {
		respond(message.NewSessionReportResponse(0, 0, rules.SEID, m.Sequence(), 0, ie.NewCause(ie.CauseMandatoryIEIncorrect)))
		return invalid
	} else if len(report.Events) > 0 {
		answer, err = request.Wait(h.work)
	}
	if err == nil {
		respond(rules.ReportResponse(answer.(upcnx.Acknowledge), m.Sequence()))
	}
	return err
}
