package paging_test

import (
	"cmp"
	"fmt"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// ledger steps a UE and keeps a host's books, from the events and the actions alone.
type ledger struct {
	t   require.TestingT
	cfg *paging.Config
	ue  paging.UE
	now time.Time

	held    map[session.Ref]bool // the payloads that are not freed; true for a transfer's
	open    map[session.Ref]bool // the requests that have no answer yet
	tokens  map[session.ID]session.Token
	sentAt  map[session.ID]time.Time
	links   map[session.Access]paging.Link
	handoff *paging.HandoffContext
	// inRelease are the links that have had an ANReleaseRequest, and no Deactivated yet. Nothing brings them back.
	inRelease map[paging.Link]bool

	lastToken session.Token
	// isIndicationsAnswer says that the event's payload may stay for a ModifyConfirm after its N1 message has gone.
	isIndicationsAnswer bool
}

func newLedger(t require.TestingT, cfg *paging.Config) *ledger {
	ue, err := paging.New(cfg)
	require.NoError(t, err)
	return &ledger{t: t, cfg: cfg, ue: ue, now: start, held: map[session.Ref]bool{}, open: map[session.Ref]bool{},
		tokens: map[session.ID]session.Token{}, sentAt: map[session.ID]time.Time{},
		links: map[session.Access]paging.Link{}, inRelease: map[paging.Link]bool{}}
}

// step applies an event to the UE, to a copy and to a restored snapshot, which must all agree.
func (l *ledger) step(ev paging.Event) ([]paging.Action, error) {
	before, fork := must(l.ue.MarshalBinary()), l.ue
	restored, err := paging.Restore(l.cfg, before)
	require.NoError(l.t, err)

	actions, err := l.ue.Step(l.now, ev)
	after := must(l.ue.MarshalBinary())
	require.Equal(l.t, before, must(fork.MarshalBinary()), "a step has changed a copy")
	again, errAgain := restored.Step(l.now, ev)
	require.Equal(l.t, actions, again, "the restored UE acts otherwise")
	require.Equal(l.t, fmt.Sprint(err), fmt.Sprint(errAgain))
	require.Equal(l.t, after, must(restored.MarshalBinary()))
	if err != nil {
		require.ErrorIs(l.t, err, session.ErrInvalid)
		require.Empty(l.t, actions)
		require.Equal(l.t, before, after, "an error has changed the UE")
		return nil, err
	}

	answer, _ := ev.(paging.UpdateAnswer)
	l.isIndicationsAnswer = answer.N2 == session.N2ModifyConfirm || answer.N2 == session.N2ModifyIndicationFailure
	l.enter(ev)
	for link := range l.inRelease {
		l.closeLink(link)
	}
	var replies []session.Ref
	for i, a := range actions {
		if r, ok := a.(paging.Reply); ok {
			replies = append(replies, r.Ref)
		}
		l.execute(a, actions[i+1:])
	}
	if t, ok := ev.(paging.Transfer); ok {
		require.Equal(l.t, []session.Ref{t.Ref}, replies)
	} else {
		require.Empty(l.t, replies)
	}
	l.audit()
	return actions, nil
}

// enter books what an event hands to the machine.
func (l *ledger) enter(ev paging.Event) {
	switch ev := ev.(type) {
	case paging.Transfer:
		l.held[ev.Ref] = true
	case paging.NASNonDelivery:
		l.held[ev.Ref] = true
	case paging.Reach:
		l.open[ev.Ref] = true
	case paging.EnableReachability:
		l.open[ev.Ref] = true
	case paging.ModifyIndication:
		for id := range ev.Sessions.All() {
			l.held[ev.Containers[id]] = false
		}
	case paging.ANReleaseRequest:
		l.await(ev.Ref)
		l.inRelease[ev.Link] = true
	case paging.Forget:
		clear(l.links)
		clear(l.tokens)
	case paging.Adopt:
		l.links[ev.Session.Access] = cmp.Or(ev.Link, l.links[ev.Session.Access])
	case paging.Stay:
		if ev.Context != nil && (ev.Context.On3GPP.Registered || ev.Context.OnNon3GPP.Registered) {
			l.enter(paging.TakeOver(ev))
		}
	case paging.ContextSetupFailed:
		l.enter(paging.SetupResponse{Results: ev.Results})
	case paging.Relay:
		l.held[ev.Ref] = false
	case paging.Forward:
		l.held[ev.Ref] = false
	case paging.ReleaseResponse:
		l.held[ev.Ref] = false
	case paging.SetupResponse:
		for _, r := range ev.Results {
			l.held[r.Ref] = false
		}
	case paging.UpdateAnswer:
		if ev.N1 || ev.N2 != 0 {
			l.held[ev.Ref] = false
		}
		for id, token := range l.tokens {
			if token == ev.Token {
				delete(l.tokens, id)
			}
		}
	case paging.SessionRemoved:
		delete(l.tokens, ev.Session)
	case paging.ServiceRequest:
		l.await(ev.Ref)
		if ev.Type < 12 && !l.inRelease[ev.Link] { // a reserved type changes nothing
			l.links[ev.Access] = ev.Link
		}
	case paging.Registration:
		l.await(ev.Ref)
		l.links[ev.Access] = ev.Link
	case paging.Moved:
		l.links[cell] = ev.Link
	case paging.TakeOver:
		l.links[cell], l.links[wifi] = cmp.Or(ev.Link3GPP, l.links[cell]), cmp.Or(ev.LinkNon3GPP, l.links[wifi])
	case paging.ANRelease:
		l.closeLink(ev.Link)
	case paging.Deregistration:
		delete(l.links, ev.Access)
	}
}

// await books a request whose Ref is optional, and answered its end.
func (l *ledger) await(ref session.Ref) {
	if ref != 0 {
		l.open[ref] = true
	}
}

func (l *ledger) answered(ref session.Ref) {
	require.True(l.t, ref == 0 || l.open[ref], "request %v is not open", ref)
	delete(l.open, ref)
}

func (l *ledger) closeLink(link paging.Link) {
	for a := range l.links {
		if l.links[a] == link {
			delete(l.links, a)
		}
	}
}

// execute checks an action against the books, and books it.
func (l *ledger) execute(a paging.Action, rest []paging.Action) {
	live := func(access session.Access, link paging.Link) {
		require.NotZero(l.t, link, a)
		require.Equal(l.t, l.links[access], link, "%v is not on the present connection", a)
	}
	holds := func(ref session.Ref) { require.Contains(l.t, l.held, ref, "%v names a freed payload", a) }
	switch a := a.(type) {
	case paging.Reply:
		holds(a.Ref)
		require.NoError(l.t, a.Result.Validate())
	case paging.Deactivated:
		require.True(l.t, l.inRelease[a.Link], "%v comes twice", a)
		delete(l.inRelease, a.Link)
		l.answered(a.Ref)
	case paging.ModifyConfirm:
		require.NotZero(l.t, a.Link)
		require.Contains(l.t, []paging.Link{l.links[cell], l.links[wifi]}, a.Link)
		require.Zero(l.t, a.Confirmed&a.Refused|(a.Confirmed|a.Refused)&a.Unanswered)
		for id := range (a.Confirmed | a.Refused).All() {
			require.Contains(l.t, rest, paging.Free{Ref: a.Containers[id], Fate: paging.Delivered})
		}
	case paging.Free:
		if _, isPayload := l.held[a.Ref]; !isPayload {
			require.NotZero(l.t, a.Ref)
			l.answered(a.Ref)
		}
		delete(l.held, a.Ref)
	case paging.TransferFailure:
		require.True(l.t, l.held[a.Ref], a)
		require.Contains(l.t, rest, paging.Free{Ref: a.Ref, Fate: paging.Failed})
	case paging.Deliver:
		holds(a.Ref)
		live(a.Access, a.Link)
		if !l.isIndicationsAnswer {
			require.Contains(l.t, rest, paging.Free{Ref: a.Ref, Fate: paging.Delivered})
		}
	case paging.Reached:
		require.True(l.t, l.open[a.Ref], "%v answers no open request", a)
		if delete(l.open, a.Ref); a.Cause == 0 {
			live(a.Access, a.Link)
		}
	case paging.ContextSetup:
		require.True(l.t, l.cfg.OneContextSetup)
		l.execute(a.Accept, rest)
		for id := range a.Sessions.All() {
			require.Contains(l.t, rest, paging.Free{Ref: a.Setups[id], Fate: paging.Delivered})
		}
	case paging.ReleaseResources:
		require.NotZero(l.t, a.Link)
		require.Contains(l.t, []paging.Link{l.links[cell], l.links[wifi]}, a.Link)
	case paging.Notification:
		live(a.Over, a.Link)
	case paging.ServiceAccept:
		l.answered(a.Ref)
		live(a.Access, a.Link)
	case paging.ServiceReject:
		l.answered(a.Ref)
		if a.Cause == session.MMRestrictedServiceArea { // the others come before the link is taken up
			live(a.Access, a.Link)
		}
	case paging.Page:
		require.Zero(l.t, l.links[cell], "a connected UE is paged")
		require.LessOrEqual(l.t, a.Attempt, a.Attempts)
	case paging.ReleaseLink:
		require.NotZero(l.t, a.Link)
		l.closeLink(a.Link)
	case paging.Update:
		if a.Kind.HasRef() {
			holds(a.Ref)
		}
		require.False(l.t, l.outstanding(a.Session), "%v: another is outstanding", a)
		require.Greater(l.t, a.Token, l.lastToken, "%v: its token is not new", a)
		l.lastToken = a.Token
		l.tokens[a.Session], l.sentAt[a.Session] = a.Token, l.now
	case paging.ReleaseSession:
		require.NoError(l.t, a.Session.Validate())
		if a.Leg == 0 {
			_, kept := l.ue.Session(a.Session)
			require.False(l.t, kept, a)
			delete(l.tokens, a.Session)
		}
	case paging.Handoff:
		for _, s := range a.Context.Sessions {
			delete(l.tokens, s.ID)
		}
		l.handoff = a.Context
		for _, access := range []session.Access{cell, wifi} {
			if l.ue.CM(access) == paging.Deregistered {
				delete(l.links, access)
			}
		}
	}
}

func (l *ledger) outstanding(id session.ID) bool {
	return l.tokens[id] != 0 && l.now.Sub(l.sentAt[id]) < cmp.Or(l.cfg.AnswerWait, 10*time.Second)
}

// audit checks what holds between steps.
func (l *ledger) audit() {
	stored := 0
	for _, transfer := range l.held {
		if transfer {
			stored++
		}
	}
	require.LessOrEqual(l.t, stored, cmp.Or(l.cfg.MaxStored, 16))
	require.LessOrEqual(l.t, len(l.held)-stored, 128*int(session.MaxID))
	for _, a := range []session.Access{cell, wifi} {
		require.Equal(l.t, l.links[a] != 0, l.ue.CM(a) == paging.Connected, "CM state on %v", a)
	}
	for id := range session.MaxID + 1 {
		if s, ok := l.ue.Session(id); ok {
			require.NotEqual(l.t, paging.Deregistered, l.ue.CM(s.Access), "session %v is where the UE is not registered", id)
		}
	}
}

// tick steps at the deadline, which must move on. It reports whether there was one.
func (l *ledger) tick() bool {
	at, ok := l.ue.Deadline()
	if !ok {
		return false
	}
	if at.After(l.now) {
		l.now = at
	}
	_, err := l.step(paging.Tick{})
	require.NoError(l.t, err)
	next, ok := l.ue.Deadline()
	require.True(l.t, !ok || next.After(l.now), "the deadline has not moved on")
	return true
}

// drain lets all deadlines run out with every peer silent. Each payload must then be freed.
func (l *ledger) drain() {
	for i := 0; l.tick(); i++ {
		require.Less(l.t, i, 2000, "the UE does not come to rest")
	}
	require.Empty(l.t, l.held)
	require.Empty(l.t, l.open)
	require.False(l.t, l.ue.Pending())
}
