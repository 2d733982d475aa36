package main

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

func (h *host) newServer() *sbihttp.Server {
	s := &sbihttp.Server{NotFound: session.SMContextNotFound.String(), Logger: h.log}
	s.HandleFunc("POST /nsmf-pdusession/v1/sm-contexts/{ref}/modify", func(w http.ResponseWriter, req *http.Request) {
		sbihttp.Write(w, h.readableBy(req, s.Answer(req, h.updateSMContext, sbimsg.BuildUpdateError)))
	})
	s.Route("POST /callbacks/{ref}/{life}/{token}", h.transferFailure)
	s.Route("POST /callbacks/{ref}/{life}/reachability", h.reachabilityReport)
	s.Route("PATCH /sessions/{ref}", h.modifyByOperator)
	s.Route("DELETE /sessions/{ref}", h.releaseByOperator)
	s.Route("GET /subscribers/{supi}", h.subscriber)
	s.Handle("GET /metrics", h.metrics())
	return s
}

// subject returns the session that a request names, once it may be stepped.
func (h *host) subject(req *http.Request) (*provisioned, error) {
	return h.ready(req.Context(), h.byRef[req.PathValue("ref")])
}

// ready holds back what would step a stored session before the first association stands (TS 29.244 6.2.6.2.1).
func (h *host) ready(ctx context.Context, p *provisioned) (*provisioned, error) {
	if p == nil {
		return nil, driver.ErrNotFound
	} else if h.store == nil { // no session is established before then
		return p, nil
	}
	select {
	case <-h.associated:
		return p, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(h.cfg.Timers.Answer / 2):
		return nil, upfNotResponding("there is no PFCP association yet")
	}
}

func upfNotResponding(detail string) error {
	return &sbimsg.ProblemDetails{Status: http.StatusGatewayTimeout, Cause: session.UPFNotResponding.String(), Detail: detail}
}

// transferFailure serves the AMF's failure notification (TS 29.518 5.2.2.3.2).
func (h *host) transferFailure(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	return h.callback(req, func(*record) (upcnx.Event, error) {
		token, err := strconv.ParseUint(req.PathValue("token"), 10, 32)
		if err != nil {
			return nil, driver.ErrNotFound
		}
		failure, err := sbimsg.ParseTransferFailure(m, session.Token(token))
		return failure.Event, err
	})
}

// reachabilityReport serves Namf_EventExposure_Notify (TS 29.518 5.3.2.4).
func (h *host) reachabilityReport(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	return h.callback(req, func(r *record) (upcnx.Event, error) { return r.readWatch(m, sbimsg.ParseReachabilityReport) })
}

func (h *host) callback(req *http.Request, read func(*record) (upcnx.Event, error)) (sbimsg.Message, error) {
	life, _ := strconv.ParseUint(req.PathValue("life"), 10, 64) // none is zero
	p, err := h.subject(req)
	if err == nil {
		err = h.update(req.Context(), p, life, read)
	}
	return sbimsg.Message{Status: http.StatusNoContent}, err
}
