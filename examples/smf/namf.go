package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/upcnx"
)

const subscriptions = "/namf-evts/v1/subscriptions"

// call sends a request to a session's serving AMF.
func (h *host) call(r *record, method, uri string, m sbimsg.Message) (none sbimsg.Message, _ error) {
	to := h.amfs[r.Serving().AMF]
	if to == nil {
		return none, fmt.Errorf("the serving AMF %v is not in the configuration", r.Serving().AMF)
	}
	return to.Call(h.work, method, uri, m)
}

// callbackURI says all that an instance needs to know of a notification, so any can take it.
func (h *host) callbackURI(p *provisioned, r *record, what string) string {
	return fmt.Sprintf("%s/callbacks/%s/%d/%s", h.callbackRoot, p.ref, r.Life, what)
}

// transfer calls Namf_Communication_N1N2MessageTransfer (TS 29.518 5.2.2.3.1). It does not report an AMF that
// cannot be reached: the connection would use up its retries at once, while the deadline spreads them out.
func (h *host) transfer(p *provisioned, r *record, a upcnx.Transfer) {
	m, err := sbimsg.BuildTransfer(a, sbimsg.TransferParams{
		N1: n1Message(p.id, a.Message), SMF: h.cfg.SMF.ID, CallbackURI: h.callbackURI(p, r, fmt.Sprint(a.Token)),
	})
	if err == nil {
		m, err = h.call(r, http.MethodPost, "/namf-comm/v1/ue-contexts/"+p.supi+"/n1-n2-messages", m)
	}
	if h.warn("transfer", p, err); err == nil {
		h.outcome(p, r, upcnx.TransferAnswer{Token: a.Token, Result: sbimsg.ParseTransferReply(m)})
	}
}

// watch subscribes to the UE's reachability (TS 29.518 5.3.2.2.2), in the place of the last subscription. If that
// fails, the back-off timer re-arms the connection.
func (h *host) watch(p *provisioned, r *record, a upcnx.WatchReachability) {
	defer h.unwatch(p, r)
	w := sbimsg.Watch{SUPI: p.supi, SMF: h.cfg.SMF.ID, CallbackURI: h.callbackURI(p, r, "reachability"), CorrelationID: rand.Text()}
	m, err := sbimsg.BuildWatch(a, &w)
	if err == nil { // stored first, since the report may overtake the answer
		err = h.update(h.work, p, r.Life, func(r *record) (upcnx.Event, error) { r.Watch = &w; return nil, nil })
	}
	if err == nil {
		m, err = h.call(r, http.MethodPost, subscriptions, m)
	}
	var refusal error // which may come with an event
	if err == nil {
		err = h.update(h.work, p, r.Life, func(r *record) (ev upcnx.Event, _ error) {
			if r.Watch == nil || r.Watch.CorrelationID != w.CorrelationID {
				return nil, errStale
			}
			ev, refusal = r.readWatch(m, sbimsg.ParseWatchReply)
			return ev, nil
		})
	}
	err = errors.Join(err, refusal)
	if h.warn("no subscription to reachability", p, err); err == nil {
		h.log.Debug("subscribed to reachability", "session", p.ref)
	}
}

// readWatch has parse bring the subscription up to date with a message of the AMF's.
func (r *record) readWatch(m sbimsg.Message, parse func(sbimsg.Message, *sbimsg.Watch) (upcnx.Event, error)) (upcnx.Event, error) {
	if r.Watch == nil {
		return nil, errStale
	}
	w := *r.Watch
	r.Watch = &w
	return parse(m, &w)
}

// unwatch gives up the subscription of that record, if it has not ended (TS 29.518 5.3.2.3).
func (h *host) unwatch(p *provisioned, r *record) {
	if root := h.cfg.amfs[r.Serving().AMF]; root != "" && r.Watch != nil && !r.Watch.Ended && r.Watch.URI != "" {
		uri, err := url.Parse(string(root) + subscriptions)
		if err == nil {
			uri, err = uri.Parse(r.Watch.URI)
		}
		if err == nil {
			_, err = h.call(r, http.MethodDelete, uri.String(), sbimsg.Message{})
		}
		h.warn("subscription left at the AMF", p, err)
	}
}

// notifyStatus tells the AMF that the SM context is released (TS 29.502 5.2.2.5), if it has said where.
func (h *host) notifyStatus(p *provisioned, r *record) {
	if r.StatusURI == "" {
		return
	}
	m, err := sbimsg.BuildStatusNotify("")
	if err == nil {
		m, err = h.call(r, http.MethodPost, r.StatusURI, m)
	}
	if err == nil && !m.Status.OK() {
		err = fmt.Errorf("the AMF answers %d", m.Status)
	}
	h.warn("status notification", p, err)
}
