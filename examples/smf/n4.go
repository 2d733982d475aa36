package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/wmnsk/go-pfcp/message"

	"github.com/pdusm/pdusm/driver/pfcpudp"
	"github.com/pdusm/pdusm/pfcpmsg"
	"github.com/pdusm/pdusm/upcnx"
)

func (h *host) rulesOf(r *record) pfcpmsg.Session {
	return pfcpmsg.Session{
		SEID: r.UPF.SEID, FARs: []uint32{downlinkRule}, BAR: onlyBAR, OneOctetApplyAction: h.cfg.UPF.OneOctetApplyAction,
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
