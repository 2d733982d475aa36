// Package upcnx is the SMF's side: the user-plane connection of one PDU session on one access.
//
// A [Conn] decides when the connection goes up and down (TS 23.502 4.2.3, 4.2.6, 4.3.7, 4.9.1). It
// also runs the session's modification, release and move between accesses (4.3.3, 4.3.4, 4.9.2).
//
// [New] makes one. The host gives [Conn.Step] each [Event], executes each [Action] that comes back, and steps with [Tick]
// at [Conn.Deadline]. docs/guide.md lists a host's duties, and docs/embedding-smf.md pairs the events and actions with
// their messages. A multi-access session is two Conn values, one per access.
//
// # Reading the code
//
// A step has two halves. The event's handler records facts in the parts of the Conn (conn.go, part_*.go), such as
// "the AN has this tunnel" or "a release is due". Then settle (settle.go) sends whatever those facts call for and is
// not under way. So a handler starts no transfer and no N4 modification. To repeat a transfer it ends the last
// try, and settle sends the next.
//
// Each procedure of TS 23.502 has a file, in the order of its steps:
//
//	4.2.3.2  UE Triggered Service Request       ue_service_request.go
//	4.2.3.3  Network Triggered Service Request  network_service_request.go, for an N1 message n1_message.go
//	         a UE that is not reached, step 3c  reachability.go
//	4.2.6    AN Release                         an_release.go
//	4.3.2    PDU Session Establishment          establishment.go
//	4.3.3    PDU Session Modification           modification.go, an_modification.go, resync.go
//	4.3.4    PDU Session Release                session_release.go, n4_deletion.go
//	4.3.7    CN-initiated deactivation          deactivation.go
//	4.9.1    Xn and N2 handover                 handover_xn.go, handover_n2.go, data_forwarding.go
//	4.9.2    Handover between accesses          move.go
//	4.14.1   QoS flows on several tunnels       an_modification.go, dual_connectivity.go
//	         5GSM STATUS, TS 24.501 6.5.3       ue_status.go
//
// What several of them share is written once:
//
//	the AMF's answers to a transfer              answers.go
//	the AMF's requests, and their replies        update.go, amf_change.go
//	every modification of the downlink           n4_modification.go
//	every N2 release command                     n2_release.go
//	taking a tunnel into use                     acceptTunnel, in ue_service_request.go
//	taking a tunnel out of use                   tunnel.go, handover_refusal.go
//	the LADN and the non-allowed area            area.go
//	the queue of N1 messages and procedures      procedure.go, procedure_answers.go
//	the end of a session                         session_end.go
//	the timers                                   timers.go
//
// A transfer goes again for three reasons, which are counted apart. A retry follows a failure or the AMF's silence.
// A restart follows a procedure of the UE that has cut the last try short. A retransmission follows the silence of
// the UE or the AN to a command.
//
// Two things can put a setup request off. The muting is about the UE, changes what the UPF does, and lasts for
// Config.Backoff. The amfBackoff is about the AMF, leaves the UPF as it is, and lasts for seconds.
package upcnx
