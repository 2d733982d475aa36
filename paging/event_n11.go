package paging

import (
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Transfer is an N1N2MessageTransfer (TS 29.518 5.2.2.3.1). It gets one [Reply] in the same
// step, and one [Free] in that or a later one.
type Transfer struct {
	Ref  session.Ref
	Area session.Area // the area of validity of the N2 part, if any
	SMF  session.NFID // optional

	Session session.ID
	Class   Class // in place of Session and N2
	// Target is the leg of a multi-access session, or the access for a Class. In a move it is the new access for the
	// accept, and the old one for the release command, which without it goes where the session is now.
	Target session.Access
	N1     bool           // whether there is an N1 message
	N2     session.N2Type // zero when there is no N2 part

	ARP               session.ARP // an absent one ranks last; with a Class it only selects the Paging Priority
	FiveQI            session.FiveQI
	PPI               session.PPI
	SkipIfIdle        bool // skipInd
	ExtendedBuffering bool // extBufSupport
}

// UpdateAnswer is the SMF's answer to an [Update]. With Status zero, none will come.
type UpdateAnswer struct {
	// Ref is the answer's payload, if it has an N1 or an N2 part. It then gets one Free.
	Ref    session.Ref
	Token  session.Token
	Status session.Status
	State  session.UpCnxState
	Cause  session.UpdateCause
	N1     bool
	N2     session.N2Type
	// RetryAfter is how long an SMF in overload wants to be left alone (TS 29.500 6.4.2).
	RetryAfter time.Duration
}

// WatchReachability is an SMF's subscription to the next [ReachabilityReport]. With ReachableForData, a UE
// that is connected is reported at once.
type WatchReachability struct {
	Session session.ID
	Filter  session.ReachabilityFilter
}

func (Transfer) event()          {}
func (UpdateAnswer) event()      {}
func (WatchReachability) event() {}

func (e *Transfer) validate() error {
	switch {
	case e.Class != 0 && (e.Session != 0 || e.N2 != 0):
		return check.Invalid("Class", e.Class, "none beside a session or an N2 SM container")
	case e.Class != 0:
		return check.First(classNames.Validate(e.Class), e.validateOptions())
	case !e.N1 && e.N2 == 0:
		return check.Invalid("content", "none", "an N1 message, an N2 part or both")
	}
	return check.First(e.validateOptions(), e.Session.Validate(), e.N2.Validate())
}

func (e *Transfer) validateOptions() error {
	if err := validateOptionalAccess(e.Target); err != nil {
		return check.In("Target", err)
	}
	if e.ARP.Priority > 15 {
		return e.ARP.Validate()
	}
	return check.First(e.PPI.Validate(), check.In("Area", e.Area.Validate()))
}

// String returns a line for a log.
func (e Transfer) String() string {
	return about("Transfer", e.Session, line.Field("ref", e.Ref), line.Value(e.Class), line.If(e.N1, "N1"), line.Value(e.N2),
		line.Field("target", e.Target), line.Field("arp", e.ARP), line.Field("5qi", e.FiveQI),
		line.Field("ppi", e.PPI), line.If(e.SkipIfIdle, "skip-if-idle"))
}

// String returns a line for a log.
func (e UpdateAnswer) String() string {
	return line.Of("UpdateAnswer", line.Field("token", e.Token), line.Value(e.Status), line.Value(e.State),
		line.Value(e.Cause), line.If(e.N1, "N1"), line.Value(e.N2), line.Field("ref", e.Ref))
}

// String returns a line for a log.
func (e WatchReachability) String() string { return about("WatchReachability", e.Session) }
