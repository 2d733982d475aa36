package paging_test

import (
	"flag"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// The ledger holds the properties. This gives it arbitrary events, valid or not, in any order.
func TestArbitraryEvents(t *testing.T) {
	fixSeed(t)
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		for range rapid.IntRange(20, 150).Draw(t, "steps") {
			g.now = g.now.Add(pick(g, 0, 0, 0, time.Millisecond, time.Second, 7*time.Second))
			if g.oneIn(8) && g.tick() {
				continue
			}
			ev := g.event()
			actions, err := g.step(ev)
			t.Log(ev, "=>", actions, err)
		}
		g.drain()
	})
}

// fixSeed makes a property draw the same cases in every run, unless -rapid.seed is given.
func fixSeed(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		require.NoError(t, seed.Set("23502"))
		t.Cleanup(func() { require.NoError(t, seed.Set("0")) })
	}
}

// generator draws from small ranges, so that events meet.
type generator struct {
	*ledger
	t    *rapid.T
	refs session.Ref
}

// newGenerator starts with any settings, and a UE that has been through the preamble.
func newGenerator(t *rapid.T) *generator {
	g := &generator{t: t}
	g.ledger = newLedger(t, g.config())
	for _, ev := range g.preamble() {
		_, _ = g.step(ev) // an invalid one is as good a start
	}
	return g
}

// pick draws evenly, which rapid's own ranges do not.
func pick[T any](g *generator, values ...T) T {
	return values[rapid.Uint32().Draw(g.t, "")*2654435761>>8%uint32(len(values))]
}

func (g *generator) oneIn(n int) bool { return pick(g, append(make([]bool, n-1), true)...) }

// mostly returns the valid value, and now and then the other.
func mostly[T any](g *generator, valid, invalid T) T {
	if g.oneIn(40) {
		return invalid
	}
	return valid
}

func (g *generator) ref() session.Ref { g.refs++; return g.refs }
func (g *generator) id() session.ID {
	return mostly(g, pick[session.ID](g, 1, 2, 3), pick[session.ID](g, 0, 15, 200))
}
func (g *generator) access() session.Access {
	return mostly(g, pick(g, cell, cell, wifi), pick[session.Access](g, 0, 3))
}
func (g *generator) ids() session.IDSet { return pick[session.IDSet](g, 0, 2, 4, 8, 6, 10, 14, 0xFFFF) }

func (g *generator) link(a session.Access) paging.Link {
	if g.links[a] != 0 && !g.oneIn(4) {
		return g.links[a]
	}
	return mostly(g, pick[paging.Link](g, 1, 2, 3, 4, 5), 0)
}

func (g *generator) lists() paging.Lists {
	list := func(oneIn int) paging.List {
		if !g.oneIn(oneIn) {
			return paging.List{}
		}
		return paging.List{IDs: g.ids(), Present: !g.oneIn(8)}
	}
	return paging.Lists{Uplink: list(2), Status: list(8), Allowed: list(2)}
}

func (g *generator) session(id session.ID) paging.Session {
	return paging.Session{ID: id, Access: g.access(), MultiAccess: g.oneIn(4), ControlPlaneOnly: g.oneIn(12),
		Prioritized: g.oneIn(4), Emergency: g.oneIn(8), Relocating: g.oneIn(4), Voice: g.oneIn(3), NotAllowedOn3GPP: g.oneIn(10),
		SMF: session.NFID{pick[byte](g, 0, 1)}}
}

func (g *generator) config() *paging.Config {
	wait := func() time.Duration { return pick(g, 0, 0, time.Nanosecond, time.Second, time.Minute) }
	return &paging.Config{
		Policy:           paging.Policy{NotifyOverNon3GPP: g.oneIn(2), Async: g.oneIn(5)},
		NoPagingFallback: g.oneIn(3), JoinPaging: g.oneIn(2),
		OneContextSetup: g.oneIn(2), PageForN1: g.oneIn(2), UseStoredSetup: g.oneIn(2), AcceptWait: wait(),
		T3513: wait(), T3565: wait(), AnswerWait: wait(), ProcedureWait: wait(), StoreWait: wait(),
		Pages: pick(g, 0, 1, 4), Notifications: pick(g, 0, 1, 2),
		Retries: pick(g, -1, 0, 1), MaxStored: pick(g, 0, 1, 2),
		Strategies:     pick(g, nil, []paging.Strategy{{ARP: 2, Pages: 2, T3513: wait()}}),
		PagingPriority: pick(g, nil, map[uint8]uint8{1: 2, 2: 1}),
	}
}

func (g *generator) preamble() []paging.Event {
	events := []paging.Event{paging.Registration{Access: cell, Link: 1}, paging.Registration{Access: wifi, Link: 2}}
	for id := range session.ID(3) {
		events = append(events, paging.SessionAdded{Session: g.session(id + 1), Active: g.oneIn(2)})
	}
	return append(events, paging.ANRelease{Link: pick[paging.Link](g, 1, 1, 3)},
		paging.ANRelease{Link: pick[paging.Link](g, 2, 3)})
}

