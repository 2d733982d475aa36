package explore

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// In these lines of the scenario language, ID stands for any session, NEW for the next that the UE will ask for, and
// {a|b} for either word.
var (
	// settings and furtherSettings have every setting but one-context-setup and inactivity, which are drawn more often. A sticky UPF always gets an SMF
	// that knows of it.
	settings = []string{
		"upf=sticky", "drop-with-nocp=on", "one-octet-apply-action=on", "snapshots=on",
		"n3-profile={buffer|drop}", "upf-keeps-buffer=on", "release-intermediate-upf=on",
		"ppi=10:1,46:5", "resend-on-ppi-change=on", "keep-notifying=on", "extended-buffering=on", "extended-packets=8",
		"smf-answer-wait={3s|20s}", "paging-wait={10s|2m}", "guard={500ms|5s}", "block={3s|1m}", "backoff={5s|2m}",
		"max-backoff=1m", "smf-retries={0|1|9}", "guard-retries={1|5}", "give-up-on-handover=on", "t3591={2s|40s}", "t3592={2s|40s}",
		"async=on", "notify-over-non-3gpp=on", "no-paging-fallback=on", "join-paging=on", "t3513={1s|8s}", "pages={1|5}",
		"t3565={2s|9s}", "notifications={1|3}", "strategy=5qi:5,t3513:1s,pages:2", "paging-priority=2:1", "voice-ppi=5",
		"amf-answer-wait={3s|20s}", "procedure-wait={5s|1m}", "store-wait=30s", "amf-retries={0|5}", "max-stored={1|3}",
		"page-for-n1=on", "use-stored-setup=on", "accept-wait={500ms|15s}",
	}
	// furtherSettings are drawn by dice of their own, so that one more here leaves a seed its sessions and its events.
	furtherSettings = []string{"keep-gbr-flows=on", "retransmissions={0|2}", "release-procedure=on"}

	// furtherEvents now and then take the place of the event that was drawn, by those dice too.
	furtherEvents = []string{"ue asks-again ID", "amf-change fails", "gnb releases-source"}

	// tunnelSettings and tunnelEvents are for every other walk, by a third set of dice.
	tunnelSettings = "config indirect-forwarding={0s|2s|2s|30s}"
	tunnelEvents   = []string{
		"handover n2 {direct|indirect|indirect} {||cancel}", "gnb splits ID {1|2|2|4|2,4|none}", "gnb splits ID {1|2|4|5} next",
		"{gnb moves-tunnel ID|error-indication ID qfi=2|downlink ID qfi=2}",
	}

	sessionKinds = []string{
		"{||access=non-3gpp|access=non-3gpp|access=non-3gpp movable=no|multi-access}",
		"flows=1:9:8,2:5:2{|,3:1:4:gbr}", "{||||ladn}", "{||||prioritized}", "{||||protected}", "{|area=none}",
	}

	// A line that stands here twice is drawn twice as often.
	outsideEvents = []string{
		"downlink ID", "downlink ID", "downlink ID {qfi=2|dscp=10|dscp=46|packets=3}",
		"an-release 3gpp", "an-release {3gpp|non-3gpp} {|cause=radio-connection-with-ue-lost}", "an-release non-3gpp",
		"service-request {3gpp|non-3gpp} sessions=ID", "service-request {3gpp|non-3gpp} {|sessions=ID,ID}",
		"service-request 3gpp sessions=ID type={high-priority|emergency|mobile-terminated}",
		"reconnect {3gpp|3gpp|non-3gpp} {|sessions=ID}", "registration {|sessions=ID}",
		"handover xn", "handover n2 {||cancel}", "amf-change", "gnb forgets {3gpp|non-3gpp}",
		"{inactivity|error-indication|sleep|wake} ID", "{inactivity|sleep} ID", "signalling ID {||skip-if-idle}",
		"message {sms|lpp|ue-policy|nrppa}", "{configuration-update|enable-reachability}", "gnb {fails-context|loses-nas}",
		"modify ID {add=4:1:3:gbr|add=5:7:9|remove=4|add=4:5:6 remove=2,5|}", "{modify|ue modifies} ID {add=4:1:3:gbr|remove=4}",
		"profile ID always-on={on|off}", "{profile NEW always-on=on|modify ID|ue modifies ID asks-always-on}",
		"move ID {3gpp|non-3gpp}", "{gnb drops-flow ID 2|gnb drops-flow ID 4|gnb moves-tunnel ID|gnb rejects-flows|ue rejects|ue rejects status=97}",
		"{release-session ID tell-ue|release-session ID tell-ue skip-if-idle|ue releases ID|amf releases ID|move ID 3gpp|move ID non-3gpp|" +
			"downlink ID|downlink ID|signalling ID|an-release 3gpp}",
		"ue {misses 1|misses 3|silent|answers|answers}", "ue {area=non-allowed|area=allowed|ladn=out|ladn=in}",
		"ue profile {||mico=on periodic-update=1m|edrx-cycle=20s edrx-window=3s|nb-iot=on max-active=1|restriction=all|" +
			"edrx-cycle=10.24s|restriction=all-but-voice|high-priority=on}",
		"{gnb rejects|gnb rejects cause=ue-context-transfer|gnb rejects cause=up-integrity-protection-not-possible|" +
			"upf rejects|upf rejects cause=72|smf answers 503|smf answers 404}",
		"amf answers {404 none|504 none|500 SYSTEM_FAILURE|503 NF_CONGESTION retry-after=5s|409 TEMPORARY_REJECT_HANDOVER_ONGOING|" +
			"409 TEMPORARY_REJECT_REGISTRATION_ONGOING|409 HIGHER_PRIORITY_REQUEST_ONGOING}",
	}
)

