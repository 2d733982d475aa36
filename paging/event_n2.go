package paging

import (
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// SetupResponse is the AN's answer to setup requests, whichever NGAP procedure carried them. What it
// says of an unknown session, or on an old connection, is discarded.
type SetupResponse struct {
	Link    Link
	Results []SetupResult
	// Requested are the sessions of the request that this answers. One without a result has failed.
	Requested session.IDSet
}

// SetupResult is the AN's answer for one session.
type SetupResult struct {
	Ref     session.Ref // the container for the SMF, which gets one Free
	Session session.ID
	Failed  bool // it is an unsuccessful transfer
}

// ReleaseResponse says that the AN has released one session's resources.
type ReleaseResponse struct {
	Link    Link
	Ref     session.Ref // the container for the SMF, which gets one Free
	Session session.ID
	// Notified says that the AN did so by itself (PDU Session Resource Notify), for Cause.
	Notified bool
	Cause    session.NGAPCause
}

// ANRelease says that an N2 connection has ended (TS 23.502 4.2.6). The AN's list of sessions is not
// needed, since the AMF goes by its own record. For an old connection it does nothing. An NG Reset ends
// a connection too, and so does an Error Indication for an unknown UE NGAP ID (TS 38.413 10.6).
type ANRelease struct {
	Link  Link
	Cause session.NGAPCause
}

// ANReleaseRequest is the AN's UE Context Release Request, for a host that sends the command only after the SMFs have
// deactivated the sessions (TS 23.502 4.2.6 steps 1 and 5). It is an [ANRelease] that gets one [Deactivated]. Until then a
// repeat, or a request of the UE on that link, gets only a [Free] for its Ref.
type ANReleaseRequest struct {
	Link  Link
	Cause session.NGAPCause
	Ref   session.Ref // optional
}

// ContextEstablished says that the host has sent an Initial Context Setup of its own on a connection.
type ContextEstablished struct {
	Link Link
}

// ContextSetupFailed is the AN's Initial Context Setup Failure (TS 38.413 8.3.1.3), whoever sent the request.
// The machine has the connection released.
type ContextSetupFailed struct {
	Link    Link
	Cause   session.NGAPCause
	Results []SetupResult // the unsuccessful transfers that it holds, if any
}

// NASNonDelivery is the AN's NAS Non Delivery Indication (TS 38.413 8.6.4) for the N1 message of a transfer. It
// hands that transfer back after its [Free], and gets a [TransferFailure] and another Free. So a host that uses
// it keeps the NAS PDU and the callback URI of what it has delivered, for as long as it cares to match them.
type NASNonDelivery struct {
	Ref     session.Ref
	Session session.ID // zero for a transfer that had none
	Cause   session.NGAPCause
}

// Moved says that a handover has brought the UE to a new connection on 3GPP access. The host forwards
// the path switch or the completion for each session before this. It also comes if the source's connection has ended
// meanwhile. The sessions were deactivated then, so the target keeps only those whose SMF activates them at a step that follows.
type Moved struct {
	Link     Link
	Sessions session.IDSet // those that have resources at the target; any other is deactivated
}

func (SetupResponse) event()      {}
func (ReleaseResponse) event()    {}
func (ANReleaseRequest) event()   {}
func (ANRelease) event()          {}
func (ContextEstablished) event() {}
func (ContextSetupFailed) event() {}
func (NASNonDelivery) event()     {}
func (Moved) event()              {}

// String returns a line for a log.
func (e SetupResponse) String() string {
	var up, failed session.IDSet
	for _, r := range e.Results {
		if r.Failed {
			failed = failed.With(r.Session)
		} else {
			up = up.With(r.Session)
		}
	}
	return line.Of("SetupResponse", line.Field("link", e.Link), line.Field("up", up), line.Field("failed", failed),
		line.Field("missing", e.Requested&^up&^failed))
}

// String returns a line for a log.
func (e ReleaseResponse) String() string {
	return about("ReleaseResponse", e.Session, line.Field("link", e.Link), line.Field("ref", e.Ref),
		line.If(e.Notified, "notified"), line.Value(e.Cause))
}

// String returns a line for a log.
func (e ANRelease) String() string {
	return line.Of("ANRelease", line.Field("link", e.Link), line.Value(e.Cause))
}

// String returns a line for a log.
func (e ANReleaseRequest) String() string {
	return line.Of("ANReleaseRequest", line.Field("link", e.Link), line.Value(e.Cause), line.Field("ref", e.Ref))
}

// String returns a line for a log.
func (e ContextEstablished) String() string {
	return line.Of("ContextEstablished", line.Field("link", e.Link))
}

// String returns a line for a log.
func (e Moved) String() string {
	return line.Of("Moved", line.Field("link", e.Link), e.Sessions.String())
}

// String returns a line for a log.
func (e ContextSetupFailed) String() string {
	return line.Of("ContextSetupFailed", line.Field("link", e.Link), line.Value(e.Cause))
}

// String returns a line for a log.
func (e NASNonDelivery) String() string {
	return about("NASNonDelivery", e.Session, line.Field("ref", e.Ref), line.Value(e.Cause))
}
