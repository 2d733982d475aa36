// Package upcnx is the SMF's side: the user-plane connection of one PDU session on one access.
//
// A [Conn] decides when the connection goes up and down (TS 23.502 4.2.3, 4.2.6, 4.3.7, 4.9.1). It
// also runs the session's modification, release and move between accesses (4.3.3, 4.3.4, 4.9.2).
//
// [New] makes one. The host gives [Conn.Step] each [Event] and executes each [Action] that comes back;
// docs/embedding-smf.md pairs them with their messages. The host must:
//
//   - serialize the calls on one Conn;
//   - execute the actions in order, and skip one of a type that it does not know;
//   - report the outcome of an action that has a Token, with that Token, if an outcome comes;
//   - step with [Tick] when [Conn.Deadline] has come.
//
// The AMF's Update SM Context requests for a session are the truth about its AN tunnel, so the host
// passes them on in the order in which they arrive. It leaves out a presence report that is older
// than the last. Everything else may come in any order, late, twice or never.
//
// A multi-access session is two Conn values, one per access. A request or an error indication goes to
// the leg that it is about, and downlink data to the leg that the UPF steers it to. Inactivity,
// reachability, presence and AMF changes go to both. A leg's actions concern that leg: after
// [ReleaseFlows], or [Released] for [SecurityNotMet], the host may keep the flows or the session on the
// other access (TS 23.501 5.32.4).
package upcnx
