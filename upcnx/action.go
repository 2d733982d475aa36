package upcnx

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/internal/base/enum"
	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/session"
)

// Action is something for the host to do. Actions are comparable values. A host skips an action of a
// type that it does not know: one that it could not do without comes only with an event or a setting
// that is as new.
type Action interface {
	String() string
	action()
}

// UpdateDownlink is a PFCP Session Modification of the downlink FARs. Its outcome is [DownlinkUpdated].
//
// One at most is in flight. If the UPF stays silent the same action comes again with the same Token.
// Send that with the same sequence number, so that the UPF applies it once and never after a later one.
type UpdateDownlink struct {
	Tunnel session.Tunnel // where to Forward
	// Split has the flows that go to other tunnels than that. It is nil without Config.DualConnectivity.
	Split *session.Split
	// Unmoved are the flows that keep their tunnel while others change theirs. EndMarker is not for them.
	Unmoved session.QFISet

	// Inactivity is the value for the UPF's inactivity timer, if SetInactivity. Zero stops the timer.
	Inactivity time.Duration
	// BufferFor asks for extended buffering of that length, and BufferPackets may suggest a count.
	BufferFor time.Duration

	Token         session.Token
	BufferPackets uint16
	Treatment     Treatment
	Discard       bool // drop what is buffered first
	EndMarker     bool // send one on the old tunnel
	SetInactivity bool
	// EndBuffering stops an extended buffering before its time is over (TS 29.244 8.2.29).
	EndBuffering bool

	// Leg is the access, for a multi-access session. Only that leg's FARs are meant, and the UPF is told
	// that the access is unavailable when the treatment is Drop (TS 23.502 4.22.9.4).
	Leg session.Access
}

// UpdateForwarding is a PFCP Session Modification that makes or removes the tunnels for one handover's indirect forwarding
// (TS 23.502 4.9.1.3.2 steps 11d and 11e, 4.9.1.3.3 step 15a). It comes only with Config.IndirectForwarding. Its outcome is
// [ForwardingUpdated].
//
// One at most is in flight, perhaps beside an [UpdateDownlink], and it is repeated as that is.
type UpdateForwarding struct {
	// To has the target's ends. A tunnel is to be made to each of its Downlinks, in that order. With nil the tunnels are to be
	// removed.
	To *session.Forwarding
	// Uplink is the session's end of N3 at the UPF. The new ends need the same kinds of address.
	Uplink session.Tunnel
	Token  session.Token
	// The tunnels have Count numbers from First on, all below [MaxForwardingTunnels]. No two that exist have the same, so a host
	// can derive the IDs of their rules from them.
	First, Count uint8
}

// MaxForwardingTunnels is how many tunnels for indirect forwarding a connection has at most: enough for two handovers whose
// targets have one for each of 32 DRBs and 4 N3 tunnels.
const MaxForwardingTunnels = 72

// Acknowledge answers a PFCP Session Report Request.
type Acknowledge struct {
	Ref      session.Ref
	Released bool // refuse it: the session is gone
}

// Transfer is an N1N2MessageTransfer to the serving AMF (TS 29.518 5.2.2.3.1). Its outcomes are
// [TransferAnswer] and perhaps [TransferFailure].
type Transfer struct {
	// Context gives the session ID, the S-NSSAI and whether the service is prioritized; for a setup
	// request its content and, on 3GPP access, its area of validity; for a multi-access session the target access.
	Context *Context
	// Message is the Ref of a [Signal] or of a procedure's N1 message. Beside an N2 container, zero means none.
	Message session.Ref
	Changes *Changes // the content of a modify request

	Token session.Token
	N2    session.N2Type    // N2SetupRequest, N2ModifyRequest, N2ReleaseCommand, or zero for an N1 message alone
	Cause session.NGAPCause // of a release command
	// Target is the access to which a session moves, or with a release command the one that it has left.
	Target session.Access

	// These are absent from a modify request or a release command alone, which never pages.
	ARP               session.ARP
	FiveQI            session.FiveQI
	PPI               session.PPI
	ExtendedBuffering bool // extBufSupport
	SkipIfIdle        bool // skipInd
}

