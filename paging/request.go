package paging

import (
	"cmp"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/clock"
	"github.com/pdusm/pdusm/session"
)

// request is anything that needs the UE. All kinds share the decision, the store and the page.
//
// Invariant: only an N1N2MessageTransfer has a payload, a Session or a Class. Of its Transfer the other operations use
// the Ref, the Target and what selects the way of paging.
type request struct {
	Transfer
	operation operation
	// namedSession is the one that an EnableUEReachability names. It lends the request its priority and its paging
	// restrictions, and the request outlives it.
	namedSession session.ID
	storedUntil  clock.Instant
	// calls counts the paging procedures that have been started while it needed one.
	calls uint8
}

type operation uint8

const (
	n1n2MessageTransfer operation = iota
	enableUEReachability
	ownSignalling // the AMF's own, by Reach
)

// isSessionManagement reports whether this is an SMF's transfer for a session.
func (r *request) isSessionManagement() bool {
	return r.operation == n1n2MessageTransfer && r.Class == 0
}

// staysOpen reports whether the request is answered only once it is known whether the UE is reached. A transfer is
// answered at once, and a later failure is notified.
func (r *request) staysOpen() bool { return r.operation != n1n2MessageTransfer }

// sessionID returns the session that the request is for or names, or zero.
func (r *request) sessionID() session.ID { return cmp.Or(r.Session, r.namedSession) }

func (r *request) content() Content {
	switch r.operation {
	case enableUEReachability:
		return Service
	case ownSignalling:
		return Mobility
	}
	switch r.Class {
	case 0:
		return sessionContent(r.N2)
	case ClassNRPPa:
		return Positioning
	case ClassUEPolicy:
		return Mobility
	}
	return Service
}

// sessionContent returns what an SMF's transfer carries, by its N2 part.
func sessionContent(n2 session.N2Type) Content {
	switch n2 {
	case 0:
		return Signalling
	case session.N2SetupRequest:
		return Data
	}
	return ANControl
}

// validate refuses a restored request that cannot have been stored.
func (r *request) validate() error {
	switch r.operation {
	case n1n2MessageTransfer:
		return check.First(r.Transfer.validate(), check.Holds(r.namedSession == 0, "a transfer names no further session"),
			check.Holds(r.content() != ANControl, "no N2 modification or release waits for the UE"))
	case enableUEReachability, ownSignalling:
		return check.First(r.validateOptions(),
			check.Holds(r.Session == 0 && r.N2 == 0 && r.Class == 0, "only a transfer has a payload"))
	}
	return check.Invalid("operation", uint8(r.operation), "one that this release knows")
}
