package main

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var (
	errNoContext = &sbimsg.ProblemDetails{Status: http.StatusNotFound, Cause: session.SMContextNotFound.String()}
	errCongested = &sbimsg.ProblemDetails{Status: http.StatusServiceUnavailable, Cause: "NF_CONGESTION", RetryAfter: time.Second}
)

// newServer serves HTTP/2 in cleartext with prior knowledge, and HTTP/1 for curl and Prometheus.
func (h *host) newServer() *http.Server {
	mux := http.NewServeMux()
	route := func(pattern string, f func(*http.Request, sbimsg.Message) (sbimsg.Message, error)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) { respond(w, h.answer(req, f, sbimsg.BuildError)) })
	}
	mux.HandleFunc("POST /nsmf-pdusession/v1/sm-contexts/{ref}/modify", h.serveUpdate)
	route("POST /callbacks/{ref}/{life}/{token}", h.transferFailure)
	route("POST /callbacks/{ref}/{life}/reachability", h.reachabilityReport)
	route("PATCH /sessions/{ref}", h.modifyByOperator)
	route("DELETE /sessions/{ref}", h.releaseByOperator)
	route("GET /subscribers/{supi}", h.subscriber)
	mux.Handle("GET /metrics", h.metrics())
	server := &http.Server{
		Handler: mux, Protocols: new(http.Protocols), ReadTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute,
		ErrorLog: slog.NewLogLogger(h.log.Handler(), slog.LevelWarn),
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	return server
}

// answer gives a request to f, and has refuse make the operation's error body of its error.
func (h *host) answer(
	req *http.Request, f func(*http.Request, sbimsg.Message) (sbimsg.Message, error), refuse func(error) sbimsg.Message,
) sbimsg.Message {
	m, err := readMessage(req.Header, req.Body)
	if err == nil {
		m, err = f(req, m)
	}
	if err == nil {
		return m
	}
	h.log.Warn("request refused", "path", req.URL.Path, "error", err)
	if isStale(err) {
		err = errNoContext
	} else if errors.Is(err, driver.ErrOverloaded) || errors.Is(err, driver.ErrClosed) {
		err = errCongested // TS 29.500 6.4.2
	}
	return refuse(err)
}

func respond(w http.ResponseWriter, m sbimsg.Message) {
	writeHeader(w.Header(), m)
	w.WriteHeader(int(m.Status))
	_, _ = w.Write(m.Body) // a client that has gone asks again
}

func writeHeader(header http.Header, m sbimsg.Message) {
	for name, value := range map[string]string{"Content-Type": m.ContentType, "Location": m.Location, "Retry-After": m.RetryAfter} {
		if value != "" {
			header.Set(name, value)
		}
	}
}

func readMessage(header http.Header, body io.Reader) (sbimsg.Message, error) {
	data, err := io.ReadAll(io.LimitReader(body, sbimsg.MaxBody+1))
	return sbimsg.Message{ContentType: header.Get("Content-Type"), Location: header.Get("Location"), Body: data,
		RetryAfter: header.Get("Retry-After"), Date: header.Get("Date")}, err
}

// subject returns the session that a request names, once it may be stepped.
func (h *host) subject(req *http.Request) (*provisioned, error) {
	p := h.byRef[req.PathValue("ref")]
	if p == nil {
		return nil, errNoContext
	}
	return p, h.awaitReady(req.Context())
}

// awaitReady holds back what would step a stored session before the first association stands (TS 29.244 6.2.6.2.1).
func (h *host) awaitReady(ctx context.Context) error {
	if h.store == nil { // no session is established before then
		return nil
	}
	select {
	case <-h.ready:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(h.cfg.Timers.Answer / 2):
		return upfNotResponding("there is no PFCP association yet")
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
			return nil, errNoContext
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
