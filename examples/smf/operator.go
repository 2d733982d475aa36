package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// modifyByOperator changes the Session-AMBR, as a PCF would (TS 23.502 4.3.3.2 step 1b).
func (h *host) modifyByOperator(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	var change struct {
		AMBR session.Rates `json:"sessionAmbr"`
	}
	dec := json.NewDecoder(bytes.NewReader(m.Body))
	dec.DisallowUnknownFields()
	err := dec.Decode(&change)
	if err == nil && (change.AMBR.Uplink == 0 || change.AMBR.Downlink == 0) {
		err = errors.New("want a sessionAmbr with uplink and downlink")
	}
	if err != nil {
		return m, &sbimsg.ProblemDetails{Status: http.StatusBadRequest, Detail: err.Error()}
	}
	return h.start(req, upcnx.ModifySession{Message: modificationCommand(change.AMBR), Changes: upcnx.Changes{AMBR: change.AMBR}})
}

// releaseByOperator is TS 23.502 4.3.4.2 step 1e.
func (h *host) releaseByOperator(req *http.Request, _ sbimsg.Message) (sbimsg.Message, error) {
	return h.start(req, upcnx.ReleaseSession{Message: releaseCommand(0), SkipIfIdle: true})
}

// start does not wait for the procedure, which may have to page the UE.
func (h *host) start(req *http.Request, procedure upcnx.Event) (sbimsg.Message, error) {
	p, err := h.subject(req)
	if err == nil {
		err = h.sessions.Update(req.Context(), p.ref, func(r *record) ([]upcnx.Event, error) {
			if !r.live() {
				return nil, &sbimsg.ProblemDetails{Status: http.StatusConflict, Detail: "the session is " + r.state()}
			}
			return []upcnx.Event{procedure}, nil
		})
	}
	return sbimsg.Message{Status: http.StatusAccepted}, err
}
