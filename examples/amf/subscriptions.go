package main

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"sync"
	"time"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// A subscription has a few hundred bytes, and an SMF needs one for each session. These limits keep all within 16 MiB.
const (
	maxSubscriptionSize = 16 << 10
	maxSubscriptions    = 1024
)

// subscriptions holds the SMFs' subscriptions to reachability, each until its one report has been sent, or until it expires.
//
// Invariant: len(waiting) + reporting <= maxSubscriptions, so an SMF that is slow to take its reports cannot make them pile up.
type subscriptions struct {
	mu        sync.Mutex
	waiting   map[string]sbimsg.Watch // by ID
	reporting int
}

// add reports whether there was room.
func (s *subscriptions) add(id string, w sbimsg.Watch) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.forgetExpired()
	if len(s.waiting)+s.reporting >= maxSubscriptions {
		return false
	}
	if s.waiting == nil {
		s.waiting = map[string]sbimsg.Watch{}
	}
	s.waiting[id] = w
	return true
}

func (s *subscriptions) remove(id string) (found bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, found = s.waiting[id]
	delete(s.waiting, id)
	return found
}

// startReports returns the subscriptions to a UE. Each keeps its room until endReport.
func (s *subscriptions) startReports(supi string) (due []sbimsg.Watch) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.forgetExpired()
	for id, w := range s.waiting {
		if w.SUPI == supi {
			due = append(due, w)
			delete(s.waiting, id)
		}
	}
	s.reporting += len(due)
	return due
}

func (s *subscriptions) forgetExpired() {
	now := time.Now()
	maps.DeleteFunc(s.waiting, func(_ string, w sbimsg.Watch) bool { return !w.Expiry.IsZero() && w.Expiry.Before(now) })
}

func (s *subscriptions) endReport() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reporting--
}

// subscribe serves Namf_EventExposure_Subscribe (TS 29.518 5.3.2.2.2). No mobile reachable timer runs here and every
// area is allowed, so the present state is always the same.
func (a *amf) subscribe(req *http.Request, m sbimsg.Message) (sbimsg.Message, error) {
	if len(m.Body) > maxSubscriptionSize {
		detail := fmt.Sprintf("a subscription may have %d bytes", maxSubscriptionSize)
		return m, &sbimsg.ProblemDetails{Status: http.StatusRequestEntityTooLarge, Detail: detail}
	}
	r, err := sbimsg.ParseWatch(m)
	if r.Other || r.Watch.Filter == session.StatusChange && !r.Watch.Immediate && err == nil {
		err = &sbimsg.ProblemDetails{Status: http.StatusNotImplemented, Detail: "only one report of reachability is served"}
	}
	if err != nil {
		return m, err
	}
	id := fmt.Sprint(a.newRef())
	reply, err := sbimsg.BuildWatchReply(&r.Watch, a.root+req.URL.Path+"/"+id, session.Reachable, sbimsg.ReportParams{Time: time.Now()})
	if err != nil {
		return m, err
	}
	if r.Watch.Ended { // the reply has had its only report
		_, err = a.ues.State(req.Context(), r.Watch.SUPI)
		return reply, err
	}

	// It is added before the step, whose actions may have its report.
	if !a.subscriptions.add(id, r.Watch) {
		detail := fmt.Sprintf("there are %d subscriptions already", maxSubscriptions)
		return m, &sbimsg.ProblemDetails{Status: http.StatusServiceUnavailable, Cause: "NF_CONGESTION", Detail: detail}
	}
	err = a.ues.Update(req.Context(), r.Watch.SUPI, func(u *ue) (events []paging.Event, _ error) {
		for _, id := range a.sessions {
			if _, ok := u.Session(id); ok {
				events = append(events, r.Watch.Event(id))
			}
		}
		return events, nil
	})
	if err != nil {
		a.subscriptions.remove(id)
	}
	return reply, err
}

func (a *amf) unsubscribe(req *http.Request, _ sbimsg.Message) (sbimsg.Message, error) {
	if !a.subscriptions.remove(req.PathValue("id")) {
		return noContent, &sbimsg.ProblemDetails{Status: http.StatusNotFound, Cause: "SUBSCRIPTION_NOT_FOUND"}
	}
	return noContent, nil
}

// report ends a subscription with a notification (TS 29.518 5.3.2.4).
func (a *amf) report(ctx context.Context, r paging.ReachabilityReport, w sbimsg.Watch) {
	defer a.subscriptions.endReport()
	w.MaxReports = w.Reports + 1 // which tells the SMF that it is the last
	m, err := sbimsg.BuildReachabilityReport(r, &w, sbimsg.ReportParams{Time: time.Now()})
	if err == nil {
		_, err = a.toSMF.Call(ctx, http.MethodPost, w.CallbackURI, m)
	}
	a.warn("reachability report", w.SUPI, err)
}
