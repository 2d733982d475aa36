package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

var noContent = sbimsg.Message{Status: http.StatusNoContent}

// newServer serves HTTP/2 in cleartext with prior knowledge, and HTTP/1 for curl.
func (a *amf) newServer() *http.Server {
	mux := http.NewServeMux()
	route := func(pattern string, f func(*http.Request, sbimsg.Message) (sbimsg.Message, error)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) {
			m, err := read(req.Header, req.Body)
			if err == nil {
				m, err = f(req, m)
			}
			if errors.Is(err, driver.ErrNotFound) {
				err = &sbimsg.ProblemDetails{Status: http.StatusNotFound, Cause: session.UEContextNotFound.String()}
			}
			if err != nil {
				a.log.Warn("request refused", "path", req.URL.Path, "error", err)
				m = sbimsg.BuildError(err)
			}
			for name, value := range map[string]string{"Content-Type": m.ContentType, "Location": m.Location, "Retry-After": m.RetryAfter} {
				if value != "" {
					w.Header().Set(name, value)
				}
			}
			w.WriteHeader(int(m.Status))
			_, _ = w.Write(m.Body) // a client that has gone asks again
		})
	}
	route("POST /namf-comm/v1/ue-contexts/{supi}/n1-n2-messages", a.transfer)
	route("POST /namf-evts/v1/subscriptions", a.subscribe)
	route("DELETE /namf-evts/v1/subscriptions/{id}", a.unsubscribe)
	route("POST /status/{supi}/{id}", a.status)
	route("POST /pretend/{supi}/{what}", a.pretend)
	server := &http.Server{Handler: mux, Protocols: new(http.Protocols), ReadTimeout: answerWait}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	return server
}

func read(header http.Header, body io.Reader) (sbimsg.Message, error) {
	data, err := io.ReadAll(io.LimitReader(body, sbimsg.MaxBody+1))
	return sbimsg.Message{ContentType: header.Get("Content-Type"), Body: data, RetryAfter: header.Get("Retry-After"), Date: header.Get("Date")}, err
}

func (a *amf) transferURI(supi string, ref session.Ref) string {
	return fmt.Sprintf("%s/namf-comm/v1/ue-contexts/%s/n1-n2-messages/%d", a.root, supi, ref)
}

// transfer serves Namf_Communication_N1N2MessageTransfer (TS 29.518 5.2.2.3.1).
func (a *amf) transfer(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	supi := req.PathValue("supi")
	var kept session.Ref
	request, err := a.ues.Begin(req.Context(), supi, func(_ *ue, ref session.Ref) ([]paging.Event, error) {
		t, err := sbimsg.ParseTransfer(m, ref)
		if t.Other {
			err = &sbimsg.ProblemDetails{Status: http.StatusNotImplemented, Detail: "only session management is served"}
		}
		kept = ref
		a.payloads.Store(ref, payload{n1: t.N1, n2: t.N2, callback: t.CallbackURI})
		return []paging.Event{t.Event}, err
	})
	if err != nil {
		a.payloads.Delete(kept) // there was no step, so no Free will come
		return m, err
	}
	defer request.Close()
	reply, err := request.Wait(req.Context())
	if err != nil {
		return m, err
	}
	return sbimsg.BuildTransferReply(reply.(paging.Reply), a.transferURI(supi, request.Ref))
}

// subscribe serves Namf_EventExposure_Subscribe (TS 29.518 5.3.2.2.2). No mobile reachable timer runs here and every
// area is allowed, so the present state is always the same.
func (a *amf) subscribe(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	r, err := sbimsg.ParseWatch(m)
	if r.Other || r.Watch.Filter == session.StatusChange && !r.Watch.Immediate && err == nil {
		err = &sbimsg.ProblemDetails{Status: http.StatusNotImplemented, Detail: "only one report of reachability is served"}
	}
	id := fmt.Sprint(a.newRef())
	if err == nil {
		m, err = sbimsg.BuildWatchReply(&r.Watch, a.root+req.URL.Path+"/"+id, session.Reachable, sbimsg.ReportParams{Time: time.Now()})
	}
	if err != nil {
		return m, err
	}
	return m, a.ues.Update(req.Context(), r.Watch.SUPI, func(u *ue) (events []paging.Event, _ error) {
		a.watches.Store(id, r.Watch)
		for _, id := range a.sessions {
			if _, ok := u.Session(id); ok {
				events = append(events, r.Watch.Event(id))
			}
		}
		return events, nil
	})
}

func (a *amf) unsubscribe(req *http.Request, _ sbimsg.Message) (sbimsg.Message, error) {
	if _, ok := a.watches.LoadAndDelete(req.PathValue("id")); !ok {
		return noContent, &sbimsg.ProblemDetails{Status: http.StatusNotFound, Cause: "SUBSCRIPTION_NOT_FOUND"}
	}
	return noContent, nil
}

// status serves the notification that an SM context is released (TS 29.502 5.2.2.5).
func (a *amf) status(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	status, err := sbimsg.ParseStatusNotify(m)
	if id, _ := strconv.ParseUint(req.PathValue("id"), 10, 8); status.Released { // the machine refuses a wrong ID
		err = a.ues.Step(req.Context(), req.PathValue("supi"), paging.SessionRemoved{Session: session.ID(id)})
	}
	return noContent, err
}
