// Package session holds the words that every package of pdusm shares, and the admission of
// PDU sessions.
//
// Most values are small and comparable. Their zero means "absent", and their text form is the
// one that the service-based interfaces use (TS 29.571) wherever those have one. Plain numbers,
// such as a QFI or a NAS cause, are marshalled as numbers.
//
// # Admission
//
// Admission is a few pure functions, which may run concurrently on one policy:
//
//   - At the AMF, [AMFPolicy.Route] selects the slice and the DNN. If the [Route] has AskPCF set,
//     [AMFPolicy.ReplaceDNN] finishes it with the PCF's answer.
//   - At the SMF, [SMFPolicy.Admit] checks the request against the [Subscription] and the DNN's
//     [Profile], and gives the [Session]. [SMFPolicy.ChooseUPF] then picks its UPF.
//   - Later, [Session.Move] takes it to the other access, and [Session.CheckChange] says whether a
//     modification keeps to the attributes that may change.
//
// A request that is turned down gives a [*Reject], with the cause for the UE. Any other error wraps
// [ErrInvalid].
//
// # Compatibility
//
// A later release may add fields and constants, here and in the other packages. A constant keeps its
// number, and the zero value of a new field keeps today's behaviour. So write literals with field names,
// and give a switch over an enumeration a default case.
package session

import "github.com/pdusm/pdusm/internal/base/check"

// ErrInvalid is wrapped by every error with which a package of pdusm refuses invalid input.
var ErrInvalid = check.ErrInvalid
