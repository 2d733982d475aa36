package scenario

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
)

// action is what a line does: an outside event, which needs only a network, or a task for the player.
type action struct {
	event func(*sim.World)
	task  func(*player) error
	// packets is how many the event brings. They count against MaxMessages.
	packets int

	isWait     bool
	looksAhead bool // it is an expectation about what will become of the network
}

func event(f func(*sim.World)) action   { return action{event: f} }
func task(f func(*player) error) action { return action{task: f} }

// command is a row of the language.
type command struct {
	name  string // one word, or two
	usage string // what follows the name
	kind  sim.EntryKind
	parse func(*args) action
}

var commands = []command{
	{"config", " KEY=VALUE...", Setup, parseConfig},
	{"session", " ID [OPTION...]", Setup, parseSession},
	{"register", " ACCESS", Setup, parseRegister},
	{"profile", " ID always-on=on|off", Setup, parseDNNProfile},

	{"an-release", " ACCESS [cause=NAME]", Command, parseANRelease},
	{"service-request", " ACCESS [sessions=ID,...] [type=NAME]", Command, request(false)},
	{"reconnect", " ACCESS [sessions=ID,...] [type=NAME]", Command, request(true)},
	{"registration", " [sessions=ID,...]", Command, parseRegistration},
	{"handover xn", "", Command, always(func(w *sim.World) { w.AN.XnHandover() })},
	{"handover n2", " [direct|indirect] [cancel]", Command, parseN2Handover},
	{"downlink", " ID [qfi=N] [dscp=N] [packets=N]", Command, parseDownlink},
	{"inactivity", " ID", Command, parseInactivity},
	{"error-indication", " ID [qfi=N]", Command, parseErrorIndication},
	{"signalling", " ID [skip-if-idle]", Command, parseSignalling},
	{"sleep", " ID", Command, onSession(func(w *sim.World, id session.ID) { w.SMF.Sleep(id) })},
	{"wake", " ID", Command, onSession(func(w *sim.World, id session.ID) { w.SMF.Wake(id) })},
	{"release-session", " ID [tell-ue [skip-if-idle]]", Command, parseReleaseSession},
	{"modify", changesUsage, Command, parseModify},
	{"move", " ID ACCESS", Command, parseMove},
	{"amf-change", " [fails]", Command, parseAMFChange},
	{"message", " sms|lpp|lcs|ue-policy|nrppa", Command, parseMessage},
	{"configuration-update", "", Command, always(func(w *sim.World) { w.AMF.ConfigurationUpdate() })},
	{"enable-reachability", "", Command, always(func(w *sim.World) { w.AMF.EnableReachability() })},

	{"ue silent", "", Command, always(func(w *sim.World) { w.UE.Silence(sim.Forever) })},
	{"ue answers", "", Command, always(func(w *sim.World) { w.UE.Silence(0) })},
	{"ue misses", " N", Command, parseMisses},
	{"ue area", "=allowed|non-allowed", Command, either("allowed", "non-allowed", func(w *sim.World, on bool) { w.AMF.SetArea(on) })},
	{"ue ladn", "=in|out", Command, either("in", "out", func(w *sim.World, on bool) { w.AMF.SetPresence(on) })},
	{"ue profile", " [KEY=VALUE...]", Command, parseProfile},
	{"ue establishes", " ID [OPTION...] [asks-always-on]", Command, parseUEEstablishes},
	{"ue asks-again", " ID", Command, onSession(func(w *sim.World, id session.ID) { w.UE.AskAgain(id) })},
	{"ue modifies", changesUsage + " [asks-always-on]", Command, parseUEModifies},
	{"ue releases", " ID", Command, onSession(func(w *sim.World, id session.ID) { w.UE.AskRelease(id) })},
	{"ue rejects", " [status=N]", Command, parseUERejects},
	{"gnb rejects-flows", "", Command, always(func(w *sim.World) { w.AN.RejectFlows() })},
	{"gnb drops-flow", " ID QFI", Command, parseDropsFlow},
	{"gnb moves-tunnel", " ID", Command, onSession(func(w *sim.World, id session.ID) { w.AN.MoveTunnel(id) })},
	{"gnb splits", " ID QFI,...|none [next]", Command, parseSplits},
	{"gnb rejects", " [cause=NAME]", Command, parseGNBRejects},
	{"gnb forgets", " [ACCESS]", Command, parseForgets},
	{"gnb releases-source", "", Command, always(func(w *sim.World) { w.AN.ReleaseSource() })},
	{"gnb fails-context", "", Command, always(func(w *sim.World) { w.AN.FailContext() })},
	{"gnb loses-nas", "", Command, always(func(w *sim.World) { w.AN.LoseNAS() })},
	{"upf rejects", " [cause=N]", Command, parseUPFRejects},
	{"amf answers", " STATUS CAUSE [retry-after=DURATION] [max-wait=DURATION]", Command, parseAMFAnswers},
	{"amf releases", " ID", Command, onSession(func(w *sim.World, id session.ID) { w.AMF.AskRelease(id) })},
	{"smf answers", " STATUS", Command, parseSMFAnswers},
	{"smf defers-setup", "", Command, always(func(w *sim.World) { w.SMF.DeferSetup() })},

	{"hold", " MESSAGE", Command, onName(func(p *player, n sim.Name) { p.held[n] = true })},
	{"release", " MESSAGE", Command, onName(func(p *player, n sim.Name) { p.held[n] = false })},
	{"lose", " MESSAGE", Command, onName(func(p *player, n sim.Name) { p.doomed[n]++ })},
	{"wait", " DURATION", Command, parseWait},
	{"pause", "", Command, pausing(true)},
	{"resume", "", Command, pausing(false)},
	{"deliver", " MESSAGE [N]", Command, onMessage(0, (*sim.World).Deliver)},
	{"drop", " MESSAGE [N]", Command, onMessage(0, (*sim.World).Lose)},
	{"duplicate", " MESSAGE [N]", Command, onMessage(sim.Duplication, (*sim.World).Duplicate)},
	{"refuse", " MESSAGE [N]", Command, onMessage(sim.Refusal, (*sim.World).Refuse)},
	{"elapse", "", Command, always((*sim.World).Elapse)},
	{"expire smf", " ID [ACCESS]", Command, expire(sim.SMF)},
	{"expire amf", "", Command, expire(sim.AMF)},
	{"expire ue", " ACCESS|ID", Command, expire(sim.UE)},
	{"expire upf", "", Command, expire(sim.UPF)},

	{"expect state", " ID STATE [leg=ACCESS]", Expectation, expectState},
	{"expect access", " ID ACCESS", Expectation, expectAccess},
	{"expect upf", " ID TREATMENT [leg=ACCESS]", Expectation, expectUPF},
	{"expect flows", " ID QFI,... [leg=ACCESS]", Expectation, expectFlows},
	{"expect delivered", " ID N [leg=ACCESS]", Expectation, expectPackets(func(s sim.Status) int { return s.Delivered })},
	{"expect buffered", " ID N [leg=ACCESS]", Expectation, expectPackets(func(s sim.Status) int { return s.Buffered })},
	{"expect tunnels", " ID N", Expectation, expectTunnels(func(t sim.Tunnels) int { return t.Downlink })},
	{"expect forwarding", " ID N", Expectation, expectTunnels(func(t sim.Tunnels) int { return t.Forwarding })},
	{"expect end-markers", " ID N", Expectation, expectTunnels(func(t sim.Tunnels) int { return t.EndMarkers })},
	{"expect indication", " ID absent|required|not-allowed", Expectation, expectIndication},
	{"expect always-on", " ID on|off", Expectation, expectAlwaysOn},
	{"expect sent", " MESSAGE N", Expectation, expectSent},
	{"expect sound", "", Expectation, expectSound},
	{"expect kept", "", Expectation, expectKept},
}

