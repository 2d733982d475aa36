package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/pdusm/pdusm/driver/sbihttp"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

var noContent = sbimsg.Message{Status: http.StatusNoContent}

func (a *amf) newServer() *sbihttp.Server {
	s := &sbihttp.Server{NotFound: session.UEContextNotFound.String(), Logger: a.log}
	s.Route("POST /namf-comm/v1/ue-contexts/{supi}/n1-n2-messages", a.transfer)
	s.Route("POST /namf-evts/v1/subscriptions", a.subscribe)
	s.Route("DELETE /namf-evts/v1/subscriptions/{id}", a.unsubscribe)
	s.Route("POST /status/{supi}/{id}", a.status)
	s.Route("POST /pretend/{supi}/{what}", a.pretend)
	return s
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

// update calls Nsmf_PDUSession_UpdateSMContext (TS 29.502 5.2.2.3). Silence is left to the machine's deadline.
func (a *amf) update(ctx context.Context, supi string, u paging.Update, p payload) {
	m, err := sbimsg.BuildUpdate(u, sbimsg.UpdateParams{
		N1: p.n1, N2: p.n2, N2Type: p.n2Type, Location: pretendLocation(), StatusURI: fmt.Sprintf("%s/status/%s/%d", a.root, supi, u.Session),
	})
	if err == nil {
		m, err = a.toSMF.Call(ctx, http.MethodPost, fmt.Sprintf("/nsmf-pdusession/v1/sm-contexts/%s-%d/modify", supi, u.Session), m)
	}
	if err == nil {
		reply, malformed := sbimsg.ParseUpdateReply(m, u.Token, a.newRef())
		if reply.Event.Ref != 0 {
			a.payloads.Store(reply.Event.Ref, payload{n1: reply.N1, n2: reply.N2})
		}
		if err = a.ues.Step(ctx, supi, reply.Event); err != nil {
			a.payloads.Delete(reply.Event.Ref)
		}
		err = errors.Join(err, malformed)
	}
	a.warn("update", supi, err)
}

// notifyFailure is TS 29.518 5.2.2.3.2.
func (a *amf) notifyFailure(ctx context.Context, supi string, f paging.TransferFailure, callback string) {
	m, err := sbimsg.BuildTransferFailure(f, a.transferURI(supi, f.Ref))
	if err == nil && callback != "" {
		_, err = a.toSMF.Call(ctx, http.MethodPost, callback, m)
	}
	a.warn("failure notification", supi, err)
}

// report ends each subscription to a UE with a notification (TS 29.518 5.3.2.4).
func (a *amf) report(ctx context.Context, supi string, r paging.ReachabilityReport) {
	for id, kept := range a.watches.Range {
		if w := kept.(sbimsg.Watch); w.SUPI == supi && a.watches.CompareAndDelete(id, kept) {
			w.MaxReports = w.Reports + 1 // which tells the SMF that it is the last
			m, err := sbimsg.BuildReachabilityReport(r, &w, sbimsg.ReportParams{Time: time.Now()})
			if err == nil {
				_, err = a.toSMF.Call(ctx, http.MethodPost, w.CallbackURI, m)
			}
			a.warn("reachability report", supi, err)
		}
	}
}
