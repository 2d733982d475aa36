package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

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
	params := sbimsg.UpdateParams{
		N1: p.n1, N2: p.n2, N2Type: p.n2Type, Location: pretendLocation(), StatusURI: fmt.Sprintf("%s/status/%s/%d", a.root, supi, u.Session),
	}
	if u.Kind == paging.KindActivate { // no Create SM Context has brought the PEI
		params.Members = json.RawMessage(`{"pei":"` + pretendPEI + `"}`)
	}
	m, err := sbimsg.BuildUpdate(u, params)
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
