// Package session has two jobs: it holds the values that every package of pdusm shares, and it admits
// PDU sessions. Ten names are enough to begin with. The rest are their fields, and the names of causes.
//
// # Values
//
// A host of upcnx or paging needs six:
//
//   - [Session] is what is fixed or agreed about one PDU session. A upcnx.Conn is built from it.
//   - [SNSSAI] and [DNN] name its slice and its data network. [ParseSNSSAI] and [ParseDNN] make them.
//   - [Flow] is one of its QoS flows.
//   - [Tunnel] is one end of its N3 tunnel.
//   - [Ref] is the host's own number for a request or a payload, which the machine's answer repeats.
//
// Most values are small and comparable, and their zero means "absent". String is for logs. Each
// enumeration that has a name on N11 gives it by the method N11, as [Access.N11] does, and reads it by
// UnmarshalText. Plain numbers, such as a QFI or a NAS cause, are marshalled as numbers.
//
// # Admission
//
// A host that has its own admission needs none of this. Otherwise it needs four more:
//
//   - [AMFPolicy] is the AMF's configuration. [AMFPolicy.Route] selects the slice and the DNN for a request.
//   - [Subscription] is what the UDM tells the SMF. [ParseSubscription] reads it.
//   - [SMFPolicy] is the SMF's configuration. [SMFPolicy.Admit] turns a route and a subscription into a
//     Session, and [SMFPolicy.ChooseUPF] picks its UPF.
//   - [Reject] is the error that turns a request down, with the cause for the UE. Any other error wraps
//     [ErrInvalid].
//
// These are pure functions, which may run concurrently on one policy. The examples in example_test.go
// show one job each, and docs/admission.md what follows in a session's life.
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
