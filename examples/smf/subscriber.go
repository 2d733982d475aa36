package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/netip"
	"time"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

type subscriberView struct {
	SUPI     string        `json:"supi"`
	Sessions []sessionView `json:"sessions"`
}

type sessionView struct {
	Ref string `json:"smContextRef"`
	session.Session
	AlwaysOn string       `json:"alwaysOn,omitempty"` // in words, in the place of the Session's flag
	Address  netip.Addr   `json:"allocatedIp"`
	PLMN     session.PLMN `json:"plmnId,omitzero"`
	TAI      session.TAI  `json:"tai,omitzero"`
	Cell     string       `json:"nrCellId,omitempty"`
	Located  time.Time    `json:"ueLocationTimestamp,omitzero"`
	CM       string       `json:"cmStatus,omitempty"`
	AMF      session.NFID `json:"amfId"`

	UPState    string             `json:"upState"`
	UpCnxState session.UpCnxState `json:"upCnxState,omitzero"`
	SEID       string             `json:"smfSeid"`
	Owner      netip.AddrPort     `json:"owner,omitzero"`
	UPFTunnel  session.Tunnel     `json:"upfTunnel,omitzero"`
	ANTunnel   session.Tunnel     `json:"anTunnel,omitzero"`
}

// The states of a session beside the four of its connection.
const (
	pending  = "pending"  // admitted, and not on the UPF yet
	released = "released" // or being released
)

func (r *record) state() string {
	switch {
	case !r.established():
		return pending
	case !r.live():
		return released
	}
	return r.State().String()
}

// subscriber shows the sessions of one UE.
func (h *host) subscriber(req *http.Request, _ sbimsg.Message) (sbimsg.Message, error) {
	view := subscriberView{SUPI: req.PathValue("supi")}
	for _, p := range h.cfg.provisioned {
		if p.supi == view.SUPI {
			r, err := h.sessions.State(req.Context(), p.ref)
			if err != nil && !isStale(err) {
				return sbimsg.Message{}, err
			}
			view.Sessions = append(view.Sessions, viewOf(p, &r))
		}
	}
	if view.Sessions == nil {
		return sbimsg.Message{}, &sbimsg.ProblemDetails{Status: http.StatusNotFound, Detail: "no session is provisioned for this SUPI"}
	}
	var body bytes.Buffer
	enc := json.NewEncoder(&body)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false) // "UE Requested & Enabled"
	err := enc.Encode(view)
	return sbimsg.Message{Status: http.StatusOK, ContentType: "application/json", Body: body.Bytes()}, err
}

func viewOf(p *provisioned, r *record) sessionView {
	v := sessionView{
		Ref: p.ref, Session: p.admitted.Session, AlwaysOn: r.alwaysOn.String(), Address: p.address,
		UPState: r.state(), SEID: fmt.Sprintf("%#x", p.seid()), Owner: r.Owner,
	}
	serving := p.serving
	if c := &r.Conn; r.established() {
		serving, v.Session, v.Address = c.Serving(), c.Context().Session, r.Address
		v.UpCnxState, v.UPFTunnel, v.ANTunnel = c.State().UpCnxState(), c.Context().Uplink, c.Tunnel()
		v.CM = c.CM().String()
	}
	v.AMF, v.PLMN, v.TAI, v.Located = serving.AMF, serving.PLMN, serving.Location.TAI, serving.Location.Time
	if serving.Location.Cell != 0 {
		v.Cell = fmt.Sprintf("%09x", serving.Location.Cell)
	}
	return v
}
