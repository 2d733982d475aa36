package scenario_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

const idle = "session 5\nan-release 3gpp\n"

func TestEveryKindOfExpectationCanFail(t *testing.T) {
	for line, want := range map[string]string{
		"expect state 5 activated":             "wanted activated, got idle",
		"expect state 5 released":              "wanted released, got idle",
		"expect state 6 idle":                  "wanted idle, got activated on non-3gpp",
		"expect state 6 activated leg=3gpp":    "wanted activated, got idle on 3gpp",
		"expect access 5 non-3gpp":             "wanted non-3gpp, got 3gpp",
		"expect upf 5 forward":                 "wanted forward, got buffer+notify",
		"expect flows 5 1,2":                   "wanted {1,2}, got {1}",
		"expect indication 5 required":         "wanted required, got absent",
		"expect always-on 5 on":                "wanted on, got off at the SMF and off at the UE",
		"expect delivered 5 1":                 "wanted 1, got 0",
		"expect buffered 5 1..4":               "wanted 1..4, got 0",
		"expect sent SessionModification 0..1": "wanted 0..1, got 2",
	} {
		run := play(t, "session 6 multi-access\n"+idle+line)
		if assert.Len(t, run.Failures, 1, line) {
			assert.EqualError(t, run.Failures[0], "f:4: "+line+": "+want)
		}
	}
}

func TestASessionThatTheUEHasNotGot(t *testing.T) {
	const asked = "hold ULNASTransport\nue establishes 5\n"
	assert.Empty(t, play(t, asked+`downlink 5
		modify 5
		ue establishes 5
		expect sent SessionReport 0
		expect sent N1N2MessageTransfer 0
		expect sent ULNASTransport 1
		expire ue 5
		release ULNASTransport
		expect state 5 activated
		expect sound`).Failures)
	// The UE reports its sessions before any packet is sent to one that it lacks, for which this SMF would try for ever.
	assert.Empty(t, play(t, `config upf=sticky
		hold ULNASTransport
		ue establishes 5 access=non-3gpp
		wait 20s
		release ULNASTransport
		gnb forgets non-3gpp
		expect sound`).Failures)

	for line, want := range map[string]string{
		"expect state 5 idle":        "the network has not created the session",
		"expect indication 5 absent": "no accept for the session has reached the UE",
		"expect always-on 5 off":     "no accept for the session has reached the UE",
	} {
		assert.ErrorContains(t, errors.Join(play(t, asked+line).Failures...), want)
	}
}

// The AMF releases the session, accepts the request and hands the UE off in one step.
func TestTheAMFsActionsKeepTheirOrderAroundARelease(t *testing.T) {
	assert.Empty(t, play(t, `config one-context-setup=on
		session 5 multi-access
		smf answers 503
		release-session 5 tell-ue
		pause
		amf-change
		reconnect 3gpp
		resume
		expect sound`).Failures)
}

func TestExpectAlwaysOnAsksBothEnds(t *testing.T) {
	run := play(t, "session 5\nprofile 5 always-on=on\nhold ULNASTransport\nmodify 5\nexpect always-on 5 on\nexpect always-on 5 off")
	require.Len(t, run.Failures, 2)
	assert.ErrorContains(t, run.Failures[0], "got off at the SMF and on at the UE")
}

func TestExpectSoundFailsForAUEThatCannotBeWoken(t *testing.T) {
	run := play(t, idle+"ue profile restriction=all\nexpect sound")
	require.Len(t, run.Failures, 1)
	assert.ErrorContains(t, run.Failures[0], "does not reach the UE")
}

func TestExpectSoundLeavesTheNetworkAsItIs(t *testing.T) {
	assert.Empty(t, play(t, idle+"expect sound\nexpect state 5 idle\nexpect sent Paging 0\nexpect delivered 5 0").Failures)
}

func TestARunGoesOnAfterAnExpectationButNotAfterACommand(t *testing.T) {
	run := play(t, idle+"expect delivered 5 1\ndeliver Paging\nexpect delivered 5 2")
	require.Len(t, run.Failures, 2)
	assert.EqualError(t, run.Failures[1], "f:4: deliver Paging: wanted 1 Paging under way, got 0")

	run = play(t, idle+"expire amf")
	require.Len(t, run.Failures, 1)
	assert.EqualError(t, run.Failures[0], "f:3: expire amf: wanted a running timer, got none")
}

