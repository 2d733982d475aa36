package upcnx_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// habit is how a peer answers one kind of request, each time anew: with nothing, or with some events in a row.
// It may take turns between several ways.
type habit struct {
	ways [][]answerTo
	next int
}

// answerTo makes the answer to the request that has this token.
type answerTo func(session.Token) upcnx.Event

func always(ev upcnx.Event) answerTo { return func(session.Token) upcnx.Event { return ev } }

func anyHabit(t *rapid.T, anyAnswer func(*rapid.T) answerTo) *habit {
	h := new(habit)
	for range oneOf(t, 1, 1, 2) {
		var way []answerTo
		for range oneOf(t, 1, 1, 1, 2, 0) {
			way = append(way, anyAnswer(t))
		}
		if heads(t, 2) {
			way = append(way, way...) // all comes twice
		}
		h.ways = append(h.ways, way)
	}
	return h
}

func (h *habit) answer(token session.Token) (events []upcnx.Event) {
	for _, answer := range h.ways[h.next%len(h.ways)] {
		events = append(events, answer(token))
	}
	h.next++
	return events
}

func anyAnswerOfUPF(t *rapid.T) answerTo {
	outcome := upcnx.Accepted
	if heads(t, 3) {
		outcome = oneOf(t, upcnx.Rejected, upcnx.SessionLost, upcnx.NoAssociation)
	}
	return func(token session.Token) upcnx.Event { return upcnx.DownlinkUpdated{Token: token, Outcome: outcome} }
}

func anyAnswerOfAMF(t *rapid.T) answerTo {
	result := session.TransferResult{Status: 200, Cause: session.TransferInitiated}
	if coin(t) {
		result = session.TransferResult{Status: oneOf[session.Status](t, 200, 202, 409, 504, 404, 0),
			Cause: session.TransferCause(rapid.IntRange(0, int(session.FailureUnspecified)).Draw(t, "")), MaxWait: anyDuration(t)}
	}
	if heads(t, 2) {
		return func(token session.Token) upcnx.Event { return upcnx.TransferFailure{Token: token, Cause: result.Cause} }
	}
	return func(token session.Token) upcnx.Event { return upcnx.TransferAnswer{Token: token, Result: result} }
}

func anyFlows(t *rapid.T) session.QFISet {
	return oneOf(t, 0, flows(video), flows(bulk), flows(normal), flows(asItWas...), session.QFISet(0).With(0), session.QFISet(0).With(9))
}

func anyCause(t *rapid.T) session.NGAPCause {
	return oneOf(t, 0, session.NGAPRadioResourcesNotAvailable, session.NGAPMultipleSessionInstances, session.NGAPXnHandover)
}

// anANRelease is what the AMF may make of any request that the AN does not answer.
func anANRelease(t *rapid.T) upcnx.Event { return upcnx.Deactivate{Unsure: coin(t)} }

func anyAnswerToSetup(t *rapid.T) answerTo {
	return always(oneOf[upcnx.Event](t, upcnx.SetupResponse{Tunnel: oneOf(t, gnb, target), Flows: anyFlows(t), Failed: anyFlows(t)},
		upcnx.SetupFailure{Cause: anyCause(t), Malformed: seldom(t)}, anANRelease(t)))
}

func anyAnswerToModify(t *rapid.T) answerTo {
	response := upcnx.ModifyResponse{Tunnel: oneOf(t, session.Tunnel{}, gnb, target), Flows: anyFlows(t), Failed: anyFlows(t)}
	return always(oneOf[upcnx.Event](t, response, response, upcnx.ModifyFailure{Cause: anyCause(t)}, anANRelease(t)))
}

func anyAnswerToRelease(t *rapid.T) answerTo {
	return always(oneOf[upcnx.Event](t, upcnx.ReleaseResponse{}, anANRelease(t)))
}

func anyAnswerOfUE(t *rapid.T) answerTo {
	return always(oneOf[upcnx.Event](t, upcnx.ModificationComplete{}, upcnx.ModificationComplete{Rejected: true}, upcnx.ReleaseComplete{},
		upcnx.UEStatus{Cause: oneOf[session.SMCause](t, 43, 47, 97, 111)}))
}

func anyAnswerToPage(t *rapid.T) answerTo {
	return always(oneOf[upcnx.Event](t, upcnx.Tick{}, upcnx.Activate{}, upcnx.AMFChange{}))
}

func anyAnswerToWatch(t *rapid.T) answerTo {
	return always(oneOf(t, reachable, connected, cmUnknown, unreachable, regulatoryOnly))
}