// dice draws the parts of a walk.
type dice struct {
	*rand.Rand
	further       *dice
	tunnels       *dice // nil in a walk without forwarding and splits
	sessions      int
	hasInactivity bool // the SMF sets the UPF's timer
	haste         int  // in percent: how often all messages arrive before anything else happens
}

const firstSession = 5

func newDice(seed uint64) *dice {
	stream := func(n uint64) *dice { return &dice{Rand: rand.New(rand.NewPCG(seed, n))} }
	d := stream(0)
	d.further = stream(1)
	if seed%2 == 0 {
		d.tunnels = stream(2)
	}
	return d
}

func (d *dice) someOf(settings []string) (lines []string) {
	for _, setting := range settings {
		if d.IntN(12) == 0 {
			lines = append(lines, "config "+d.fill(setting))
		}
	}
	return lines
}

func (d *dice) setup() []string {
	lines := append(d.someOf(settings), d.further.someOf(furtherSettings)...)
	if d.IntN(3) == 0 {
		lines = append(lines, "config one-context-setup=on")
	}
	d.hasInactivity = d.IntN(2) == 0
	if d.hasInactivity {
		lines = append(lines, "config inactivity=20s")
	}
	if d.tunnels != nil {
		lines = append(lines, d.tunnels.fill(tunnelSettings))
	}
	lines = append(lines, "register non-3gpp")
	d.sessions, d.haste = 1+d.IntN(4), 5+d.IntN(40)
	for i := range d.sessions {
		lines = append(lines, fmt.Sprint("session ", firstSession+i, " ", d.sessionKind("{||always-on}")))
	}
	return lines
}

func (d *dice) sessionKind(alwaysOn string) string {
	options := d.fill(strings.Join(sessionKinds, " ") + " " + alwaysOn)
	if strings.Contains(options, "non-3gpp") || strings.Contains(options, "multi-access") {
		return strings.Replace(options, " ladn", "", 1) // a LADN is for 3GPP access alone (TS 23.501 5.6.5)
	}
	return options
}

// event draws an outside event. A new session counts among those that later events name, whether or not the UE gets it.
func (d *dice) event() string {
	const maxSessions, oneIn = 6, 20
	if d.sessions == maxSessions || d.IntN(oneIn) != 0 {
		event := d.fill(outsideEvents[d.IntN(len(outsideEvents))])
		if d.further.IntN(oneIn) == 0 {
			d.further.sessions = d.sessions
			return d.further.fill(furtherEvents[d.further.IntN(len(furtherEvents))])
		}
		if d.tunnels != nil && d.tunnels.IntN(4) == 0 {
			d.tunnels.sessions = d.sessions
			return d.tunnels.fill(tunnelEvents[d.tunnels.IntN(len(tunnelEvents))])
		}
		if !d.hasInactivity { // the word would imply the setting when the walk is played as a scenario
			return strings.Replace(event, "inactivity", "sleep", 1)
		}
		return event
	}
	d.sessions++
	return fmt.Sprint("ue establishes ", firstSession+d.sessions-1, " ", d.sessionKind("{|asks-always-on}"))
}

// fill makes the choices of a line.
func (d *dice) fill(line string) string {
	for {
		before, rest, found := strings.Cut(line, "{")
		if !found {
			break
		}
		inside, after, _ := strings.Cut(rest, "}")
		choices := strings.Split(inside, "|")
		line = before + choices[d.IntN(len(choices))] + after
	}
	line = strings.Replace(line, "NEW", fmt.Sprint(firstSession+d.sessions), 1)
	for strings.Contains(line, "ID") {
		line = strings.Replace(line, "ID", fmt.Sprint(firstSession+d.IntN(d.sessions)), 1)
	}
	return strings.Join(strings.Fields(line), " ")
}

func (d *dice) stride(w *sim.World) stride {
	flight := w.Flight()
	switch n := d.IntN(100); {
	case len(flight) > 0 && n < d.haste:
		return stride{}
	case len(flight) > 0 && n < 75:
		return d.onMessage(flight)
	case len(flight) > 0 && n < 78, len(flight) == 0 && n < 25:
		waits := [...]time.Duration{100 * time.Millisecond, time.Second, 3 * time.Second, 11 * time.Second, 40 * time.Second}
		return stride{wait: waits[d.IntN(len(waits))]}
	}
	return stride{event: d.event()}
}

func (d *dice) onMessage(flight []*sim.Message) stride {
	i := d.IntN(len(flight))
	st := stride{name: flight[i].Name, kind: deliver}
	for _, earlier := range flight[:i] {
		if earlier.Name == st.name {
			st.nth++
		}
	}
	switch n := d.IntN(100); {
	case n < 10 && st.name.Suffers(sim.Loss):
		st.kind = drop
	case n >= 10 && n < 14 && st.name.Suffers(sim.Duplication):
		st.kind = duplicate
	case n >= 14 && n < 17 && st.name.Suffers(sim.Refusal):
		st.kind = refuse
	}
	return st
}
