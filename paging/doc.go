// Package paging is the AMF's side: how one UE is reached over 3GPP and non-3GPP access, and how its
// PDU sessions come back (TS 23.501 5.6.8; TS 23.502 4.2.3, 4.2.6; TS 24.501 5.6).
//
// [Decide] is the decision alone, for an AMF that keeps its own state. A [UE] is the machine around it,
// with the same shape as upcnx.Conn: the host gives it each [Event] and executes each [Action] that
// comes back. The host must:
//
//   - serialize the calls on one UE;
//   - pass on NAS messages only after their integrity check;
//   - execute the actions in order, and skip one of a type that it does not know;
//   - keep each payload that it has named by a Ref until [Free];
//   - send every Update SM Context of a session through the machine, its own by [Forward];
//   - step with [Tick] when [UE.Deadline] has come.
//
// [New] makes a UE that is registered nowhere, so its first event is a [Registration].
// docs/embedding-amf.md pairs the events and actions with their messages.
//
// One page serves every reason to reach the UE: a [Transfer] with or without a session, [EnableReachability],
// and the AMF's own signalling, by [Reach].
//
// A UE in RRC inactive is connected: the RAN pages it.
//
// [Terminal] holds the rules of the UE itself, for simulators.
package paging
