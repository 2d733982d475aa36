// Package paging is the AMF's side: how one UE is reached over 3GPP and non-3GPP access, and how its
// PDU sessions come back (TS 23.501 5.6.8; TS 23.502 4.2.3, 4.2.6; TS 24.501 5.6).
//
// [Decide] is the decision alone, for an AMF that keeps its own state. A [UE] is the machine around it,
// with the same shape as upcnx.Conn: the host gives it each [Event] and executes each [Action] that
// comes back. [New] makes a UE that is registered nowhere, so its first event is a [Registration]. docs/guide.md lists a
// host's duties, and docs/embedding-amf.md pairs the events and actions with their messages.
//
// One page serves every reason to reach the UE: a [Transfer] with or without a session, [EnableReachability],
// and the AMF's own signalling, by [Reach].
//
// A UE in RRC inactive is connected: the RAN pages it.
//
// [Terminal] holds the rules of the UE itself, for simulators.
//
// # Reading the code
//
// Start with decide.go, beside TS 23.501 5.6.8.
//
// A step has two halves. The event's handler records facts in the parts of the UE (ue.go, part_*.go), such as "this
// transfer waits" or "the AN holds this session". It sends only what waits for nothing: replies, reports, the release of a
// link, and payloads that a connected UE's AN can take. Then settle (step.go) sends whatever else the facts call for. So for
// an idle UE a transfer's handler only answers and stores it, and settle finds that the UE must be paged.
//
// Each procedure of TS 23.502 has its files, in the order of its steps:
//
//	4.2.3.3  Network Triggered Service Request  network_service_request.go, page.go, stored.go
//	         for others than an SMF             reach.go
//	4.2.3.2  UE Triggered Service Request       ue_service_request.go, accept.go, an_answer.go
//	         List of Allowed PDU Sessions       move.go
//	4.2.2    Registration and deregistration    registration.go, host_procedure.go
//	         with a change of AMF               amf_change.go, take_over.go
//	4.2.6    AN Release                         an_release.go
//	4.3.3    Modification, and 4.3.4 release    relay.go, delivery.go, session.go
//	4.9.1    Xn and N2 handover                 handover.go
//	4.9.2    Handover between accesses          move.go
//	4.14.1   RAN initiated QoS flow mobility    modify_indication.go
//
// What several of them share is written once:
//
//	the inputs of the decision                  situation.go, power_saving.go
//	every payload for the AN or the UE          delivery.go
//	every Update SM Context, and its outcome    update.go, deactivation.go, remind.go
//	reachability reports                        reachability.go
//	the timers                                  timers.go
//
// A few words are this package's own:
//
//	link    one N2 connection of the UE
//	call    to page or to notify the UE
//	dozing  in eDRX, outside the paging time window; asleep is that, or in MICO mode
//	stored  said of a request that waits for the UE, or must follow its accept
//	held    said of a payload that waits until the AN can take it
//	owed    said of what an SMF may have missed; remind.go makes up for it
package paging
