package scenario_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/scenario"
)

// restless pages a silent UE for ever, since its UPF keeps the packet.
const restless = "config upf=sticky\n" + idle + "ue silent\ndownlink 5\n"

// endless is a stream of blank lines.
type endless struct{ read int }

func (e *endless) Read(p []byte) (int, error) {
	e.read += len(p)
	return copy(p, strings.Repeat("\n", len(p))), nil
}

func TestAFileOverTheLimitIsRefusedUnread(t *testing.T) {
	full := idle + strings.Repeat("\n", scenario.MaxSize-len(idle))
	parse(t, full)
	_, err := scenario.Parse("my.txt", []byte(full+"\n"))
	require.ErrorIs(t, err, scenario.ErrTooLong)
	assert.EqualError(t, err, "my.txt: the scenario is too long: the file is over 1 MiB")

	var stream endless
	_, err = scenario.Read("stdin", &stream)
	require.ErrorIs(t, err, scenario.ErrTooLong)
	assert.Equal(t, scenario.MaxSize+1, stream.read)
}

func TestSumsOverTheLimitsAreRefusedBeforeTheRun(t *testing.T) {
	for line, want := range map[string]string{
		"downlink 5 packets=600000\n": "f:4: the scenario is too long: it has over a million packets",
		"wait 500000h\n":              "f:4: the scenario is too long: it waits for over 100 years",
	} {
		_, err := scenario.Parse("f", []byte(idle+line+line))
		require.ErrorIs(t, err, scenario.ErrTooLong)
		assert.ErrorContains(t, err, want)
	}
}

func TestQuietTimeAndPacketsTakeNoRoom(t *testing.T) {
	run := play(t, idle+"wait 10000h\ndownlink 5 packets=999000\nexpect delivered 5 999000")
	assert.Empty(t, run.Failures)
	assert.Equal(t, 10000*time.Hour, run.World.Now())
	assert.Less(t, len(run.Entries), 100)
}

func TestARestlessNetworkMayRunForADay(t *testing.T) {
	// A cycle is 12 s of paging and at most 10 min of muting, and has three pages.
	assert.Empty(t, play(t, restless+"wait 24h\nexpect sent Paging 423..450").Failures)
}

func TestARunOverALimitEndsEarly(t *testing.T) {
	for name, c := range map[string]struct {
		text, want string
		messages   int // at most
	}{
		"a long wait":    {restless + "wait 10000h", "f:6: wait 10000h: the scenario is too long: the network never falls quiet", 11_000},
		"tiny timers":    {restless + "config t3513=1ns backoff=1ns max-backoff=1ns\nwait 1s", "never falls quiet", 11_000},
		"many waits":     {restless + strings.Repeat("wait 50h\n", 1000), "never falls quiet", 101_000},
		"a growing heap": {idle + "pause\n" + strings.Repeat("message sms\n", 20_000), "over 10000 messages are under way", 11_000},
		"packets and messages together": {idle + "downlink 5 packets=999999\nexpect delivered 5 0",
			"f:3: downlink 5 packets=999999: the scenario is too long: its run takes over a million messages", 100},
	} {
		t.Run(name, func(t *testing.T) {
			run := play(t, c.text)
			require.Len(t, run.Failures, 1)
			require.ErrorIs(t, run.Failures[0], scenario.ErrTooLong)
			assert.ErrorContains(t, run.Failures[0], c.want)
			assert.LessOrEqual(t, len(sent(run)), c.messages)
		})
	}
}