// parse understands the words of one line.
func (sc *scope) parse(words []string) (step, error) {
	a := &args{scope: sc, words: slices.Clone(words)}
	c := a.command()
	if a.err != nil {
		return step{}, a.err
	}
	st := step{action: c.parse(a), kind: c.kind, text: strings.Join(words, " ")}
	if happen, id := st.event, a.subject; happen != nil && id != 0 {
		st.event = func(w *sim.World) {
			if w.UE.Established(id) { // the UE may be waiting for its accept, or may never get one
				happen(w)
			}
		}
	}
	if len(a.words) > 0 {
		a.fail("%s is one word too many", quote(a.words[0]))
	}
	if a.err != nil {
		return step{}, fmt.Errorf("%w (usage: %s%s)", a.err, c.name, c.usage)
	}
	return st, nil
}

// command reads the one or two words that name a command.
func (a *args) command() command {
	var firsts, seconds []string
	var group []command
	for _, c := range commands {
		first, _, _ := strings.Cut(c.name, " ")
		firsts = append(firsts, first)
	}
	first := choose(a, "command", a.next(), slices.Compact(firsts), itself)
	for _, c := range commands {
		if c.name == first {
			return c
		}
		if second, ok := strings.CutPrefix(c.name, first+" "); ok {
			group, seconds = append(group, c), append(seconds, second)
		}
	}
	word, value, joined := strings.Cut(a.next(), "=")
	if joined {
		a.words = slices.Insert(a.words, 0, value)
	}
	second := choose(a, "word after "+quote(first), word, seconds, itself)
	if a.err != nil {
		return command{}
	}
	return group[slices.Index(seconds, second)]
}
