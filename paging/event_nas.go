package paging

import (
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// ServiceRequest is the UE's SERVICE REQUEST (TS 24.501 5.6.1). It gets one [ServiceAccept] or
// [ServiceReject], unless it repeats the running one, or another request or the end of its connection
// overtakes it.
type ServiceRequest struct {
	Link Link
	Lists
	Access session.Access
	Type   ServiceType
	// RejectPaging is a multi-USIM UE's refusal of the page (TS 23.502 4.2.3.3 step 6a). Nothing is brought
	// up or delivered on this link. The host releases it after the accept, and passes on any new paging
	// restriction with [ProfileChanged].
	RejectPaging bool

	Context ANContext
	// Ref is optional, and comes back in the accept or the reject. If there is neither, it gets a [Free].
	Ref session.Ref
}

// ANContext says whether the AN that brings the UE's request wants a UE context (TS 38.413 8.6.1.2).
type ANContext uint8

// What an AN can want.
const (
	// ContextRequested: the Initial UE Message has a UE Context Request, or the host does not say.
	ContextRequested ANContext = iota
	// ContextNotRequested: it has none, so a [ContextSetup] comes only for a session or for emergency fallback.
	ContextNotRequested
	// ContextExists: the host has sent an Initial Context Setup of its own, as it does to an N3IWF (TS 23.502 4.12.2.2 step 10a).
	ContextExists
)

var anContextNames = enum.New[ANContext]("AN context", []string{
	ContextRequested: "context-requested", ContextNotRequested: "context-not-requested", ContextExists: "context-exists",
})

// String returns the value in words.
func (c ANContext) String() string { return anContextNames.String(c) }

// ServiceType is the service type of TS 24.501 9.11.3.50, as the UE sent it: 0 to 15.
type ServiceType uint8

// The service types. 7 and 8 are read as signalling, and 9 to 11 as data. The rest is reserved, and gets
// SERVICE REJECT #96.
const (
	ServiceSignalling ServiceType = iota
	ServiceData
	ServiceMobileTerminated
	ServiceEmergency
	ServiceEmergencyFallback
	ServiceHighPriority
	ServiceElevatedSignalling
)

var serviceNames = enum.New[ServiceType]("service type", []string{
	"signalling", "data", "mobile-terminated", "emergency", "emergency-fallback", "high-priority",
	"elevated-signalling", "signalling", "signalling", "data", "data", "data",
})

// String returns the name of the type that t is read as.
func (t ServiceType) String() string { return serviceNames.String(t) }

// isSignallingOrData reports whether a type that is not reserved is read as one of those two.
func (t ServiceType) isSignallingOrData() bool {
	switch t {
	case ServiceMobileTerminated, ServiceEmergency, ServiceEmergencyFallback, ServiceHighPriority, ServiceElevatedSignalling:
		return false
	}
	return true
}

// Registration is a REGISTRATION REQUEST that the host is about to accept. It registers the UE on
// that access, answers a page, and has its lists processed as a Service Request has (TS 24.501
// 5.5.1.3.4). The [ServiceAccept] that follows holds their results, for the REGISTRATION ACCEPT.
type Registration struct {
	Link Link
	Lists
	Access session.Access
	Type   RegistrationType

	Context ANContext
	// Ref is optional, and comes back in the accept. If there is none, it gets a [Free].
	Ref session.Ref
}

// RegistrationType is the 5GS registration type value of TS 24.501 9.11.3.7, 1 to 7. Zero counts as an update.
type RegistrationType uint8

// The registration types. All but the three updates are initial registrations, which end the sessions that the UE has had
// on that access (TS 24.501 5.5.1.2.8 f).
const (
	RegistrationInitial RegistrationType = iota + 1
	RegistrationMobilityUpdate
	RegistrationPeriodicUpdate
	RegistrationEmergency
	RegistrationOnboarding
	RegistrationDisasterUpdate
	RegistrationDisasterInitial
)

var registrationNames = enum.New[RegistrationType]("registration type", []string{
	RegistrationInitial: "initial", RegistrationMobilityUpdate: "mobility-update", RegistrationPeriodicUpdate: "periodic-update",
	RegistrationEmergency: "emergency", RegistrationOnboarding: "onboarding",
	RegistrationDisasterUpdate: "disaster-update", RegistrationDisasterInitial: "disaster-initial",
})

// String returns the type in words.
func (t RegistrationType) String() string { return registrationNames.String(t) }

func (t RegistrationType) isInitial() bool {
	return t == RegistrationInitial || t == RegistrationEmergency || t == RegistrationOnboarding || t == RegistrationDisasterInitial
}

// Deregistration says that the UE is no longer registered on an access, by its own wish or the
// network's. Its sessions there are released, and transfers that cannot reach it any more fail.
type Deregistration struct {
	Access session.Access
}

// NotificationResponse is the UE's word, over non-3GPP access, that it cannot use 3GPP access now
// (TS 24.501 5.6.3.3).
type NotificationResponse struct {
	Status List // of its sessions on 3GPP access
}

// UplinkNAS is any other NAS message from the UE. It shows that the UE is reachable.
type UplinkNAS struct{}

func (ServiceRequest) event()       {}
func (Registration) event()         {}
func (Deregistration) event()       {}
func (NotificationResponse) event() {}
func (UplinkNAS) event()            {}

func (l Lists) line() string {
	return line.Of(line.Field("uplink", l.Uplink), line.Field("status", l.Status), line.Field("allowed", l.Allowed))
}

// String returns a line for a log.
func (e ServiceRequest) String() string {
	return line.Of("ServiceRequest", line.Value(e.Access), line.Field("link", e.Link), e.Type.String(), e.line(),
		line.If(e.RejectPaging, "reject-paging"), line.Value(e.Context), line.Field("ref", e.Ref))
}

// String returns a line for a log.
func (e Registration) String() string {
	return line.Of("Registration", line.Value(e.Access), line.Field("link", e.Link), line.Value(e.Type), e.line(),
		line.Value(e.Context), line.Field("ref", e.Ref))
}

// String returns a line for a log.
func (e NotificationResponse) String() string {
	return line.Of("NotificationResponse", line.Field("status", e.Status))
}

// String returns a line for a log.
func (e Deregistration) String() string { return "Deregistration " + e.Access.String() }

// String returns a line for a log.
func (UplinkNAS) String() string { return "UplinkNAS" }
