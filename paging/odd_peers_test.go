package paging_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// oddPeers answer by habit, whatever they are asked, and never start anything.
type oddPeers struct {
	g *generator

	smf        map[paging.UpdateKind]paging.UpdateAnswer // a kind that is absent gets no answer
	anFails    bool                                      // it refuses every setup
	anReleases bool                                      // it lets go of the UE after every payload
	anIsSilent bool
	returnsNAS bool
	ueAnswers  bool
	ueLists    paging.Lists
	twice      bool // every answer comes twice
}

func (g *generator) oddPeers() *oddPeers {
	p := &oddPeers{g: g, smf: map[paging.UpdateKind]paging.UpdateAnswer{}, anFails: g.oneIn(3), anReleases: g.oneIn(4),
		anIsSilent: g.oneIn(5), returnsNAS: g.oneIn(3), ueAnswers: !g.oneIn(4), ueLists: g.lists(), twice: g.oneIn(3)}
	for _, kind := range []paging.UpdateKind{paging.KindActivate, paging.KindDeactivate, paging.KindAMFChange, paging.KindSetupResponse,
		paging.KindSetupFailure, paging.KindReleaseResponse, paging.KindUplink, paging.KindMove, paging.KindModify, paging.KindRelease} {
		if g.oneIn(6) {
			continue
		}
		answer := paging.UpdateAnswer{Status: pick[session.Status](g, 200, 200, 200, 204, 403, 404, 503),
			State: pick(g, 0, session.Activating, session.Activated, session.Deactivated), N1: g.oneIn(4)}
		if kind == paging.KindActivate || kind == paging.KindUplink || kind == paging.KindRelease {
			// Elsewhere a container is a new request of the SMF's, which only that SMF can bring to an end.
			answer.N2 = pick(g, 0, session.N2SetupRequest, session.N2SetupRequest, session.N2ReleaseCommand)
		}
		p.smf[kind] = answer
	}
	return p
}

// answer returns what comes back for an action.
func (p *oddPeers) answer(action paging.Action) []paging.Event {
	switch a := action.(type) {
	case paging.Update:
		answer, answers := p.smf[a.Kind]
		if !answers {
			return nil
		}
		answer.Ref, answer.Token = p.g.ref(), a.Token
		return []paging.Event{answer}
	case paging.Deliver:
		return p.answerPayload(a.Link, a.Session, a.N2)
	case paging.ContextSetup:
		var events []paging.Event
		for id := range a.Sessions.All() {
			events = append(events, p.answerPayload(a.Accept.Link, id, session.N2SetupRequest)...)
		}
		return events
	case paging.Page, paging.Notification:
		if p.ueAnswers {
			return []paging.Event{paging.ServiceRequest{Access: cell, Link: p.g.links[cell] + 10, Lists: p.ueLists,
				Type: paging.ServiceMobileTerminated}}
		}
	case paging.ReleaseLink:
		return []paging.Event{paging.ANRelease(a)}
	}
	return nil
}

func (p *oddPeers) answerPayload(link paging.Link, id session.ID, n2 session.N2Type) (events []paging.Event) {
	switch {
	case p.anIsSilent:
	case n2 == session.N2SetupRequest:
		events = append(events, paging.SetupResponse{Link: link, Results: []paging.SetupResult{{Ref: p.g.ref(), Session: id, Failed: p.anFails}}})
	case n2 == session.N2ReleaseCommand:
		events = append(events, paging.ReleaseResponse{Link: link, Ref: p.g.ref(), Session: id})
	case p.returnsNAS:
		events = append(events, paging.NASNonDelivery{Ref: p.g.ref(), Session: id})
	}
	if p.anReleases {
		events = append(events, paging.ANRelease{Link: link, Cause: session.NGAPUserInactivity})
	}
	return events
}

// Peers that only answer, however oddly, leave the UE's machine with nothing to send in the end.
func TestNoAnswersKeepAUESending(t *testing.T) {
	const mostSteps = 5000 // a loop would pass any bound
	fixSeed(t)
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		peers, ue, now := g.oddPeers(), g.ue, g.now

		for range rapid.IntRange(1, 6).Draw(t, "triggers") {
			events := []paging.Event{g.event(), g.event()}
			for steps := 0; len(events) > 0; steps++ {
				actions, _ := ue.Step(now, events[0]) // an answer that is refused changes nothing
				if steps > mostSteps-12 {
					t.Log(now.Sub(start), events[0], "=>", actions)
				}
				if steps > mostSteps {
					t.Fatal("the machine keeps sending")
				}
				events, now = events[1:], now.Add(100*time.Millisecond) // so that the machine's own timers count
				for _, a := range actions {
					events = append(events, peers.answer(a)...)
					if peers.twice {
						events = append(events, peers.answer(a)...)
					}
				}
				if at, waits := ue.Deadline(); waits && len(events) == 0 {
					if at.After(now) {
						now = at
					}
					events = []paging.Event{paging.Tick{}}
				}
			}
		}
	})
}