// oddPeers answer by habit, whatever they are asked.
type oddPeers struct {
	upf, amf, page, ue, watch *habit
	an                        map[session.N2Type]*habit
}

func anyPeers(t *rapid.T) *oddPeers {
	return &oddPeers{
		upf: anyHabit(t, anyAnswerOfUPF), amf: anyHabit(t, anyAnswerOfAMF), page: anyHabit(t, anyAnswerToPage),
		ue: anyHabit(t, anyAnswerOfUE), watch: anyHabit(t, anyAnswerToWatch),
		an: map[session.N2Type]*habit{
			session.N2SetupRequest: anyHabit(t, anyAnswerToSetup), session.N2ModifyRequest: anyHabit(t, anyAnswerToModify),
			session.N2ReleaseCommand: anyHabit(t, anyAnswerToRelease),
		},
	}
}

// answer returns what comes back for an action, and whether that action sends a request.
func (p *oddPeers) answer(action upcnx.Action, conn *upcnx.Conn) (events []upcnx.Event, isRequest bool) {
	switch a := action.(type) {
	case upcnx.UpdateDownlink:
		return p.upf.answer(a.Token), true
	case upcnx.DeleteSession:
		for _, ev := range p.upf.answer(a.Token) {
			updated, _ := ev.(upcnx.DownlinkUpdated)
			events = append(events, upcnx.DeletionAnswered(updated))
		}
		return events, true
	case upcnx.Transfer:
		events = p.amf.answer(a.Token)
		if mayPage := !a.ARP.IsZero() && conn.Tunnel().IsZero(); mayPage {
			events = append(events, p.page.answer(0)...)
		}
		return append(events, p.answerPayload(a.N2, a.Message)...), true
	case upcnx.Reply:
		return p.answerPayload(a.N2, a.Message), false
	case upcnx.WatchReachability:
		return p.watch.answer(0), true
	case upcnx.Resynchronize: // the host's duty
		return []upcnx.Event{upcnx.ModifySession{Message: messageRef}}, false
	}
	return nil, false
}

func (p *oddPeers) answerPayload(n2 session.N2Type, message session.Ref) (events []upcnx.Event) {
	if an := p.an[n2]; an != nil {
		events = an.answer(0)
	}
	if message != 0 {
		events = append(events, p.ue.answer(0)...)
	}
	return events
}

// Peers that only answer, however oddly, leave the connection with nothing to send in the end. A loop would pass any bound;
// this one has room for the longest count, that of a UPF without an association.
func TestNoAnswersKeepAConnectionSending(t *testing.T) {
	const mostRequests = 10_000
	triggers := []upcnx.Event{
		addVideo, upcnx.ModifySession{Message: messageRef, Changes: upcnx.Changes{Remove: flows(video)}},
		upcnx.ModifySession{Message: messageRef, Request: &upcnx.Request{}}, upcnx.ReleaseSession{Message: messageRef},
		upcnx.MoveSession{Request: upcnx.Request{Access: session.AccessNon3GPP}, Message: messageRef},
		signal, data(normal), upcnx.Sleep{}, anRelease(0), upcnx.Activate{}, upcnx.ErrorIndication{Tunnel: gnb}, regulatoryOnly,
	}
	rapid.Check(t, func(rt *rapid.T) {
		cfg, peers := anyConfig(rt), anyPeers(rt)
		cfg.UPFKeepsBuffer = false // data that such a UPF keeps is tried for as long as it waits, at the longest back-off
		conn, now, requests := active(t, cfg).Conn, start, 0

		for range rapid.IntRange(1, 4).Draw(rt, "triggers") {
			events := []upcnx.Event{oneOf(rt, triggers...), oneOf(rt, append(triggers, upcnx.Tick{})...)}
			for len(events) > 0 {
				actions, err := conn.Step(now, events[0])
				if err != nil {
					require.ErrorIs(rt, err, upcnx.ErrReleased)
				}
				if requests > mostRequests-4 {
					rt.Log(now.Sub(start), events[0], "=>", actions)
				}
				events = events[1:]
				for _, a := range actions {
					answers, isRequest := peers.answer(a, &conn)
					events = append(events, answers...)
					if isRequest {
						requests++
					}
				}
				if requests > mostRequests {
					rt.Fatal("the connection keeps sending")
				}
				if at, waits := conn.Deadline(); waits && len(events) == 0 {
					now, events = later(now, at), []upcnx.Event{upcnx.Tick{}}
				}
			}
			requests = 0
		}
	})
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
