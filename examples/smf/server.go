package main

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var errNoContext = &sbimsg.ProblemDetails{Status: http.StatusNotFound, Cause: session.SMContextNotFound.String()}

// newServer serves HTTP/2 in cleartext with prior knowledge, and HTTP/1 for curl and Prometheus.
func (h *host) newServer() *http.Server {
	mux := http.NewServeMux()
	mux.Handle("POST /nsmf-pdusession/v1/sm-contexts/{ref}/modify", h.handler(h.updateSMContext, sbimsg.BuildUpdateError))
	mux.Handle("POST /callbacks/{ref}/{life}/{token}", h.handler(h.transferFailure, sbimsg.BuildError))
	mux.Handle("GET /subscribers/{supi}", h.handler(h.subscriber, sbimsg.BuildError))
	mux.Handle("GET /metrics", h.metrics())
	server := &http.Server{
		Handler: mux, Protocols: new(http.Protocols), ReadTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute,
		ErrorLog: slog.NewLogLogger(h.log.Handler(), slog.LevelWarn),
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	return server
}

// handler carries messages to and from f, and has refuse make the operation's error body of its error.
func (h *host) handler(
	f func(*http.Request, sbimsg.Message) (sbimsg.Message, error), refuse func(error) sbimsg.Message,
) http.HandlerFunc {
	return func(w http.ResponseWriter, req *http.Request) {
		m, err := readMessage(req.Header, req.Body)
		if err == nil {
			m, err = f(req, m)
		}
		if errors.Is(err, errStale) {
			err = errNoContext
		}
		if err != nil {
			h.log.Warn("request refused", "path", req.URL.Path, "error", err)
			m = refuse(err)
		}
		if m.ContentType != "" {
			w.Header().Set("Content-Type", m.ContentType)
		}
		w.WriteHeader(int(m.Status))
		_, _ = w.Write(m.Body) // a client that has gone asks again
	}
}

func readMessage(header http.Header, body io.Reader) (sbimsg.Message, error) {
	data, err := io.ReadAll(io.LimitReader(body, sbimsg.MaxBody+1))
	return sbimsg.Message{ContentType: header.Get("Content-Type"), Location: header.Get("Location"), Body: data,
		RetryAfter: header.Get("Retry-After"), Date: header.Get("Date")}, err
}

// updateSMContext serves Nsmf_PDUSession_UpdateSMContext (TS 29.502 5.2.2.3).
func (h *host) updateSMContext(req *http.Request, m sbimsg.Message) (none sbimsg.Message, _ error) {
	ctx, p := req.Context(), h.byRef[req.PathValue("ref")]
	if p == nil {
		return none, errNoContext
	}
	reply := make(chan upcnx.Reply, 1)
	ref, done := h.await(func(a upcnx.Action) { reply <- a.(upcnx.Reply) })
	defer done()
	update, err := sbimsg.ParseUpdate(m, ref)
	if err != nil {
		return none, err
	}
	r, _, err := h.load(ctx, p)
	switch {
	case err != nil:
		return none, err
	case r.conn == nil:
		return none, upfNotResponding("the UPF does not have the session yet")
	case update.Release:
		return sbimsg.Message{Status: http.StatusNoContent}, h.step(ctx, p, r.Life, upcnx.Release{})
	case update.Event == nil:
		return none, &sbimsg.ProblemDetails{Status: http.StatusNotImplemented, Detail: "only the user plane is served"}
	}
	if err := h.step(ctx, p, r.Life, update.Event); err != nil {
		return none, err
	}

	for limit := time.After(h.replyWait()); ; {
		select {
		case a := <-reply:
			return h.buildReply(a), nil
		case <-ctx.Done():
			return none, ctx.Err()
		case <-limit:
			return none, errors.New("the reply was lost, since the store has failed")
		case <-time.After(pollEvery): // another instance may have made the reply
			if r, _, err := h.load(ctx, p); err == nil {
				if i := slices.IndexFunc(r.Replies, func(l leftReply) bool { return l.Ref == ref }); i >= 0 {
					return r.Replies[i].Message, nil
				}
			}
		}
	}
}

// replyWait outlasts the longest wait for a reply: for the modification in flight, and then for its own.
func (h *host) replyWait() time.Duration { return 2*h.cfg.Timers.Answer + 5*time.Second }

func (h *host) buildReply(a upcnx.Reply) sbimsg.Message {
	m, err := sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{})
	if err != nil {
		h.log.Error("reply not built", "reply", a, "error", err)
		return sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: http.StatusInternalServerError})
	}
	return m
}

func upfNotResponding(detail string) error {
	return &sbimsg.ProblemDetails{Status: http.StatusGatewayTimeout, Cause: session.UPFNotResponding.String(), Detail: detail}
}

// transferFailure serves the AMF's failure notification (TS 29.518 5.2.2.3.2). Its URI says all that an
// instance needs to know, so any can take it.
func (h *host) transferFailure(req *http.Request, m sbimsg.Message) (none sbimsg.Message, _ error) {
	p := h.byRef[req.PathValue("ref")]
	life, badLife := strconv.ParseUint(req.PathValue("life"), 10, 64)
	token, badToken := strconv.ParseUint(req.PathValue("token"), 10, 32)
	if p == nil || badLife != nil || badToken != nil {
		return none, errNoContext
	}
	failure, err := sbimsg.ParseTransferFailure(m, session.Token(token))
	if err != nil {
		return none, err
	}
	return sbimsg.Message{Status: http.StatusNoContent}, h.step(req.Context(), p, life, failure.Event)
}
