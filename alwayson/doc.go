// Package alwayson decides whether a PDU session is always-on and what the UE is told about it
// (TS 23.501 5.6.13, TS 24.501 6.4.1.3 and 6.3.2.2), and keeps the statistics.
//
// The user plane of an always-on session returns whenever the UE becomes connected, and is not
// deactivated for inactivity. An AN release still takes it down.
//
// The host keeps one [Status] per session and one [Stats] in all, and:
//
//   - calls [Status.Establish] for an ESTABLISHMENT ACCEPT, or [Status.ArriveFromEPS] for a session
//     that began in EPS;
//   - calls [Status.ModifyByUE] or [Status.ModifyByNetwork] when a MODIFICATION COMMAND first goes out: not
//     while it waits behind another, and not again for a retransmission;
//   - calls [Status.Complete] or [Status.Abort] when that command, and no other, has its result;
//   - calls [Status.Resynchronize] for a command that sets the UE right after a failed one;
//   - calls [AtEstablishment] with [Status.AlwaysOn] for the ACCEPT of a move between accesses, since the UE takes
//     an accept without the IE for a no (TS 24.501 6.4.1.3);
//   - puts each [Indication] that has an octet into the message;
//   - gives [Status.AlwaysOn] to the session's user-plane connection, at first and whenever
//     Complete reports a change;
//   - calls [Status.Release] when the session ends or leaves this host.
package alwayson
