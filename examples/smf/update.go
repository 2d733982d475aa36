package main

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// readableBy gives an answer the form that the AMF can read. The client of free5GC reads multipart alone, and is
// known by naming that in Accept.
func (h *host) readableBy(req *http.Request, m sbimsg.Message) sbimsg.Message {
	accepted := strings.Contains(strings.ToLower(strings.Join(req.Header.Values("Accept"), ",")), "multipart/related")
	if when := h.cfg.SMF.Multipart; when == always || when == ifAccepted && accepted {
		return m.Multipart()
	}
	return m
}

// updateSMContext serves Nsmf_PDUSession_UpdateSMContext (TS 29.502 5.2.2.3).
func (h *host) updateSMContext(req *http.Request, m sbimsg.Message) (none sbimsg.Message, _ error) {
	p, err := h.subject(req)
	if err != nil {
		return none, err
	}
	ctx, cancel := context.WithTimeout(req.Context(), h.replyWait())
	defer cancel()
	var update sbimsg.Update
	request, err := h.sessions.Begin(ctx, p.ref, func(r *record, ref session.Ref) (_ []upcnx.Event, err error) {
		update, err = sbimsg.ParseUpdate(m, ref)
		if err == nil && !r.established() {
			err = upfNotResponding("the UPF does not have the session yet")
		}
		if err != nil {
			return nil, err
		}
		r.StatusURI = cmp.Or(update.StatusURI, r.StatusURI)
		ev, err := eventOf(&update)
		return []upcnx.Event{ev}, err
	})
	if err != nil {
		return none, err
	}
	defer request.Close()
	m, err = h.awaitReply(ctx, p, request)
	if m.Status == http.StatusNoContent && update.Asks == sbimsg.AsksModification {
		reject := modificationReject(p.id, update.Request.PTI) // TS 29.502 5.2.2.3.1 step 2b
		return none, &sbimsg.ProblemDetails{Status: http.StatusForbidden, Cause: session.N1SMError.String(), N1: reject}
	}
	return m, err
}

// replyWait outlasts the longest wait for a reply: for the modification in flight, and then for its own.
func (h *host) replyWait() time.Duration { return 2*h.cfg.Timers.Answer + 5*time.Second }

// eventOf returns the event that gets a request its reply.
func eventOf(u *sbimsg.Update) (upcnx.Event, error) {
	switch u.Kind {
	case sbimsg.KindEvent:
		return u.Event, nil
	case sbimsg.KindProcedure:
		return u.Procedure, nil
	case sbimsg.KindReleaseByUE: // TS 23.502 4.3.4.2 step 1a
		return upcnx.ReleaseSession{Request: &u.Request, Message: releaseCommand(u.Request.PTI)}, nil
	case sbimsg.KindReleaseByAMF:
		ev := upcnx.ReleaseSession{Request: &u.Request, Message: releaseCommand(0), ANReleased: u.ANReleased}
		if u.Cause == session.CauseDuplicateSessionID {
			ev.Message = 0 // the UE has that ID for another session (TS 29.502 5.2.2.3.11)
		}
		return ev, nil
	case sbimsg.KindNews, sbimsg.KindModificationByUE: // the latter is rejected, so the connection gets its news alone
		return upcnx.AMFChange{Request: u.Request}, nil
	default:
		return nil, &sbimsg.ProblemDetails{Status: http.StatusNotImplemented, Detail: "only the user plane and releases are served"}
	}
}

func (h *host) buildReply(p *provisioned, a upcnx.Reply) sbimsg.Message {
	m, err := sbimsg.BuildUpdateReply(a, sbimsg.UpdateReplyParams{N1: n1Message(p.id, a.Message)})
	if err != nil {
		h.log.Error("reply not built", "reply", a, "error", err)
		return sbimsg.BuildUpdateError(&sbimsg.ProblemDetails{Status: http.StatusInternalServerError})
	}
	return m
}
