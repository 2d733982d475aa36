package explore

import "slices"

// The budgets, as events and faults. Each further event or fault multiplies the states by ten to a
// thousand, so a network that has more going on gets less.
var (
	least  = []Budget{{1, 0}, {0, 1}}
	small  = []Budget{{2, 0}, {1, 1}}
	longer = []Budget{{3, 0}, {1, 1}}
	wide   = []Budget{{3, 0}, {2, 1}}
)

// Networks returns the networks that are explored, those that take longest first.
func Networks() []Network {
	with := func(more ...string) []string {
		return slices.Concat([]string{"downlink 5", "an-release 3gpp", "service-request 3gpp sessions=5"}, more)
	}
	idle := func(setup ...string) []string { return append(setup, "an-release 3gpp") }
	silence := []string{"ue misses 3"}
	// By default the data is given up when the new AMF is slower than the guard (TS 23.502 4.2.3.3 step 3b).
	const patient = "config guard-retries=5"
	// The UPF reports inactivity only to an SMF that has given it a timer.
	const timed = "config inactivity=1m"

	return []Network{{
		Name: "both-accesses", Setup: []string{"session 5 access=non-3gpp", "an-release non-3gpp"},
		Events: []string{"downlink 5", "signalling 5", "an-release 3gpp", "an-release non-3gpp",
			"service-request non-3gpp sessions=5", "service-request 3gpp", "reconnect 3gpp"},
		Hazards: []string{"ue misses 5"}, Quick: small, Deep: []Budget{{2, 1}},
	}, {
		Name: "one-session", Setup: idle("session 5"),
		Events:  with("service-request 3gpp", "reconnect 3gpp", "reconnect 3gpp sessions=5"),
		Hazards: []string{"ue misses 3", "ue silent"}, Quick: small, Deep: []Budget{{3, 0}, {1, 2}},
	}, {
		Name: "move", Setup: []string{patient, "session 5 access=non-3gpp", "an-release non-3gpp", "hold ServiceRequest", "downlink 5"},
		Events: []string{"an-release 3gpp", "an-release non-3gpp", "service-request non-3gpp sessions=5",
			"reconnect 3gpp", "amf-change"},
		Quick: least, Deep: []Budget{{1, 1}},
	}, {
		Name: "sticky-upf", Setup: idle("config upf=sticky", "session 5"),
		Events: with("error-indication 5"), Hazards: silence, Quick: small, Deep: wide,
	}, {
		Name: "notification", Setup: idle("config notify-over-non-3gpp=on", "register non-3gpp", "session 5"),
		Events: with("an-release non-3gpp"), Hazards: []string{"ue misses 5"}, Quick: small, Deep: wide,
	}, {
		Name: "two-sessions", Setup: idle("session 5", "session 6 area=none"),
		Events: with("downlink 6", "service-request 3gpp sessions=5,6"), Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		Name: "asks-again", Setup: idle("session 5 area=none"),
		Events: with("registration"), Hazards: silence, Quick: small, Deep: wide,
	}, {
		Name: "notify-off", Setup: idle("config notify=off", "session 5"),
		Events: with("wake 5"), Hazards: silence, Quick: small, Deep: wide,
	}, {
		Name: "deactivation", Setup: []string{timed, "session 5"},
		Events: with("inactivity 5", "error-indication 5"), Hazards: []string{"sleep 5"}, Quick: small, Deep: longer,
	}, {
		Name: "priorities", Setup: idle("session 5 flows=1:9:8,2:5:2"),
		Events:  []string{"downlink 5", "downlink 5 qfi=2", "signalling 5", "an-release 3gpp"},
		Hazards: silence, Quick: small, Deep: longer,
	}, {
		Name: "always-on", Setup: idle(timed, "session 5 always-on"),
		Events: []string{"downlink 5", "an-release 3gpp", "service-request 3gpp", "signalling 5", "inactivity 5"},
		Quick:  small, Deep: longer,
	}, {
		// The profile has changed, so the first command that goes out has the indication.
		Name: "always-on-change", Setup: []string{timed, "session 5", "profile 5 always-on=on"},
		Events: []string{"modify 5", "ue modifies 5 asks-always-on", "profile 5 always-on=off", "an-release 3gpp", "inactivity 5",
			"release-session 5 tell-ue"},
		Hazards: []string{"ue rejects"}, Quick: small, Deep: wide,
	}, {
		// It starts with a change that the UE has applied, and whose answer was lost four times. One more loss aborts it.
		Name: "always-on-lost", Setup: slices.Concat([]string{"session 5", "profile 5 always-on=on"},
			slices.Repeat([]string{"lose ULNASTransport"}, 4), []string{"modify 5", "wait 1m"}),
		Events: []string{"modify 5", "profile 5 always-on=off", "an-release 3gpp", "handover xn"},
		Quick:  least, Deep: small,
	}, {
		Name: "establishment", Setup: []string{"session 5", "sleep 5", "profile 6 always-on=on"},
		Events:  []string{"ue establishes 6 asks-always-on", "downlink 6"},
		Hazards: []string{"an-release 3gpp", "reconnect 3gpp", "handover xn", "handover n2", "amf-change", "gnb rejects"},
		Quick:   small, Deep: wide,
	}, {
		// Without an area of validity the Service Accept waits for the SMF, so the accept of the new session can cross it.
		Name: "second-session", Setup: idle("config one-context-setup=on", "session 5 area=none"),
		Events: []string{"ue establishes 6", "downlink 5"}, Hazards: []string{"an-release 3gpp"}, Quick: []Budget{{2, 0}}, Deep: longer,
	}, {
		Name: "areas", Setup: []string{"session 5 ladn"},
		Events:  with("ue area=allowed", "ue ladn=in"),
		Hazards: []string{"ue area=non-allowed", "ue ladn=out"}, Quick: small, Deep: wide,
	}, {
		Name: "handover-active", Setup: []string{patient, timed, "session 5"},
		Events: with("handover xn", "handover n2", "inactivity 5", "error-indication 5", "amf-change"),
		Quick:  small, Deep: small,
	}, {
		// It starts in the middle of an N2 handover, which its idle session has no part in.
		Name: "handover", Setup: []string{"session 5", "sleep 5", "hold HandoverRequest", "handover n2"},
		Events: with("signalling 5", "handover xn", "handover n2"), Quick: small, Deep: small,
	}, {
		Name: "lost-ue", Setup: []string{timed, "session 5"},
		Events: with("gnb forgets", "inactivity 5", "signalling 5"), Quick: small, Deep: longer,
	}, {
		Name: "proxies", Setup: idle("session 5"),
		Events: with("amf answers 404 none", "smf answers 404", "upf rejects cause=72"), Quick: small, Deep: []Budget{{3, 0}},
	}, {
		Name: "forgetful", Setup: []string{patient, "config amf-retries=0", "session 5"},
		Events: []string{"amf-change", "an-release 3gpp", "reconnect 3gpp sessions=5"}, Quick: small, Deep: []Budget{{2, 1}},
	}, {
		Name: "amf-change", Setup: idle(patient, "session 5"),
		Events: with("amf-change", "signalling 5"), Quick: []Budget{{1, 1}}, Deep: small,
	}, {
		Name: "multi-access", Setup: idle("session 5 multi-access"),
		Events:  with("an-release non-3gpp", "service-request non-3gpp sessions=5"),
		Hazards: silence, Quick: small, Deep: wide,
	}, {
		Name: "modification", Setup: []string{timed, "session 5"},
		Events:  with("modify 5 add=2:1:2:gbr", "ue modifies 5 add=3:5:4", "handover xn", "handover n2", "inactivity 5"),
		Hazards: []string{"ue rejects", "gnb rejects-flows"}, Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		// It starts with a modification under way.
		Name: "modifying", Setup: []string{"session 5 flows=1:9:8,2:5:2", "hold N1N2MessageTransfer", "modify 5 add=3:7:9 remove=2"},
		Events: []string{"an-release 3gpp", "reconnect 3gpp sessions=5", "modify 5 add=2:5:2 remove=3", "gnb drops-flow 5 3",
			"gnb moves-tunnel 5", "handover xn", "release-session 5 tell-ue"},
		Quick: []Budget{{0, 1}}, Deep: least,
	}, {
		Name: "release", Setup: []string{"session 5"},
		Events: with("release-session 5 tell-ue", "release-session 5 tell-ue skip-if-idle", "ue releases 5", "amf releases 5", "handover xn"),
		Quick:  small, Deep: longer,
	}, {
		// The SMF gives the session up by itself, and tells the UE and the AN.
		Name: "decided-release", Setup: []string{"config release-procedure=on", "session 5 protected"},
		Events:  with("modify 5 add=2:5:2", "handover xn", "handover n2"),
		Hazards: []string{"upf rejects cause=65", "gnb rejects cause=up-integrity-protection-not-possible", "ue rejects status=43"},
		Quick:   []Budget{{2, 0}}, Deep: []Budget{{3, 0}},
	}, {
		// It starts with the target's refusal on its way to the AMF.
		Name: "refused-handover", Setup: []string{patient, "session 5", "gnb rejects", "hold HandoverAcknowledge", "handover n2"},
		Events: with("signalling 5"), Quick: least, Deep: []Budget{{2, 0}, {0, 1}},
	}, {
		// It starts with the UE at the target, of which the AMF has yet to hear.
		Name: "arrival", Setup: []string{patient, "session 5", "hold HandoverNotify", "handover n2"},
		Events: with("gnb releases-source", "signalling 5"), Quick: least, Deep: small,
	}, {
		Name: "forwarding", Setup: []string{patient, "config indirect-forwarding=2s", "session 5"},
		Events: []string{"handover n2 indirect", "handover n2 indirect cancel", "handover n2 direct", "an-release 3gpp",
			"release-session 5 tell-ue"},
		Quick: []Budget{{1, 0}}, Deep: small,
	}, {
		// It starts as the target's acknowledge goes to the AMF, while the timer of an earlier handover runs.
		Name: "forwarding-twice", Setup: []string{patient, "config indirect-forwarding=2s", "session 5", "handover n2 indirect",
			"hold HandoverAcknowledge", "handover n2 indirect"},
		Events: []string{"downlink 5", "an-release 3gpp", "error-indication 5"}, Quick: least, Deep: least,
	}, {
		Name: "split", Setup: []string{"session 5 flows=1:9:8,2:7:8"},
		Events: []string{"gnb splits 5 2", "gnb splits 5 none", "gnb moves-tunnel 5", "error-indication 5 qfi=2", "an-release 3gpp",
			"handover xn", "modify 5 remove=2"},
		Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		// It starts with a split, and with a plan for the next.
		Name: "split-changes", Setup: []string{"config indirect-forwarding=2s", "session 5 flows=1:9:8,2:7:8", "gnb splits 5 2", "gnb splits 5 3 next"},
		Events: []string{"modify 5 add=3:7:9", "gnb splits 5 1", "gnb moves-tunnel 5", "gnb drops-flow 5 2", "error-indication 5 qfi=2",
			"handover n2 indirect"},
		Quick: []Budget{{1, 0}}, Deep: small,
	}, {
		Name: "asks-when-up", Setup: []string{"register non-3gpp", "session 5"},
		Events: []string{"ue asks-again 5", "downlink 5", "an-release 3gpp", "handover xn", "modify 5 add=2:5:2", "move 5 non-3gpp"},
		Quick:  least, Deep: small,
	}, {
		Name: "failed-change", Setup: []string{patient, "session 5"},
		Events: with("amf-change fails", "signalling 5", "gnb moves-tunnel 5"), Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		Name: "ue-moves", Setup: []string{"register non-3gpp", "session 5"},
		Events: []string{"move 5 non-3gpp", "move 5 3gpp", "downlink 5", "an-release 3gpp", "an-release non-3gpp", "handover xn",
			"release-session 5 tell-ue"},
		Quick: small, Deep: small,
	}, {
		Name: "one-context", Setup: idle("config one-context-setup=on", "session 5", "session 6 area=none"),
		Events:  []string{"downlink 5", "service-request 3gpp sessions=5,6", "an-release 3gpp"},
		Hazards: []string{"gnb fails-context"}, Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		Name: "context", Setup: idle("config one-context-setup=on use-stored-setup=on page-for-n1=on", "session 5 area=none"),
		Events: with("signalling 5"), Hazards: []string{"gnb fails-context", "sleep 5"}, Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		Name: "context-faults", Setup: idle("config one-context-setup=on", "session 5"),
		Events: []string{"service-request 3gpp sessions=5", "signalling 5"}, Quick: small, Deep: wide,
	}, {
		Name: "reasons", Setup: idle("session 5"),
		Events:  []string{"an-release 3gpp", "message sms", "message nrppa", "configuration-update", "enable-reachability", "amf-change"},
		Hazards: []string{"ue misses 3", "gnb loses-nas"}, Quick: small, Deep: wide,
	}, {
		Name: "shared-page", Setup: idle("session 5"),
		Events:  []string{"downlink 5", "message ue-policy", "configuration-update", "enable-reachability"},
		Hazards: []string{"ue misses 3", "gnb fails-context"}, Quick: []Budget{{2, 0}}, Deep: longer,
	}, {
		Name: "mico", Setup: idle("config extended-buffering=on", "session 5", "ue profile mico=on periodic-update=1m"),
		Events: with("registration", "enable-reachability", "ue area=non-allowed"), Asleep: true, Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		Name: "edrx", Setup: idle("config extended-buffering=on", "session 5", "ue profile edrx-cycle=20s edrx-window=5s edrx-offset=10s"),
		Events: []string{"downlink 5", "service-request 3gpp sessions=5", "message sms", "configuration-update", "ue misses 3"},
		Asleep: true, Quick: []Budget{{2, 0}}, Deep: small,
	}, {
		Name: "asynchronous", Setup: idle("config async=on store-wait=30s", "session 5"),
		Events: with("signalling 5", "message ue-policy", "enable-reachability"), Asleep: true, Quick: []Budget{{2, 0}}, Deep: small,
	}}
}
