// Package alwayson decides whether a PDU session is always-on and what the UE is told about it
// (TS 23.501 5.6.13, TS 24.501 6.4.1.3 and 6.3.2.2), and keeps the statistics.
//
// The user plane of an always-on session returns whenever the UE becomes connected, and is not
// deactivated for inactivity. An AN release still takes it down.
//
// The host keeps one [Status] per session and one [Stats] in all. [Status.Establish], [Status.ModifyByUE] and
// [Status.ModifyByNetwork] return the [Indication] for a message, and a modification counts from [Status.Complete].
// docs/always-on.md says when to call each method.
package alwayson