func TestTheWordsThatSteerMessagesAndTime(t *testing.T) {
	for name, c := range map[string]struct {
		lines string
		end   time.Duration
	}{
		"a held message counts as sent": {`hold Paging
			downlink 5
			expect sent Paging 1
			expect sent ServiceRequest 0
			release Paging
			expect delivered 5 1`, 0},
		"each lose takes one message": {`lose Paging
			lose Paging
			downlink 5
			wait 7999ms
			expect sent Paging 2
			expect delivered 5 0
			wait 1ms
			expect delivered 5 1`, 8 * time.Second},
		"a pause lets messages pass one by one": {`pause
			downlink 5
			expect state 5 idle
			deliver SessionReport
			expect state 5 activating
			expect sent Paging 0
			resume
			expect delivered 5 1`, 0},
		"a position picks among messages of one name": {`session 6
			hold SessionReport
			inactivity 5
			inactivity 6
			deliver SessionReport 2
			expect state 6 idle`, 0},
		"elapse goes to the next timer": {`hold Paging
			downlink 5
			drop Paging
			release Paging
			expect delivered 5 0
			elapse
			expect delivered 5 1`, 4 * time.Second},
		"a duplicate is answered too": {`hold SessionReport
			downlink 5
			duplicate SessionReport
			release SessionReport
			expect sent SessionReportResponse 2`, 0},
		"a refused transfer does not reach the AMF": {`hold N1N2MessageTransfer
			downlink 5
			refuse N1N2MessageTransfer
			expect sent N1N2MessageTransferResponse 1
			expect sent Paging 0`, 0},
		"expire fires the timer of one node": {`ue silent
			downlink 5
			expire amf
			expect sent Paging 2
			expect state 5 activating
			expire smf 5
			expect state 5 deactivated`, 0},
		"the UPF repeats its report": {`lose SessionReport
			downlink 5
			expire upf
			expect delivered 5 1`, 0},
		"the UE gives up its request": {`lose ServiceRequest
			service-request 3gpp
			expire ue 3gpp
			expect sent UEContextRelease 2`, 0},
		"the UPF reports inactivity once for each timer that it is given": {`session 6
			hold SessionReport
			inactivity 6
			inactivity 6
			expect sent SessionReport 1`, 0},
		"and never without a timer": {`session 6 always-on
			inactivity 6
			expect sent SessionReport 0`, 0},
		"a setting holds from the start": {`expect upf 5 drop
			config n3-profile=drop`, 0},
		"no retries means none": {`config smf-retries=0
			lose N1N2MessageTransfer
			downlink 5
			wait 20s
			expect sent N1N2MessageTransfer 1`, 20 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			run := play(t, idle+c.lines)
			assert.Empty(t, run.Failures)
			assert.Equal(t, c.end, run.World.Now())
		})
	}
}

func TestAMessageThatIsStillUnderWayIsShown(t *testing.T) {
	run := play(t, idle+"pause\ndownlink 5")
	last := run.Entries[len(run.Entries)-1]
	require.Equal(t, scenario.Held, last.Kind)
	assert.Equal(t, sim.SessionReport, last.Message.Name)
}

func TestAScenarioCanBePlayedAgain(t *testing.T) {
	s := parse(t, idle+"lose Paging\ndownlink 5\nwait 5s")
	first := sent(s.Play(scenario.Options{}))
	assert.Equal(t, first, sent(s.Play(scenario.Options{})))
}

func TestAnEventAppliesToAFork(t *testing.T) {
	s := parse(t, idle)
	w := s.Play(scenario.Options{}).World
	downlink, err := s.Event("downlink 5 packets=2")
	require.NoError(t, err)
	fork := w.Clone()
	downlink(fork)
	assert.Equal(t, 2, fork.Legs(nil)[0].Buffered)
	assert.Len(t, fork.Flight(), 1)
	assert.Zero(t, w.Legs(nil)[0].Buffered)

	_, err = s.Event("wait 1s")
	assert.ErrorContains(t, err, "not an outside event")
	_, err = s.Event("downlink 6")
	assert.ErrorContains(t, err, "unknown session 6")
}
