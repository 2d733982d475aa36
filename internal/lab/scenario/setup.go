package scenario

import (
	"slices"
	"strings"
	"time"

	"github.com/pdusm/pdusm/alwayson"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// parseConfig has no action: the settings hold from the start, wherever their line stands.
func parseConfig(a *args) action {
	if len(a.words) == 0 {
		a.words = []string{""}
	}
	for _, word := range a.words {
		key, value, _ := strings.Cut(strings.ToLower(word), "=")
		if earlier, set := a.settings[key]; set && earlier != value {
			a.fail("%s is %s already, and a setting holds for the whole run", key, earlier)
		}
		a.settings[key] = value
	}
	a.options(slices.Concat(a.networkSettings(), a.smfSettings(), a.amfSettings())...)
	a.check(a.config.SMF.Validate())
	a.check(a.config.AMF.Validate())
	return action{}
}

// implyInactivity has the SMF ask for the reports of inactivity that a scenario is about, unless a setting says otherwise. The
// timer's length does not matter, since no time passes in "inactivity".
func (sc *scope) implyInactivity() {
	if _, isSet := sc.settings[sim.InactivitySetting]; sc.hasInactivity && !isSet {
		sc.config.SMF.Inactivity, sc.settings[sim.InactivitySetting] = time.Minute, "1m"
	}
}

// values returns the settings that a guest SMF, and those that a guest AMF, has to know.
func (sc *scope) values() (smf, amf map[string]string) {
	smf, amf = map[string]string{}, map[string]string{}
	forAMF := (&args{scope: new(scope)}).amfSettings()
	for key, value := range sc.settings {
		switch {
		case slices.ContainsFunc(forAMF, func(o option) bool { return o.key == key+"=" }):
			amf[key] = value
		case key != "upf" && key != "snapshots" && key != "release-procedure" && key != "indirect-forwarding":
			smf[key] = value
		}
	}
	if sc.config.SMF.UPFKeepsBuffer {
		smf["upf-keeps-buffer"] = "on"
	}
	return smf, amf
}

// maxCount is the most that the machines' counters take.
const maxCount = 100

func (a *args) networkSettings() []option {
	c := &a.config
	return []option{
		{"upf=", func(v string) {
			c.StickyUPF = a.second("upf", v, "standard", "sticky")
			if _, set := a.settings["upf-keeps-buffer"]; !set {
				c.SMF.UPFKeepsBuffer = c.StickyUPF
			}
		}},
		a.toggle("drop-with-nocp", &c.DropWithNOCP),
		a.toggle("one-octet-apply-action", &c.OneOctetApplyAction),
		a.toggle("release-procedure", &c.ReleaseProcedure),
		a.span("indirect-forwarding", &c.IndirectForwarding),
		a.toggle("snapshots", &c.Snapshots),
	}
}

func (a *args) smfSettings() []option {
	c := &a.config.SMF
	return []option{
		{"notify=", func(v string) {
			if c.N3Profile = upcnx.Buffer; a.second("notify", v, "off", "on") {
				c.N3Profile = upcnx.BufferNotify
			}
		}},
		named(a, "n3-profile", &c.N3Profile, treatments[:3]),
		a.toggle("upf-keeps-buffer", &c.UPFKeepsBuffer),
		a.span(sim.InactivitySetting, &c.Inactivity),
		a.toggle("release-intermediate-upf", &c.ReleaseIntermediateUPF),
		{"ppi=", func(v string) {
			c.PagingPolicies = []upcnx.PagingPolicy{{PPI: pairs[session.DSCP](a, v, "DSCP", "PPI")}}
		}},
		a.toggle("resend-on-ppi-change", &c.ResendOnPPIChange),
		a.toggle("keep-notifying", &c.KeepNotifying),
		a.toggle("keep-gbr-flows", &c.KeepGBRFlows),
		a.toggle("extended-buffering", &c.ExtendedBuffering),
		integer(a, "extended-packets", &c.BufferPackets, 0, 65535),
		a.timer("smf-answer-wait", &c.AnswerWait),
		a.timer("paging-wait", &c.PagingWait),
		a.timer("guard", &c.Guard),
		a.timer("block", &c.Block),
		a.timer("backoff", &c.Backoff),
		a.timer("max-backoff", &c.MaxBackoff),
		a.timer("t3591", &c.T3591),
		a.timer("t3592", &c.T3592),
		a.retries("smf-retries", &c.Retries),
		a.retries("retransmissions", &c.Retransmissions),
		integer(a, "guard-retries", &c.GuardRetries, 0, maxCount),
		a.toggle("give-up-on-handover", &c.GiveUpOnHandover),
	}
}

func (a *args) amfSettings() []option {
	c := &a.config.AMF
	return []option{
		a.toggle("async", &c.Async),
		a.toggle("notify-over-non-3gpp", &c.NotifyOverNon3GPP),
		a.toggle("no-paging-fallback", &c.NoPagingFallback),
		a.toggle("join-paging", &c.JoinPaging),
		a.toggle("one-context-setup", &c.OneContextSetup),
		a.toggle("page-for-n1", &c.PageForN1),
		a.toggle("use-stored-setup", &c.UseStoredSetup),
		a.timer("accept-wait", &c.AcceptWait),
		a.timer("t3513", &c.T3513),
		integer(a, "pages", &c.Pages, 1, maxCount),
		a.timer("t3565", &c.T3565),
		integer(a, "notifications", &c.Notifications, 1, maxCount),
		{"strategy=", a.strategy},
		{"paging-priority=", func(v string) { c.PagingPriority = pairs[uint8](a, v, "ARP", "LEVEL") }},
		{"voice-ppi=", func(v string) { c.VoicePPI = session.PPI{Value: uint8(a.number("voice-ppi", v, 0, 7)), Set: true} }},
		a.timer("amf-answer-wait", &c.AnswerWait),
		a.timer("procedure-wait", &c.ProcedureWait),
		a.timer("store-wait", &c.StoreWait),
		a.retries("amf-retries", &c.Retries),
		integer(a, "max-stored", &c.MaxStored, 1, maxCount),
	}
}

// retries lets 0 mean none. The machines take it for their default.
func (a *args) retries(name string, n *int) option {
	return option{name + "=", func(v string) {
		if *n = a.number(name, v, 0, maxCount); *n == 0 {
			*n = -1
		}
	}}
}

// pairs reads a list such as "46:5,34:4". The Config's Validate checks the ranges.
func pairs[K ~uint8](a *args, list, from, to string) map[K]uint8 {
	m := map[K]uint8{}
	for pair := range strings.SplitSeq(list, ",") {
		key, value, ok := strings.Cut(pair, ":")
		if !ok {
			a.wrong("pair", pair, from+":"+to)
		}
		m[K(a.number(from, key, 0, 63))] = uint8(a.number(to, value, 0, 8))
	}
	return m
}

// strategy reads a paging strategy such as "5qi:5,t3513:1s,pages:2".
func (a *args) strategy(list string) {
	var s paging.Strategy
	parts := &args{words: strings.Split(strings.ReplaceAll(list, ":", "="), ",")}
	parts.options(
		integer(parts, "5qi", &s.FiveQI, 1, 255),
		integer(parts, "arp", &s.ARP, 1, 15),
		option{"ppi=", func(v string) { s.PPI = session.PPI{Value: uint8(parts.number("ppi", v, 0, 7)), Set: true} }},
		parts.timer("t3513", &s.T3513),
		integer(parts, "pages", &s.Pages, 1, maxCount))
	a.check(parts.err)
	a.config.AMF.Strategies = []paging.Strategy{s}
}

func parseSession(a *args) action {
	var alwaysOn bool
	s := a.newSession(flag("always-on", &alwaysOn))
	s.AlwaysOn = alwaysOn
	if a.sessions[s.ID].ID != 0 {
		a.fail("session %v is set up already", s.ID)
	}
	a.sessions[s.ID] = s
	return task(func(p *player) error { return p.World.AddSession(s) })
}

// parseUEEstablishes takes an ID that is in use, for which nothing then happens.
func parseUEEstablishes(a *args) action {
	var request alwayson.Request
	s := a.newSession(asksAlwaysOn(&request))
	if a.sessions[s.ID].ID == 0 {
		a.sessions[s.ID] = s
	}
	return event(func(w *sim.World) { w.Establish(&s, request) })
}

// newSession reads an ID and the options of a session. The line may have one further option.
func (a *args) newSession(further option) sim.Session {
	s := sim.Session{ID: a.id(a.next()), Access: session.Access3GPP, Flows: a.flows("1:9:8")}
	a.options(
		named(a, "access", &s.Access, accesses),
		option{"flows=", func(v string) { s.Flows = a.flows(v) }},
		further,
		option{"movable=", func(v string) { s.Pinned = a.second("movable", v, "yes", "no") }},
		flag("multi-access", &s.MultiAccess),
		flag("ladn", &s.LADN),
		flag("prioritized", &s.Prioritized),
		flag("protected", &s.Protected),
		option{"area=", func(v string) { s.NoArea = a.second("area", v, "home", "none") }})
	if a.err == nil {
		a.check(admissible(s))
	}
	a.non3GPP = a.non3GPP || s.MultiAccess || s.Access == session.AccessNon3GPP
	return s
}

// admissible tries a session on a network of its own, so that a bad one is an error of the file.
func admissible(s sim.Session) error {
	w, err := sim.New(sim.Config{})
	if err != nil {
		return err
	}
	return w.AddSession(s)
}

func (a *args) flows(list string) (flows []session.Flow) {
	for word := range strings.SplitSeq(list, ",") {
		numbers, gbr := strings.CutSuffix(strings.ToLower(word), ":gbr")
		parts := strings.Split(numbers, ":")
		if len(parts) != 3 {
			a.wrong("flow", word, "QFI:5QI:ARP or QFI:5QI:ARP:gbr")
			return nil
		}
		f := session.Flow{
			QFI:    a.qfi(parts[0]),
			FiveQI: session.FiveQI(a.number("5QI", parts[1], 1, 255)),
			ARP:    session.ARP{Priority: uint8(a.number("ARP", parts[2], 1, 15))},
		}
		if gbr {
			voice := session.Rates{Downlink: 64_000, Uplink: 64_000}
			f.GBR = session.GBR{Maximum: voice, Guaranteed: voice}
		}
		flows = append(flows, f)
	}
	return flows
}

func parseRegister(a *args) action {
	access := a.access()
	a.non3GPP = a.non3GPP || access == session.AccessNon3GPP
	return task(func(p *player) error {
		p.World.Register(access)
		return nil
	})
}
