// Package ngapie reads and writes the N2 SM containers: the transfers of TS 38.413 9.3.4, which the SMF
// and the access network exchange through the AMF. It works on bytes, so a host can use it beside any
// NGAP library.
//
// Each transfer is a struct T with AppendBinary, String and a function ParseT, and is named like its
// [session.N2Type]. Write their literals with field names, since fields may be added.
//
// # Writing
//
// AppendBinary checks the whole value first. On error it returns dst as it was. It allocates only if
// dst lacks room.
//
// # Reading
//
// A parser refuses bytes that are truncated or malformed, or that lack a usable tunnel where one is
// mandatory. Its result shares no memory with its input, and it allocates only for the slices in that
// result, and for the further ends of a [HandoverCommand]. Time and memory are linear in the length of the input.
//
// It passes over whatever the struct has no field for, whatever a later release adds (at any
// criticality), and octets after the end of the transfer. Where a later release puts a value of its own
// into a known field:
//
//   - a cause keeps its number, or is [session.NGAPUnspecified] if [session.NGAPCause] cannot hold it;
//   - a bit rate or another quantity is the highest that its field allows;
//   - a DRB ID above 32 is 33, which AppendBinary refuses;
//   - a flow with a QFI above 63 is left out, as are an optional tunnel that is not GTP-U and a
//     notification that is neither "fulfilled" nor "not fulfilled";
//   - anything else is zero: no session type, no 5QI, protection not performed.
//
// A session can do without the extensions with ends for forwarded uplink data, the further downlink ends of a
// HandoverCommand, and the further ends of a PathSwitchAcknowledge. One of those that is malformed is passed over as
// a whole, and of one that comes twice the first counts.
//
// A parser does not judge what the values mean, so AppendBinary may refuse its result, as it does a
// guaranteed bit rate above the maximum, a DRB that comes twice, or a flow that is forwarded to two tunnels.
//
// Every error names the transfer and the field, and wraps [session.ErrInvalid].
package ngapie
