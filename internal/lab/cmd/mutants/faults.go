package main

// fault is a mistake that a deployed core has made, as edits to our source.
type fault struct {
	name   string
	search string // the arguments of a search that must find it
	edits  []edit
}

// edit replaces a text that stands exactly once in a file.
type edit struct{ file, old, new string }

var faults = []fault{
	{"a report that crosses a Service Request is forgotten", "-budget 3,0 asks-again", []edit{{"upcnx/network_service_request.go",
		"if s.cfg.N3Profile != BufferNotify {", "if s.cfg.N3Profile != BufferNotify || s.serviceRequest.awaitsAN() {"}}},
	{"a refused second setup tears down the tunnel", "-quick one-session", []edit{
		{"paging/network_service_request.go", "if r.content() != Data {", "if true {"},
		{"upcnx/ue_service_request.go", "if s.an.hasTunnel() && !ev.Malformed {", "if s.stopUsingTunnel(); s.an.hasTunnel() {"},
		{"upcnx/ue_service_request.go", "case ev.Cause == session.NGAPMultipleSessionInstances:", "case false:"}}},
	{"the SMF's answer for an old connection is applied", "-quick one-session", []edit{{"paging/update.go",
		"\t\tif u.isObsolete {\n", "\t\tif false {\n"}}},
	{"the old tunnel stays when the UE comes on a new connection", "-quick one-session", []edit{{"paging/link.go",
		"s.releaseLink(a, session.NGAPCoreDetectedMobility)",
		"s.emit(ReleaseLink{conn.link, session.NGAPCoreDetectedMobility}); conn.release()"}}},
	{"an AN release without a session list deactivates nothing", "-quick deactivation", []edit{{"paging/an_release.go",
		"wasActivating || wasOffered || sc.usesAN(a)", "wasActivating || wasOffered"}}},
	{"a setup goes to an AN that has no UE context", "-quick one-session", []edit{{"paging/delivery.go",
		"action.InitialContext = !conn.hasContext()", "action.InitialContext = false"}}},
	{"a marker survives the answer, so paging works once", "-quick one-session", []edit{
		{"paging/part_paging_procedure.go", "\tp.become(notCalling)\n\tp.hasFallenBack = false\n", "\tp.deadline = 0\n"}}},
	{"after a missed page the UE is never paged again", "-quick one-session", []edit{{"upcnx/part_muting.go",
		"= now.Add(length), false", "= 0, false"}}},
	{"a UE that misses its pages is paged without end", "-quick one-session", []edit{{"paging/page.go",
		"\tcase p.hasAttemptsLeft():", "\tcase true:"}}},
	{"one transfer is pending per UE, so one session comes back", "-quick two-sessions", []edit{
		{"paging/network_service_request.go", "d.callsUE() && s.losesTo", "false && s.losesTo"},
		{"paging/network_service_request.go", "older.Session == r.Session && older.Target", "older.Target"}}},
	{"a setup failure leaves the session activating", "-quick one-session", []edit{{"upcnx/ue_service_request.go",
		"setup.end()\n\tif s.serviceRequest.data ==", "setup.deadline = 0\n\tif s.serviceRequest.data =="}}},
	{"200 N1_N2_TRANSFER_INITIATED is taken for a failure", "-quick one-session", []edit{{"upcnx/answers.go",
		"{awaitPeer, awaitPeer, awaitPeer,", "{muteUnreachable, muteUnreachable, nothingToRelease,"}}},
	{"a handover silences an idle session", "-quick handover", []edit{{"upcnx/answers.go",
		"{guardHandover, guardHandover,", "{guardRegistration, guardRegistration,"}}},
	{"any 404 releases the session", "-quick proxies", []edit{{"upcnx/answers.go",
		"\t\treturn bare404\n", "\t\treturn meanings[session.UEContextNotFound]\n"}}},
	{"an AMF change that the SMF has not taken is forgotten", "-budget 2,1 forgetful", []edit{{"paging/remind.go",
		"\t\tsc.updates.oweAMFChange()\n", ""}}},
	{"a modification that the UE has rejected stays in the AN", "-quick modification", []edit{{"upcnx/modification.go",
		"s.resyncAN(items, m.changes.Remove)", ""}}},
	{"a release ends with the UE's answer, whatever the AN holds", "-quick release", []edit{
		{"upcnx/session_release.go", "\t\tif s.an.isReleaseDue(unnamedAccess) && !s.an.release", "\t\tif false && !s.an.release"},
		{"upcnx/session_release.go", "if !s.an.isAnyReleaseDue() &&", "if true &&"},
		{"upcnx/n2_release.go", "s.lifecycle.isReleasing() && s.needsUE()", "s.lifecycle.isReleasing()"}}},
	{"the old access keeps its tunnel after a move", "-quick ue-moves", []edit{{"upcnx/move.go",
		"next == s.access().Other() {\n\t\ts.an.leave(s.access())", "next == s.access().Other() {\n\t\ts.an.released(unnamedAccess)"}}},
	{"a transfer without an answer has no exit", "-quick one-session", []edit{{"upcnx/network_service_request.go",
		"r.request(flow.ARP, token, s.answerDeadline())", "r.request(flow.ARP, token, 0)"}}},
	{"an answer of the AN that never comes leaves its session as it is", "-quick one-session", []edit{
		{"paging/an_answer.go", "Due(s.now) {\n\t\t\ts.deactivateUnsure(sc, a, 0)\n", "Due(s.now) {\n"},
		{"upcnx/network_service_request.go", "\t\ts.deactivateAN(session.NGAPReleaseByCore)\n", ""}}},
	{"a setup request that waits for the accept outlives its connection", "-quick one-context", []edit{
		{"paging/an_release.go", "bool { return p.access == a })", "bool { return false })"}}},
	{"an EnableUEReachability whose page goes unanswered stays open", "-quick reasons", []edit{
		{"paging/stored.go", "s.emit(Reached{Ref: r.Ref, Cause: reachCauseFor(cause)})", ""}}},
	{"a UE keeps the always-on of a command that was aborted", "-quick always-on-lost", []edit{{"alwayson/status.go",
		"indication := AtEstablishment(true, s.current.on)", "indication := Absent"}}},
	{"a released session stays on the always-on gauge", "-budget 2,0 always-on-change", []edit{{"alwayson/status.go",
		"case s.current.on && !next.current.on:", "case s.current.on && !next.current.on && !next.released:"}}},
	{"the accept of a new session is refused while another session comes up", "-quick second-session", []edit{{
		"paging/network_service_request.go", "case sc.isSetupUnderWay(a):", "case sc.isSetupUnderWay(a), s.serviceRequests.on(a).isRunning():"}}},
	{"a path switch has no end marker", "-quick handover-active", []edit{{"upcnx/part_n4.go",
		"if u.forwards && m.treatment == Forward {", "if false {"}}},
	{"the downlink goes to the target's end for forwarded data", "-quick forwarding", []edit{{"upcnx/handover_n2.go",
		"s.cfg.wholeSession(ev.Tunnel, ev.Split), ev.Failed", "s.cfg.wholeSession(append(ev.Forwarding.Downlinks(), ev.Tunnel)[0], ev.Split), ev.Failed"}}},
	{"the direct path is forgotten by the time of the acknowledge", "-quick forwarding", []edit{{"upcnx/part_n2_handover.go",
		"h.ends, h.refusedFlows = e, refused", "h.ends, h.refusedFlows, h.hasDirectPath = e, refused, false"}}},
	{"the source is given the target's end without a direct path", "-quick forwarding", []edit{{"upcnx/data_forwarding.go",
		"f.created(throughUPF(to, ev.Ends),", "f.created(to,"}}},
	{"forwarding tunnels outlast their timer", "-quick forwarding", []edit{{"upcnx/part_forwarding.go",
		`tunnelsAreGivenUp.Leads("draining", "surplus"),`, `tunnelsAreGivenUp.Leads("draining", "none"),`}}},
	{"forwarding tunnels that the UPF makes too late stay", "-quick forwarding-twice", []edit{{"upcnx/part_forwarding.go",
		`tunnelsAreGivenUp.Leads("requested", "surplus"),`, `tunnelsAreGivenUp.Leads("requested", "none"),`}}},
	{"a modify indication moves all flows", "-quick split", []edit{{"upcnx/an_modification.go",
		"next, canSwitch = s.endsAfterIndication(ev)", ""}}},
	{"a flow that leaves a tunnel in use has no end marker", "-quick split", []edit{{"upcnx/part_n4.go",
		"moved&flows.withTraffic != 0", "moved == flows.all"}}},
	{"an error indication for a further tunnel is ignored", "-quick split", []edit{{"upcnx/ends.go",
		"if t.Matches(further.Tunnel) {", "if false && t.Matches(further.Tunnel) {"}}},
	{"the reply in a handover has no hoState", "-quick handover-active", []edit{{"sbimsg/update_reply.go",
		`w.Text("hoState", nameOf(a.Handover))`, ""}}},
	{"a release that the SMF decides on leaves the AN its tunnel", "-quick decided-release", []edit{{"upcnx/session_release.go",
		"sessionRelease{message: s.cfg.ReleaseCommand, reason: reason}, false)", "sessionRelease{message: s.cfg.ReleaseCommand, reason: reason}, true)"}}},
}
