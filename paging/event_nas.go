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
}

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
		line.If(e.RejectPaging, "reject-paging"))
}

// String returns a line for a log.
func (e Registration) String() string {
	return line.Of("Registration", line.Value(e.Access), line.Field("link", e.Link), e.line())
}

// String returns a line for a log.
func (e NotificationResponse) String() string {
	return line.Of("NotificationResponse", line.Field("status", e.Status))
}

// String returns a line for a log.
func (e Deregistration) String() string { return "Deregistration " + e.Access.String() }

// String returns a line for a log.
func (UplinkNAS) String() string { return "UplinkNAS" }
