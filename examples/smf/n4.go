package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func (h *host) rulesOf(r *record) pfcpmsg.Session {
	return pfcpmsg.Session{
		SEID: r.UPF.SEID, FARs: []uint32{downlinkRule}, BAR: onlyBAR, OneOctetApplyAction: h.cfg.UPF.OneOctetApplyAction,
		FARFlows: map[uint32]session.QFI{downlinkRule: r.Context().Flows[0].QFI},
	}
}

// updateDownlink sends a Session Modification Request. Silence is left to the connection's deadline.
func (h *host) updateDownlink(p *provisioned, r *record, a upcnx.UpdateDownlink) {
	h.upf.UpdateDownlink(h.work, r.UPF.Session, h.rulesOf(r), a, func(o pfcpudp.Outcome) {
		if h.warn("modification", p, o.Err); o.Err == nil {
			h.outcome(p, r, o.Event)
		}
	})
}

// updateForwarding is updateDownlink for the tunnels of a handover's indirect forwarding.
func (h *host) updateForwarding(p *provisioned, r *record, a upcnx.UpdateForwarding) {
	// Open5GS has room for 16 PDRs, of which the session has two, and drops them all if it is asked for more.
	const room = 14
	if a.First+a.Count > room {
		ev := upcnx.ForwardingUpdated{Token: a.Token, Outcome: upcnx.NoResources}
		if a.To == nil {
			ev.Outcome = upcnx.Accepted // they were never made
		}
		h.outcome(p, r, ev)
		return
	}
	rules := h.rulesOf(r)
	rules.ForwardingPDR, rules.ForwardingFAR = forwardingRules, forwardingRules
	rules.ForwardingQERs = map[session.QFI]uint32{r.Context().Flows[0].QFI: onlyQER} // or Open5GS forwards packets without their QFI
	h.upf.UpdateForwarding(h.work, r.UPF.Session, rules, a, func(o pfcpudp.ForwardingOutcome) {
		if h.warn("forwarding", p, o.Err); o.Err == nil {
			h.outcome(p, r, o.Event)
		}
	})
}

// report serves a Session Report Request.
func (h *host) report(ctx context.Context, m *message.SessionReportRequest) (*message.SessionReportResponse, error) {
	p, err := h.ready(ctx, h.bySEID[m.SEID()])
	if err != nil {
		return nil, err
	}
	response, err := pfcpudp.StepReport(ctx, h.sessions, p.ref, m, func(r *record) (pfcpmsg.Session, error) {
		if !r.established() {
			return pfcpmsg.Session{}, errors.New("its establishment is not stored yet")
		}
		return h.rulesOf(r), nil
	})
	if err != nil {
		err = fmt.Errorf("session %s: %w", p.ref, err)
	}
	return response, err
}
