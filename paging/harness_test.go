package paging_test

import (
	"flag"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

const (
	cell = session.Access3GPP
	wifi = session.AccessNon3GPP
)

var (
	update = flag.Bool("update", false, "redraw the diagrams and the table in docs/paging.md")

	start       = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	here, there = must(session.ParseTAI("001-01-000001")), must(session.ParseTAI("001-01-000002"))
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// amf hosts one UE on a virtual clock. Its ledger checks the machine's promises at every step.
type amf struct {
	*ledger
	t *testing.T
}

// newAMF returns a host whose UE is registered nowhere. At the end of the test the deadlines run out,
// and nothing may be left over.
func newAMF(t *testing.T, cfg paging.Config) amf {
	h := amf{newLedger(t, &cfg), t}
	t.Cleanup(func() {
		if !t.Failed() {
			h.drain()
		}
	})
	return h
}

// withUE returns a host whose UE has the sessions, none of them active. Where it is connected, it has
// link 1 on 3GPP access and link 2 on non-3GPP access.
func withUE(t *testing.T, cfg paging.Config, on3GPP, onNon3GPP paging.CM, sessions ...paging.Session) amf {
	h := newAMF(t, cfg)
	for i, cm := range []paging.CM{on3GPP, onNon3GPP} {
		if cm != paging.Deregistered {
			h.given(paging.Registration{Access: session.Access(i + 1), Link: paging.Link(i + 1)})
		}
		if cm == paging.Idle {
			h.given(paging.ANRelease{Link: paging.Link(i + 1)})
		}
	}
	for _, s := range sessions {
		h.given(paging.SessionAdded{Session: s})
	}
	return h
}

// idle returns a host whose UE is idle on 3GPP access, with sessions 5 and 6.
func idle(t *testing.T, cfg paging.Config) amf {
	return withUE(t, cfg, paging.Idle, paging.Deregistered, on(cell, 5), on(cell, 6))
}

// connected returns a host whose UE has link 1, with session 5 active and session 6 not.
func connected(t *testing.T, cfg paging.Config) amf {
	h := withUE(t, cfg, paging.Connected, paging.Deregistered, on(cell, 6))
	h.given(paging.SessionAdded{Session: on(cell, 5), Active: true})
	return h
}

// given applies events whose actions are not the point of the test.
func (h amf) given(events ...paging.Event) {
	h.t.Helper()
	for _, ev := range events {
		_, err := h.step(ev)
		require.NoError(h.t, err)
	}
}

// expect applies an event, and compares every field of its actions but the tokens, which the ledger checks.
func (h amf) expect(ev paging.Event, want ...paging.Action) []paging.Action {
	h.t.Helper()
	actions, err := h.step(ev)
	require.NoError(h.t, err)
	requireActions(h.t, want, actions, cmpopts.IgnoreFields(paging.Update{}, "Token"))
	return actions
}

func requireActions(t *testing.T, want, got []paging.Action, options ...cmp.Option) {
	t.Helper()
	options = append(options, cmpopts.EquateEmpty(), cmpopts.EquateComparable(session.DNN{}, session.PLMN{}))
	if diff := cmp.Diff(want, got, options...); diff != "" {
		t.Fatalf("actions (-want +got):\n%s", diff)
	}
}

func delivered(ref session.Ref) paging.Free { return paging.Free{Ref: ref, Fate: paging.Delivered} }
func discarded(ref session.Ref) paging.Free { return paging.Free{Ref: ref, Fate: paging.Discarded} }
func failed(ref session.Ref) paging.Free    { return paging.Free{Ref: ref, Fate: paging.Failed} }

func reply(ref session.Ref, status session.Status, cause session.TransferCause) paging.Reply {
	return paging.Reply{Ref: ref, Result: session.TransferResult{Status: status, Cause: cause}}
}

// causes are the reactivation result error causes of an accept, by session ID.
type causes = [session.MaxID + 1]session.MMCause

// after expects the next deadline in d exactly, and the actions at it. A tick just before does nothing.
func (h amf) after(d time.Duration, want ...paging.Action) []paging.Action {
	h.t.Helper()
	at, ok := h.ue.Deadline()
	require.True(h.t, ok, "no deadline")
	require.Equal(h.t, d, at.Sub(h.now))
	h.now = at.Add(-time.Nanosecond)
	h.expect(paging.Tick{})
	h.now = at
	return h.expect(paging.Tick{}, want...)
}

func (h amf) atRest() {
	h.t.Helper()
	_, ok := h.ue.Deadline()
	require.False(h.t, ok, "a deadline is left")
	require.False(h.t, h.ue.Pending())
}

// answer is an SMF's answer to the update that is outstanding for a session.
func (h amf) answer(id session.ID, a paging.UpdateAnswer) paging.UpdateAnswer {
	h.t.Helper()
	require.Contains(h.t, h.tokens, id, "no update is outstanding")
	a.Token = h.tokens[id]
	return a
}

func (h amf) ok(id session.ID) paging.UpdateAnswer {
	return h.answer(id, paging.UpdateAnswer{Status: 200})
}

// activating is the answer with a setup request.
func (h amf) activating(id session.ID, ref session.Ref) paging.UpdateAnswer {
	return h.answer(id,
		paging.UpdateAnswer{Status: 200, State: session.Activating, N2: session.N2SetupRequest, Ref: ref})
}

func on(a session.Access, id session.ID) paging.Session { return paging.Session{ID: id, Access: a} }

// data is a setup request for downlink data, at an ARP priority level.
func data(ref session.Ref, id session.ID, arp uint8) paging.Transfer {
	return paging.Transfer{Ref: ref, Session: id, N2: session.N2SetupRequest, ARP: session.ARP{Priority: arp}}
}

func signalling(ref session.Ref, id session.ID) paging.Transfer {
	return paging.Transfer{Ref: ref, Session: id, N1: true}
}

// asks is a Service Request over 3GPP access for the user planes of some sessions.
func asks(link paging.Link, ids ...session.ID) paging.ServiceRequest {
	return paging.ServiceRequest{Access: cell, Link: link, Type: paging.ServiceData,
		Lists: paging.Lists{Uplink: paging.ListOf(ids...)}}
}

// responds is a Service Request that answers a page, without lists.
func responds(link paging.Link) paging.ServiceRequest {
	return paging.ServiceRequest{Access: cell, Link: link, Type: paging.ServiceMobileTerminated}
}

// allows is a response with a List of Allowed PDU Sessions.
func allows(link paging.Link, ids ...session.ID) paging.ServiceRequest {
	r := responds(link)
	r.Allowed = paging.ListOf(ids...)
	return r
}

func setUp(link paging.Link, ref session.Ref, id session.ID) paging.SetupResponse {
	return paging.SetupResponse{Link: link, Results: []paging.SetupResult{{Ref: ref, Session: id}}}
}
