package main

import (
	"encoding/json"

	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

const maxSessionID = 15

// sessionsOf returns the live sessions of a UE.
func (t *tracker) sessionsOf(supi string) (found []*history) {
	for id := session.ID(1); id <= maxSessionID; id++ {
		if h := t.byKey[ueKey(supi, id)]; h != nil && h.ended == 0 {
			found = append(found, h)
		}
	}
	return found
}

// subscribe reads a subscription to reachability. It names no session, so it goes to the UE's most recent.
func (t *tracker) subscribe(m *message, body sbimsg.Message) (h *history) {
	r, err := sbimsg.ParseWatch(body)
	if err != nil || r.Other {
		return nil // it need not be an SMF's
	}
	for _, other := range t.sessionsOf(r.Watch.SUPI) {
		if h == nil || other.last > h.last {
			h = other
		}
	}
	if h != nil {
		h.watch, m.detail = &r.Watch, r.Watch.Filter.String()
		t.give(h, key{by: byWatch, text: r.Watch.CorrelationID})
	}
	return h
}

func (t *tracker) subscribed(h *history, m *message, body sbimsg.Message) {
	ev, _ := sbimsg.ParseWatchReply(body, h.watch) // a refusal shows in the status
	m.reachability(ev)
}

// notify reads a report on a subscription that the capture has.
func (t *tracker) notify(m *message, body sbimsg.Message) *history {
	var d struct{ NotifyCorrelationID string }
	_ = json.Unmarshal(body.Body, &d) // without an ID it is nobody's
	h := t.byKey[key{by: byWatch, text: d.NotifyCorrelationID}]
	if h == nil || h.watch.CorrelationID != d.NotifyCorrelationID {
		return nil
	}
	ev, err := sbimsg.ParseReachabilityReport(body, h.watch)
	if m.reachability(ev); err != nil {
		m.problem = err.Error()
	}
	return h
}

func (m *message) reachability(ev upcnx.Event) {
	if r, ok := ev.(upcnx.ReachabilityReport); ok {
		m.events, m.detail = []upcnx.Event{r}, r.Reachability.String()
	}
}