// Reply answers an Update SM Context request (TS 29.502 5.2.2.3).
type Reply struct {
	Ref session.Ref
	// Context gives the content of a setup request, a path switch acknowledge or a modify confirm.
	Context *Context
	// Message is the Ref of a procedure's N1 message to add, or zero, and Changes the content of a modify request.
	Message session.Ref
	Changes *Changes

	// With Config.DualConnectivity a modify confirm lists the flows that are Switched, and as failed those that are Unknown to the
	// session. Split has the AN's further ends that it or a path switch acknowledge answers.
	Switched, Unknown session.QFISet
	Split             *session.Split
	// With Config.DataForwarding a handover command has these ends, if any, and the setup request for a handover's target says
	// which Path there is.
	Forwarding *session.Forwarding
	Path       ForwardingPath

	Status    session.Status // 200, 204 without content, or an error
	NGAPCause session.NGAPCause
	State     session.UpCnxState
	Handover  session.HoState
	Cause     session.UpdateCause
	N2        session.N2Type // the container to add, if any; one that tells of a failure holds NGAPCause
}

// ForwardingPath is what the target of an N2 handover is told of data forwarding (TS 23.502 4.9.1.3.2 step 7). Zero tells it
// nothing, so it may count on a path through a UPF.
type ForwardingPath uint8

// What a target can be told.
const (
	DirectPath ForwardingPath = iota + 1 // Direct Forwarding Path Availability
	NoPath                               // Data Forwarding Not Possible
)

var pathNames = enum.New[ForwardingPath]("forwarding path", []string{DirectPath: "direct-forwarding", NoPath: "no-forwarding"})

// String returns the value in words.
func (p ForwardingPath) String() string { return pathNames.String(p) }

// WatchReachability subscribes to the UE's reachability at the serving AMF, for one report of the kind
// that Filter names (TS 23.502 4.2.3.3 step 3c). The report is [ReachabilityReport]; with StatusChange, leave
// out the present state that the AMF reports on subscribing, unless it is REACHABLE.
// Without any report a timer re-arms the connection.
type WatchReachability struct {
	Filter session.ReachabilityFilter
	// Connectivity asks for the event Connectivity-State-Report instead: the UE's present CM state, and its next change.
	// The AMF has answered the last subscription with REACHABLE at once, and would do so again. The report that the UE
	// is CM-CONNECTED is a ReachabilityReport with Connected.
	Connectivity bool
}

func (UpdateDownlink) action()    {}
func (UpdateForwarding) action()  {}
func (Acknowledge) action()       {}
func (Transfer) action()          {}
func (Reply) action()             {}
func (WatchReachability) action() {}

// String returns a line for a log.
func (a UpdateDownlink) String() string {
	return line.Of("UpdateDownlink", line.Field("token", a.Token), a.Treatment.String(), a.Tunnel.String(), line.Field("split", a.Split),
		line.If(a.Discard, "discard"), line.If(a.EndMarker, "end-marker"), line.Field("unmoved", a.Unmoved),
		line.If(a.SetInactivity, "inactivity="+a.Inactivity.String()), line.Field("for", a.BufferFor),
		line.Field("packets", a.BufferPackets), line.If(a.EndBuffering, "end-buffering"), line.Field("leg", a.Leg))
}

// String returns a line for a log.
func (a UpdateForwarding) String() string {
	return line.Of("UpdateForwarding", line.Field("token", a.Token), line.If(a.To == nil, "remove"), line.Field("to", a.To),
		fmt.Sprintf("first=%d count=%d", a.First, a.Count))
}

// String returns a line for a log.
func (a Acknowledge) String() string {
	return line.Of("Acknowledge", line.Field("ref", a.Ref), line.If(a.Released, "released"))
}

// String returns a line for a log.
func (a Transfer) String() string {
	return line.Of("Transfer", line.Field("token", a.Token), line.Value(a.N2), line.If(a.N2 == 0, "N1"),
		line.Field("message", a.Message), a.Changes.String(), line.Value(a.Cause), line.Field("target", a.Target), line.Field("arp", a.ARP),
		line.Field("5qi", a.FiveQI), line.Field("ppi", a.PPI), line.If(a.SkipIfIdle, "skip-if-idle"))
}

// String returns a line for a log.
func (a Reply) String() string {
	return line.Of("Reply", line.Field("ref", a.Ref), line.Value(a.Status), line.Value(a.State),
		line.Value(a.Handover), line.Value(a.Cause), line.Value(a.N2), line.Value(a.NGAPCause),
		line.Field("message", a.Message), a.Changes.String(), line.Field("switched", a.Switched), line.Field("unknown", a.Unknown),
		line.Field("split", a.Split), line.Field("forwarding", a.Forwarding), line.Value(a.Path))
}

// String returns a line for a log.
func (a WatchReachability) String() string {
	if a.Connectivity {
		return "WatchReachability CONNECTIVITY_STATE_REPORT"
	}
	return "WatchReachability " + a.Filter.String()
}
