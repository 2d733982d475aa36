package paging

import (
	"slices"

	"github.com/pdusm/pdusm/session"
)

// Terminal is a UE as it sees itself. Its methods are the UE's own rules, and change nothing.
type Terminal struct {
	Sessions []TerminalSession
	// AllowedNSSAI is the Allowed NSSAI for 3GPP access.
	AllowedNSSAI []session.SNSSAI
	// NonAllowedArea says that the UE is in one, on 3GPP access.
	NonAllowedArea bool
	// These say that a Service Request is running on that access (T3517).
	Requesting3GPP, RequestingNon3GPP bool
}

// TerminalSession is a session as the UE sees it. A multi-access session has one per leg.
type TerminalSession struct {
	ID     session.ID
	Access session.Access
	SNSSAI session.SNSSAI
	DNN    session.DNN // for Trigger

	Active      bool // it has user-plane resources
	HasData     bool // uplink data waits
	AlwaysOn    bool
	MultiAccess bool
	Prioritized bool // emergency, or high priority
	Pinned      bool // the UE's policy keeps it off 3GPP access
}

// AllowedSessions returns the List of Allowed PDU Sessions: the non-3GPP sessions that the UE's policy
// and the Allowed NSSAI let move to 3GPP access. Service area restrictions play no part (TS 23.501 5.6.8).
func (t Terminal) AllowedSessions() List {
	list := ListOf()
	for _, s := range t.Sessions {
		movable := s.Access == session.AccessNon3GPP && !s.MultiAccess && !s.Pinned
		list.IDs = addIf(list.IDs, s.ID, movable && slices.Contains(t.AllowedNSSAI, s.SNSSAI))
	}
	return list
}

// UplinkDataStatus returns the sessions of an access that lack a user plane and need one, for their data
// or because they are always-on (TS 24.501 5.6.1.2.1). It is absent when there is none.
func (t Terminal) UplinkDataStatus(a session.Access, kind ServiceType) List {
	var ids session.IDSet
	for _, s := range t.Sessions {
		needs := s.AlwaysOn || s.HasData && kind != ServiceEmergencyFallback
		ids = addIf(ids, s.ID, s.Access == a && !s.Active && needs && !t.barred(s))
	}
	if kind == ServiceElevatedSignalling {
		return List{}
	}
	return List{ids, ids != 0}
}

// barred reports whether the UE may not ask for the session's user plane where it is (TS 23.501 5.3.4.1.1).
func (t Terminal) barred(s TerminalSession) bool {
	return t.NonAllowedArea && s.Access == session.Access3GPP && !s.Prioritized
}

// SessionStatus returns the PDU session status for an access.
func (t Terminal) SessionStatus(a session.Access) List {
	list := ListOf()
	for _, s := range t.Sessions {
		list.IDs = addIf(list.IDs, s.ID, s.Access == a)
	}
	return list
}

// Request returns the Service Request that the UE sends over an access, without its Link. It returns
// false while another is running there (TS 24.501 5.6.1.1).
func (t Terminal) Request(a session.Access, kind ServiceType) (ServiceRequest, bool) {
	if a == session.Access3GPP && t.Requesting3GPP || a == session.AccessNon3GPP && t.RequestingNon3GPP {
		return ServiceRequest{}, false
	}
	lists := Lists{Uplink: t.UplinkDataStatus(a, kind), Status: t.SessionStatus(a)}
	return ServiceRequest{Access: a, Type: kind, Lists: lists}, true
}

// Answer returns the Service Request that answers a page or a notification for the given access type.
// It goes over 3GPP access in either case (TS 23.501 5.6.8).
func (t Terminal) Answer(accessType session.Access) (ServiceRequest, bool) {
	request, ok := t.Request(session.Access3GPP, ServiceMobileTerminated)
	if ok && accessType == session.AccessNon3GPP {
		request.Allowed = t.AllowedSessions()
	}
	return request, ok
}
