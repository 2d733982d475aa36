package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Reach asks for a connected UE, for the AMF's own signalling, such as a configuration update (TS 23.502
// 4.2.4.2) or a deregistration (4.2.2.3.3). It gets one [Reached], in the same step or a later one. It waits
// for a registration, a handover or a Service Accept, and no service area restricts it.
type Reach struct {
	Ref    session.Ref
	Access session.Access // zero when either will do
	ARP    session.ARP    // optional; it selects the Paging Priority
}

// EnableReachability is Namf_MT_EnableUEReachability (TS 29.518 5.4.2.2). It gets one [Reached], in the same
// step or a later one: the request stays open while the UE is paged.
type EnableReachability struct {
	Ref session.Ref

	// The rest is optional. A session brings its access, its priority and its paging restrictions.
	Session           session.ID
	ARP               session.ARP
	FiveQI            session.FiveQI
	PPI               session.PPI
	ExtendedBuffering bool // extBufSupport; the answer has the waiting time either way
}

// Reached answers a [Reach] or an [EnableReachability], neither of which has a payload or gets a [Free].
type Reached struct {
	Ref    session.Ref
	Link   Link // where the UE is connected, when there is no Cause
	Access session.Access

	Cause   ReachCause    // why it is not
	MaxWait time.Duration // until a sleeping UE can be reached
}

// ReachCause is why a UE was not reached (TS 29.518 6.3.7.3).
type ReachCause uint8

// The causes.
const (
	NotResponding ReachCause = iota + 1
	NotReachable             // asleep, or idle on an access without paging
	PagingRestricted
	RegistrationOngoing
	InNonAllowedArea
	UnableToPage
	NotRegistered
)

var reachCauseNames = enum.New[ReachCause]("reach cause", []string{
	NotResponding: "UE_NOT_RESPONDING", NotReachable: "UE_NOT_REACHABLE", PagingRestricted: "REJECTION_DUE_TO_PAGING_RESTRICTION",
	RegistrationOngoing: "TEMPORARY_REJECT_REGISTRATION_ONGOING", InNonAllowedArea: "UE_IN_NON_ALLOWED_AREA",
	UnableToPage: "UNABLE_TO_PAGE_UE", NotRegistered: "UE_DEREGISTERED",
})

// String returns the name that the service-based interfaces use.
func (c ReachCause) String() string { return reachCauseNames.String(c) }

// N11 returns the value of "cause", and "" for zero.
func (c ReachCause) N11() string {
	text, _ := reachCauseNames.Marshal(c)
	return string(text)
}

// Status returns the HTTP status that goes with the cause, which is 200 for none.
func (c ReachCause) Status() session.Status {
	switch c {
	case 0:
		return 200
	case NotResponding, NotReachable:
		return 504
	case PagingRestricted, RegistrationOngoing:
		return 409
	}
	return 403
}

func (Reach) event()              {}
func (EnableReachability) event() {}
func (Reached) action()           {}

// String returns a line for a log.
func (e Reach) String() string {
	return line.Of("Reach", line.Field("ref", e.Ref), line.Value(e.Access), line.Field("arp", e.ARP))
}

// String returns a line for a log.
func (e EnableReachability) String() string {
	return about("EnableReachability", e.Session, line.Field("ref", e.Ref), line.Field("arp", e.ARP))
}

// String returns a line for a log.
func (a Reached) String() string {
	return line.Of("Reached", line.Field("ref", a.Ref), line.Field("link", a.Link), line.Value(a.Cause),
		line.Field("max-wait", a.MaxWait))
}

func (s *step) reach(ev Reach) error {
	r := request{operation: ownSignalling, Transfer: Transfer{Ref: ev.Ref, Target: ev.Access, ARP: ev.ARP}}
	if err := r.validateOptions(); err != nil {
		return check.In("Reach", err)
	}
	s.admit(&r)
	return nil
}

func (s *step) enableReachability(ev EnableReachability) error {
	r := request{
		operation: enableUEReachability, namedSession: ev.Session,
		Transfer: Transfer{Ref: ev.Ref, ARP: ev.ARP, FiveQI: ev.FiveQI, PPI: ev.PPI},
	}
	if err := check.First(r.validateOptions(), check.Range("Session", ev.Session, 0, session.MaxID)); err != nil {
		return check.In("EnableReachability", err)
	}
	// A session that lives on 3GPP access alone needs the UE there. For any other, either access will do.
	if sc := s.sessions.find(ev.Session); sc != nil && !sc.MultiAccess && sc.Access == session.Access3GPP {
		r.Target = session.Access3GPP
	}
	s.admit(&r)
	return nil
}

// reachCauseFor returns what a request that stays open is told, where a transfer would be told this cause.
func reachCauseFor(cause session.TransferCause) ReachCause {
	switch cause {
	case session.UENotResponding:
		return NotResponding
	case session.UENotReachable:
		return NotReachable
	case session.PagingRestricted:
		return PagingRestricted
	case session.RegistrationOngoing:
		return RegistrationOngoing
	case session.UEInNonAllowedArea:
		return InNonAllowedArea
	case session.UEContextNotFound:
		return NotRegistered
	}
	return UnableToPage
}
