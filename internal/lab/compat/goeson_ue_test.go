package compat_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// The files were first written by 95de090, so each later change of them is a change of behaviour.
func TestAStoredUEGoesOnAsBefore(t *testing.T) {
	for _, release := range releases {
		var got []string
		for i, r := range recordsOf[ueView](t, release, "ue.jsonl") {
			u, err := paging.Restore(nil, r.Snapshot)
			require.NoError(t, err)
			silent, answered := ueStory{t: t, ue: u, now: r.Now}, ueStory{t: t, ue: u, now: r.Now}
			silent.peersAreSilent()
			answered.peersAnswer(r.View.Sessions)
			got = append(got, fmt.Sprintf("%d silent:%s", i+1, &silent.text), fmt.Sprintf("%d answered:%s", i+1, &answered.text))
		}
		compareStories(t, "testdata/ue-"+release+".txt", got)
	}
}

// ueStory is what a restored UE does, with a bar between one step and the next.
type ueStory struct {
	t    *testing.T
	ue   paging.UE
	now  time.Time
	text strings.Builder
}

func (s *ueStory) step(ev paging.Event) {
	actions, err := s.ue.Step(s.now, ev)
	require.NoError(s.t, err)
	if len(actions) > 0 {
		fmt.Fprintf(&s.text, " | %v", actions)
	}
	for _, a := range actions {
		if handoff, ok := a.(paging.Handoff); ok { // its line has none of its content
			c := handoff.Context
			fmt.Fprintf(&s.text, " %v %v watched=%v adrift=%v", c.On3GPP, c.OnNon3GPP, c.Watched, c.Adrift)
		}
	}
}

// peersAreSilent tells the next four deadlines, and then what the UE hands to the next AMF.
func (s *ueStory) peersAreSilent() {
	tick := func() ([]paging.Action, error) { return s.ue.Step(s.now, paging.Tick{}) }
	took := runOut(s.t, &s.text, &s.now, 4, s.ue.Deadline, tick)
	fmt.Fprintf(&s.text, " | at rest after %v", took)
	s.step(paging.Leave{})
}

// peersAnswer has the SMFs accept whatever they are asked. Then each sends a release command and a setup request,
// which show where the AMF takes the session to be, and the UE answers a page.
func (s *ueStory) peersAnswer(sessions []paging.Session) {
	for token := range session.Token(lastToken) {
		s.step(paging.UpdateAnswer{Token: token, Status: 200})
	}
	for _, each := range sessions {
		s.step(paging.Transfer{Ref: 901, Session: each.ID, N2: session.N2ReleaseCommand})
		s.step(paging.Transfer{Ref: 902, Session: each.ID, N2: session.N2SetupRequest, N1: true})
	}
	s.step(paging.ServiceRequest{Access: cell, Link: link, Type: paging.ServiceMobileTerminated})
}