// event favours the events of a wake-up.
func (g *generator) event() paging.Event {
	a := g.access()
	n2 := mostly(g, pick(g, 0, session.N2SetupRequest, session.N2SetupRequest, session.N2ReleaseCommand,
		session.N2ModifyRequest, session.N2ModifyConfirm), 99)
	switch pick(g, "transfer", "transfer", "answer", "answer", "request", "setup", "release", "other", "other", "reach") {
	case "reach":
		return pick[paging.Event](g, paging.Reach{Ref: g.ref(), Access: pick(g, 0, a)},
			paging.EnableReachability{Ref: g.ref(), Session: pick(g, 0, g.id()), ExtendedBuffering: g.oneIn(2)},
			paging.Transfer{Ref: g.ref(), Class: pick[paging.Class](g, 1, 2, 4, 5, 0x80), Target: pick(g, 0, a), N1: true})
	case "transfer":
		return paging.Transfer{Ref: g.ref(), Session: g.id(), Target: pick(g, 0, a), N1: n2 == 0 || g.oneIn(4), N2: n2,
			ARP:  session.ARP{Priority: mostly(g, pick[uint8](g, 0, 1, 2, 9), 16)},
			Area: pick(g, nil, nil, session.Area{here}), SMF: session.NFID{mostly[byte](g, 0, 2)},
			SkipIfIdle: g.oneIn(10), ExtendedBuffering: g.oneIn(2)}
	case "answer":
		return paging.UpdateAnswer{Ref: g.ref(), Token: mostly(g, g.tokens[g.id()], 1), N1: g.oneIn(5), N2: n2,
			Status: mostly(g, pick[session.Status](g, 200, 200, 200, 204, 0, 403, 503),
				pick[session.Status](g, 404, 7)),
			State: pick(g, 0, session.Activating, session.Deactivated), Cause: pick(g, 0, session.OutOfLADNArea)}
	case "request":
		return paging.ServiceRequest{Access: a, Link: g.link(a), Lists: g.lists(),
			Type: mostly(g, pick[paging.ServiceType](g, 0, 1, 2, 2, 5), 12), RejectPaging: g.oneIn(20),
			Context: pick[paging.ANContext](g, 0, 0, 1, 2), Ref: pick(g, 0, g.ref())}
	case "setup":
		return paging.SetupResponse{Link: g.link(a), Requested: g.ids(),
			Results: []paging.SetupResult{{Ref: g.ref(), Session: g.id(), Failed: g.oneIn(4)}}}
	case "release":
		link, cause := g.link(a), mostly(g, session.NGAPUserInactivity, 0x900)
		return pick[paging.Event](g, paging.ANRelease{Link: link, Cause: cause}, paging.ANReleaseRequest{Link: link, Cause: cause, Ref: g.ref()})
	}
	return g.rareEvent(a)
}

func (g *generator) rareEvent(a session.Access) paging.Event {
	added, registration := paging.SessionAdded{Session: g.session(g.id()), Active: g.oneIn(3)},
		paging.Registration{Access: a, Link: g.link(a), Lists: g.lists(), Type: mostly(g, pick[paging.RegistrationType](g, 0, 0, 1, 2), 8),
			Context: pick[paging.ANContext](g, 0, 0, 1, 2), Ref: pick(g, 0, g.ref())}
	indication := paging.ModifyIndication{Link: g.link(a), Sessions: g.ids()}
	for id := range indication.Sessions.All() {
		indication.Containers[id] = g.ref()
	}
	if g.handoff != nil && g.ue.CM(a) == paging.Deregistered && !g.oneIn(3) {
		back := paging.TakeOver{Context: g.handoff, Link3GPP: pick[paging.Link](g, 0, 1), LinkNon3GPP: pick[paging.Link](g, 0, 2)}
		return pick[paging.Event](g, back, paging.Stay(back))
	}
	return pick[paging.Event](g, added, added, added, registration, registration,
		paging.SessionRemoved{Session: g.id()}, paging.Forward{Ref: g.ref(), Session: g.id(), Handover: g.oneIn(2)},
		indication, indication, paging.Adopt{Session: g.session(g.id()), Link: pick(g, 0, g.link(a))},
		paging.Leave{Access: a}, paging.Stay{}, mostly[paging.Event](g, paging.Tick{}, paging.Forget{}),
		paging.Relay{Link: g.link(a), Ref: g.ref(), Session: g.id(),
			Kind: pick(g, paging.KindUplink, paging.KindMove, paging.KindModify, paging.KindRelease)},
		paging.WatchReachability{Session: g.id()}, paging.Deregistration{Access: a}, paging.UplinkNAS{},
		paging.NotificationResponse{Status: g.lists().Status}, paging.ContextEstablished{Link: g.link(a)},
		paging.ReleaseResponse{Link: g.link(a), Ref: g.ref(), Session: g.id(), Notified: g.oneIn(2)},
		paging.ContextSetupFailed{Link: g.link(a), Results: []paging.SetupResult{{Ref: g.ref(), Session: g.id()}}},
		paging.NASNonDelivery{Ref: g.ref(), Session: g.id()},
		paging.Moved{Link: g.link(0), Sessions: g.ids()},
		paging.AreaChanged{TAI: pick(g, here, there, session.TAI{}), NonAllowedArea: g.oneIn(3)},
		paging.ProfileChanged{Profile: paging.Profile{MICO: g.oneIn(5), VoicePagingCause: g.oneIn(2), NBIoT: g.oneIn(3),
			MaxActive: pick[uint8](g, 0, 1, 2, 3), Restriction: pick[paging.Restriction](g, 0, 0, 0, 2, 3),
			Exempt: g.ids(),
			EDRX:   pick(g, paging.EDRX{}, paging.EDRX{Cycle: 20 * time.Second, Window: 5 * time.Second})}},
		paging.ProcedureStarted{Procedure: pick[paging.Procedure](g, 0, 1, 2), Access: pick(g, 0, a)},
		paging.ProcedureEnded{Procedure: pick[paging.Procedure](g, 0, 1, 2), Access: pick(g, 0, a)},
		paging.PageFailed{}, paging.Leave{}, paging.TakeOver{}, paging.Tick{}, &paging.Tick{}, nil)
}
