package paging

import (
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// Triggered is what a UE does for an application that a trigger has told to reach a data network. At most
// one of the requests is set. With neither, the session has a user plane or must wait for the Service
// Request that is running.
type Triggered struct {
	// Session is the one that the application uses.
	Session session.ID
	// Establish asks for that session, if the UE has none to the data network. A UE in CM-IDLE sends a
	// Service Request for signalling first.
	Establish *session.MMRequest
	// Service asks for the user plane of the session that it has. Its Link is the host's to set.
	Service *ServiceRequest
}

// Trigger returns the UE's request when an application trigger names a DNN (TS 23.501 4.4.5 and 5.6.1). The
// slice is the one that the UE's policy gives the application, and may be absent. A new session goes over
// access a, and takes the lowest free ID.
//
// Where the UE's own rules forbid the request, the error is a *session.Reject with the network's cause for it.
func (t Terminal) Trigger(a session.Access, dnn session.DNN, slice session.SNSSAI) (Triggered, error) {
	if err := check.First(a.Validate(), dnn.Validate()); err != nil {
		return Triggered{}, check.In("paging: Trigger", err)
	}
	var used session.IDSet
	match := -1
	for i, s := range t.Sessions {
		used = used.With(s.ID)
		fits := s.DNN == dnn && (slice.IsZero() || s.SNSSAI == slice)
		if fits && (match < 0 || t.rank(s) > t.rank(t.Sessions[match])) {
			match = i
		}
	}
	if match >= 0 {
		return t.resume(match)
	}
	switch {
	case t.barred(TerminalSession{Access: a}):
		return Triggered{}, errNonAllowedArea()
	case a == session.Access3GPP && !slice.IsZero() && !slices.Contains(t.AllowedNSSAI, slice):
		return Triggered{}, &session.Reject{MM: session.MMPayloadNotForwarded, Reason: fmt.Sprintf("slice %v is not allowed", slice)}
	}
	for id := session.ID(1); id <= session.MaxID; id++ {
		if !used.Has(id) {
			request := session.MMRequest{ID: id, RequestType: session.RequestInitial, Access: a, SNSSAI: slice, DNN: dnn}
			return Triggered{Session: id, Establish: &request}, nil
		}
	}
	return Triggered{}, &session.Reject{MM: session.MMMaxSessionsReached, Reason: "no session ID is free"}
}

// rank prefers a session with a user plane, and then one that may get it.
func (t Terminal) rank(s TerminalSession) int {
	switch {
	case s.Active:
		return 2
	case t.barred(s):
		return 0
	}
	return 1
}

// resume gives the application's data to the session at index i.
func (t Terminal) resume(i int) (Triggered, error) {
	s := t.Sessions[i]
	switch {
	case s.Active:
		return Triggered{Session: s.ID}, nil
	case t.barred(s):
		return Triggered{}, errNonAllowedArea()
	}
	t.Sessions = slices.Clone(t.Sessions)
	t.Sessions[i].HasData = true
	if request, ok := t.Request(s.Access, ServiceData); ok {
		return Triggered{Session: s.ID, Service: &request}, nil
	}
	return Triggered{Session: s.ID}, nil
}

func errNonAllowedArea() error {
	return &session.Reject{MM: session.MMRestrictedServiceArea, Reason: "the UE is in a non-allowed area"}
}
