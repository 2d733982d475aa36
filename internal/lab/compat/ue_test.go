package compat_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

var ueTraits = traits{"319fa2e": `3gpp:deregistered 3gpp:idle 3gpp:connected non3gpp:deregistered non3gpp:idle non3gpp:connected
	page page:fallback page:deferred notification:3gpp notification:non-3gpp declined
	service:request service:registration service:failed stored:data stored:signalling
	update:activate update:deactivate update:amf-change update:set-up update:setup-failed update:released
	update:released-by-an update:forwarded update:queued update:inFlight update:retry update:void
	leg:up leg:awaiting leg:releasing leg:overdue session:watched session:invited session:adrift session:multiAccess
	procedure:registration procedure:handover leaving gone nonAllowed edrx mico`,

	"95de090": `page:paused page:repeated page:unasked parcel:answer parcel:transfer procedure:registration:non-3gpp
	stored:SMS stored:LPP stored:NRPPa stored:UPDP stored:enable stored:reach
	update:uplink update:move update:modify update:release update:doubted
	leg:named leg:unsure leg:untold session:moving session:untold reminder silent unsynced highPriority`,
}

const (
	cell = session.Access3GPP
	wifi = session.AccessNon3GPP
)

type ueView struct {
	CM       [2]string
	Active   [2]session.IDSet
	Sessions []paging.Session
	Pending  bool
	Deadline time.Time
}

func viewOf(u *paging.UE) ueView {
	v := ueView{
		CM:     [2]string{u.CM(cell).String(), u.CM(wifi).String()},
		Active: [2]session.IDSet{u.Active(cell), u.Active(wifi)}, Pending: u.Pending(),
	}
	v.Deadline, _ = u.Deadline()
	for id := range session.MaxID {
		if s, ok := u.Session(id + 1); ok {
			v.Sessions = append(v.Sessions, s)
		}
	}
	return v
}

func TestUE(t *testing.T) {
	eachRecord(t, "ue.jsonl", ueTraits, func(t *testing.T, r record[ueView]) {
		u, err := paging.Restore(nil, r.Snapshot)
		require.NoError(t, err)
		r.isWhole(t, viewOf(&u))

		upgraded, err := u.MarshalBinary()
		require.NoError(t, err)
		u, err = paging.Restore(nil, upgraded)
		require.NoError(t, err)
		r.isWhole(t, viewOf(&u))

		h := amf{T: t, ue: u, now: r.Now, held: debtsOf(r.Owed)}
		h.rest()
		if r.shows("leaving") || r.shows("gone") {
			require.True(t, h.handedOff || r.shows("gone"), "the context is never handed off")
			return
		}
		h.wake()
	})
}

// amf hosts a restored UE whose peers are silent.
type amf struct {
	*testing.T
	ue   paging.UE
	now  time.Time
	held debts

	handedOff, paged, delivered bool
}

// The connection and the message of wake.
const (
	link    paging.Link = 1 << 20
	message session.Ref = 1 << 20
)

func (h *amf) step(events ...paging.Event) {
	for _, ev := range events {
		actions, err := h.ue.Step(h.now, ev)
		require.NoError(h, err)
		h.Log(ev, "=>", actions)
		for _, action := range actions {
			switch a := action.(type) {
			case paging.Free:
				h.held.pay(h.T, a.Ref)
			case paging.Handoff:
				h.handedOff = true
			case paging.Page:
				h.paged = true
			case paging.Deliver:
				h.delivered = a.Ref == message
			}
		}
	}
}

// rest lets every deadline run out. Every payload must then be free.
func (h *amf) rest() {
	for n := 0; ; n++ {
		require.Less(h, n, maxSteps, "the UE does not come to rest")
		at, waits := h.ue.Deadline()
		if !waits {
			break
		}
		h.now = later(h.now, at)
		h.step(paging.Tick{})
	}
	require.Empty(h, h.held, "payloads that are never freed")
	require.False(h, h.ue.Pending())
}

// wake registers the UE without any restriction, lets it go idle, and pages it for a message.
func (h *amf) wake() {
	const id = session.MaxID
	h.step(paging.Registration{Access: cell, Link: link}, paging.ProfileChanged{}, paging.AreaChanged{},
		paging.SessionRemoved{Session: id}, paging.SessionAdded{Session: paging.Session{ID: id, Access: cell}})
	h.rest()
	h.step(paging.ANRelease{Link: link})
	h.rest()

	h.held[message], h.paged = 1, false
	h.step(paging.Transfer{Ref: message, Session: id, N1: true})
	require.True(h, h.paged, "no page")
	h.step(paging.ServiceRequest{Access: cell, Link: link + 1, Type: paging.ServiceMobileTerminated})
	h.rest()
	require.True(h, h.delivered, "no delivery")
}
