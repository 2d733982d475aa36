package explore

import "slices"

// Networks returns the networks that are explored.
func Networks() []Network {
	with := func(more ...string) []string {
		return slices.Concat([]string{"downlink 5", "an-release 3gpp", "service-request 3gpp sessions=5"}, more)
	}
	idle := func(setup ...string) []string { return append(setup, "an-release 3gpp") }
	silence := []string{"ue misses 3"}
	quick, deep := []Budget{{2, 0}, {1, 1}}, []Budget{{2, 1}}

	return []Network{{
		Name: "one-session", Setup: idle("session 5"),
		Events:  with("service-request 3gpp", "reconnect 3gpp", "reconnect 3gpp sessions=5"),
		Hazards: []string{"ue misses 3", "ue silent"}, Quick: quick, Deep: deep,
	}, {
		Name: "deactivation", Setup: []string{"session 5"},
		Events:  with("inactivity 5", "error-indication 5"),
		Hazards: []string{"sleep 5"}, Quick: quick, Deep: deep,
	}, {
		Name: "asks-again", Setup: idle("session 5 area=none"),
		Events:  with("registration"),
		Hazards: silence, Quick: quick, Deep: deep,
	}, {
		Name: "priorities", Setup: idle("session 5 flows=1:9:8,2:5:2"),
		Events:  []string{"downlink 5", "downlink 5 qfi=2", "signalling 5", "an-release 3gpp"},
		Hazards: silence, Quick: quick, Deep: deep,
	}, {
		Name: "amf-change", Setup: idle("session 5"),
		Events: with("amf-change", "signalling 5"), Quick: quick, Deep: deep,
	}, {
		Name: "handover", Setup: []string{"session 5"},
		Events: with("handover xn", "handover n2", "inactivity 5", "error-indication 5", "amf-change"),
		Quick:  quick, Deep: deep,
	}, {
		Name: "areas", Setup: []string{"session 5 ladn"},
		Events:  with("ue area=allowed", "ue ladn=in"),
		Hazards: []string{"ue area=non-allowed", "ue ladn=out"}, Quick: quick, Deep: deep,
	}, {
		Name: "two-sessions", Setup: idle("session 5", "session 6 area=none"),
		Events: with("downlink 6", "service-request 3gpp sessions=5,6"), Quick: quick, Deep: deep,
	}, {
		Name: "both-accesses", Setup: []string{"session 5 access=non-3gpp", "an-release non-3gpp"},
		Events: []string{"downlink 5", "signalling 5", "an-release 3gpp", "an-release non-3gpp",
			"service-request non-3gpp sessions=5", "service-request 3gpp", "reconnect 3gpp"},
		Hazards: []string{"ue misses 5"}, Quick: quick, Deep: deep,
	}, {
		Name: "move", Setup: []string{"session 5 access=non-3gpp", "an-release non-3gpp", "hold ServiceRequest", "downlink 5"},
		Events: []string{"an-release 3gpp", "an-release non-3gpp", "service-request non-3gpp sessions=5", "reconnect 3gpp", "amf-change"},
		Quick:  []Budget{{1, 0}, {0, 1}}, Deep: []Budget{{1, 1}},
	}, {
		Name: "notification", Setup: idle("config notify-over-non-3gpp=on", "register non-3gpp", "session 5"),
		Events:  with("an-release non-3gpp"),
		Hazards: []string{"ue misses 5"}, Quick: quick, Deep: deep,
	}, {
		Name: "multi-access", Setup: idle("session 5 multi-access"),
		Events:  with("an-release non-3gpp", "service-request non-3gpp sessions=5"),
		Hazards: silence, Quick: quick, Deep: deep,
	}, {
		Name: "always-on", Setup: idle("session 5 always-on"),
		Events: []string{"downlink 5", "an-release 3gpp", "service-request 3gpp", "signalling 5", "inactivity 5"},
		Quick:  quick, Deep: deep,
	}, {
		Name: "notify-off", Setup: idle("config notify=off", "session 5"),
		Events:  with("wake 5"),
		Hazards: silence, Quick: quick, Deep: deep,
	}, {
		Name: "sticky-upf", Setup: idle("config upf=sticky", "session 5"),
		Events:  with("error-indication 5"),
		Hazards: silence, Quick: quick, Deep: deep,
	}}
}
