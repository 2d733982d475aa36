package paging

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Leave says that another AMF has asked for the UE's context (TS 29.518 5.2.2.2.1). [Handoff] follows once the SMFs have
// answered what is under way, so that none hears from this AMF after it has heard from the next. That takes
// Config.AnswerWait at most: what they have not heard by then goes with the context. A further Leave before the Handoff only
// replaces Access, and one after the whole context has gone does nothing.
type Leave struct {
	// Access is the only one that goes, or zero for both. The UE stays registered on the other, with its sessions there.
	// To name one that has gone already is an error, and the host answers such a repeat with the context that it has kept.
	Access session.Access
}

// Stay says that the change of AMF has failed, as transferStatus NOT_TRANSFERRED does (TS 29.518 5.2.2.2.2.1). This AMF serves
// the UE again, and tells each SMF so. If the UE comes back first, Stay goes before the event for its request.
type Stay struct {
	// Context is that of the [Handoff], or nil if none has come yet.
	Context *HandoffContext
	// With a Context, these are the connections that the UE had and still has. The sessions of any other are deactivated.
	Link3GPP, LinkNon3GPP Link
}

// TakeOver gives a UE value the context from its last AMF. It must not be registered on the accesses of that context. Each
// SMF is told of the change.
type TakeOver struct {
	Context *HandoffContext
	// The connections that have come along with their resources, as in an N2 handover. With zero the UE
	// is idle there, and its sessions are deactivated.
	Link3GPP, LinkNon3GPP Link
}

// Adopt is [TakeOver] for one session of a UE context from an AMF that does not use this package (TS 29.518 6.1.6.2.37). The
// UE is registered on the session's access from now on, and the SMF is told of the change. It comes before the
// [Registration], and once for each leg of a multi-access session.
type Adopt struct {
	Session Session
	Link    Link // the connection whose AN holds the session, as after an N2 handover, or zero
}

func (Leave) event()    {}
func (Stay) event()     {}
func (TakeOver) event() {}
func (Adopt) event()    {}

// String returns a line for a log.
func (e Leave) String() string { return line.Of("Leave", line.Value(e.Access)) }

// String returns a line for a log.
func (e Stay) String() string {
	return line.Of("Stay", line.Field("3gpp", e.Link3GPP), line.Field("non-3gpp", e.LinkNon3GPP))
}

// String returns a line for a log.
func (e TakeOver) String() string {
	return line.Of("TakeOver", line.Field("3gpp", e.Link3GPP), line.Field("non-3gpp", e.LinkNon3GPP))
}

// String returns a line for a log.
func (e Adopt) String() string {
	return about("Adopt", e.Session.ID, line.Value(e.Session.Access), line.Field("link", e.Link))
}
