package flowtest

import (
	"io"
	"time"

	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// SMF is an SMF under test, which serves one UE through one UPF. An error from a method fails the scenario. A
// message that is late, repeated or for a session that has ended is no error.
type SMF interface {
	// Establish gives it a session that is established and active at all its peers. It sends nothing.
	Establish(Session) (Handles, error)
	// ReceiveN4 gives it a PFCP datagram from the UPF.
	ReceiveN4(datagram []byte) error
	// Serve gives it a request of the AMF: Update SM Context, Release SM Context, or a notification.
	Serve(Request) error
	// Deadline returns when it next needs a Tick, if it does.
	Deadline() (time.Time, bool)
	// Tick fires every timer that is due.
	Tick() error
}

// Session is what an SMF would have learnt in establishing a session.
type Session struct {
	session.Session
	SUPI      string
	Uplink    session.Tunnel                    // the UPF's end of N3
	Downlink  map[session.Access]session.Tunnel // the AN's end; a multi-access session has two
	Area      session.Area                      // the area of validity of its setup requests, if it has one
	SEID      uint64                            // the UPF's
	AMF       session.NFID                      // see [SMFNetwork.APIRoot]
	Location  session.Location
	StatusURI string // smContextStatusUri
}

// Handles are the names that an SMF would have given its peers in establishing a session.
type Handles struct {
	// URI is the SM context's, to which the AMF adds /modify or /release. EventURI is the callback of a standing
	// subscription to the UE's reachability and its presence in a LADN's area, whose correlation ID is the session's
	// ID. It may be empty, and a scenario with a LADN is then skipped.
	URI, EventURI string
	SEID          uint64 // the SMF's
	// FARs has the downlink FAR that all flows start with, for the session's access or for both if it is multi-access. The UPF
	// knows these rules and those that later modifications create. It accepts what is said of any other, and passes over it.
	FARs map[session.Access]uint32
	// PDRs has the downlink PDR of each flow. A flow that is not listed shares that of the default flow, which is PDR 1 unless
	// it is listed.
	PDRs map[session.QFI]uint16
	// InactivityTimer says that the UPF was given a User Plane Inactivity Timer. That is taken for granted if the SMF has had
	// the setting "inactivity", and the session is neither always-on nor new.
	InactivityTimer bool
	// FlowFARs has the flows whose PDR in PDRs has a downlink FAR of its own, which starts with the setting of the first in FARs.
	// In a multi-access session it is for 3GPP access. A [DualConnectivityUser] needs one for each flow but the default one.
	FlowFARs map[session.QFI]uint32
}

// SMFNetwork is an SMF's way to its clock and its peers.
type SMFNetwork struct{ port *sim.SMFPort }

// Now returns the virtual time.
func (n *SMFNetwork) Now() time.Time { return n.port.Now() }

// SendN4 sends the UPF a Session Modification Request, a Session Deletion Request or a Session Report Response.
func (n *SMFNetwork) SendN4(datagram []byte) { n.port.SendN4(datagram) }

// Send sends an AMF an N1N2MessageTransfer, a subscription to reachability or its deletion, or a status notification.
func (n *SMFNetwork) Send(r Request) { n.port.Send(sim.Request(r)) }

// APIRoot stands for the NRF. It returns the API root of an AMF, or nothing for one that does not exist.
func (n *SMFNetwork) APIRoot(amf session.NFID) string { return n.port.APIRoot(amf) }

// Inspector is an [SMF] that tells its state, for "expect state", "expect access" and "expect flows". It makes
// "expect sound" stricter too.
type Inspector interface {
	// Inspect returns a session, or that leg of a multi-access one. For any other, leg is zero.
	Inspect(id session.ID, leg session.Access) Status
}

// Status is a session as an SMF has it.
type Status struct {
	State    upcnx.State
	Released bool
	Access   session.Access
	Flows    session.QFISet
}

// Sleeper is an [SMF] that deactivates and activates a session when told to, for "sleep" and "wake".
type Sleeper interface {
	Sleep(session.ID) error
	Wake(session.ID) error
}

// Signaller is an [SMF] that sends the UE a given 5GSM message, for "signalling".
type Signaller interface {
	Signal(id session.ID, n1 []byte, skipIfIdle bool) error
}

// Modifier is an [SMF] that modifies a session. The UE learns its flows from the QoS flow descriptions in the PDU
// Session Modification Command (TS 24.501 9.11.4.12).
type Modifier interface {
	// Modify starts the procedure, for "modify".
	Modify(session.ID, upcnx.Changes) error
	// Grant stands for the PCF, for "ue modifies": these are the changes to make when the UE asks with that
	// procedure transaction identity. The request itself has no IE but, perhaps, that for always-on.
	Grant(id session.ID, pti uint8, changes upcnx.Changes) error
}

// Releaser is an [SMF] that releases a session when told to, for "release-session".
type Releaser interface {
	// Release tells only the UPF and the AMF.
	Release(session.ID) error
	// ReleaseWithUE runs the whole procedure (TS 23.502 4.3.4.2).
	ReleaseWithUE(id session.ID, skipIfIdle bool) error
}

// ReleaseProcedureUser is an [SMF] that can run the whole release procedure for a session which it gives up by itself, as
// when the UPF has lost it, for the setting "release-procedure".
type ReleaseProcedureUser interface {
	// UseReleaseProcedure comes after Configure, and before the first session.
	UseReleaseProcedure() error
}

// DataForwarder is an [SMF] that arranges data forwarding in an N2 handover (TS 23.502 4.9.1.3.2), for "handover n2 direct" and
// "handover n2 indirect". It is then also held to telling every target which path there is.
type DataForwarder interface {
	// UseDataForwarding comes after Configure, and before the first session. indirect is the setting "indirect-forwarding": the
	// indirect forwarding timer, or zero if there is no indirect path.
	UseDataForwarding(indirect time.Duration) error
}

// DualConnectivityUser is an [SMF] that serves a session on several tunnels (TS 23.501 5.11.1), for "gnb splits". It is then also
// held to moving and confirming only the flows that a modify indication names.
type DualConnectivityUser interface {
	// UseDualConnectivity comes after Configure, and before the first session.
	UseDualConnectivity() error
}

// Establisher is an [SMF] that establishes a session for the UE, for "ue establishes".
type Establisher interface {
	// Create gives it a session that it has admitted, with the UE's PDU Session Establishment Request. Create SM Context and
	// the N4 Session Establishment count as done, so the AMF and the UPF have the session, and Downlink is empty. The UPF
	// treats the downlink as it does for an idle session.
	//
	// The SMF goes on at step 11 of TS 23.502 4.3.2.2.1, where it sends the accept with the setup request. A multi-access
	// session is asked for over 3GPP access.
	Create(s Session, request []byte) (Handles, error)
}

// AlwaysOnNegotiator is an [SMF] that tells the UE whether a session is always-on (TS 24.501 6.4.1.3, 6.3.2.2), for "profile",
// "asks-always-on" and "expect always-on". It makes "expect sound" compare the SMF's view with the UE's too.
type AlwaysOnNegotiator interface {
	// SetAlwaysOn changes the profile of a session's DNN, and sends nothing. Until then the profile is as the AlwaysOn of
	// the [Session] says.
	SetAlwaysOn(id session.ID, enabled bool) error
	// AlwaysOn reports whether the SMF has the session as always-on. A command that the UE has not completed does not count.
	AlwaysOn(session.ID) bool
}

func guestSMF(s SMF) sim.GuestSMF {
	g := sim.GuestSMF{
		Establish: func(e sim.Established) (sim.Handles, error) {
			h, err := s.Establish(Session(e))
			return sim.Handles(h), err
		},
		Serve:     func(r sim.Request) error { return s.Serve(Request(r)) },
		ReceiveN4: s.ReceiveN4, Deadline: s.Deadline, Tick: s.Tick,
	}
	if s, ok := s.(Configurer); ok {
		g.Configure = configure(s)
	}
	if s, ok := s.(Inspector); ok {
		g.Inspect = func(id session.ID, leg session.Access) sim.View { return sim.View(s.Inspect(id, leg)) }
	}
	if s, ok := s.(Sleeper); ok {
		g.Sleep, g.Wake = s.Sleep, s.Wake
	}
	if s, ok := s.(Signaller); ok {
		g.Signal = s.Signal
	}
	if s, ok := s.(Modifier); ok {
		g.Modify, g.Grant = s.Modify, s.Grant
	}
	if s, ok := s.(Releaser); ok {
		g.Release, g.ReleaseWithUE = s.Release, s.ReleaseWithUE
	}
	if s, ok := s.(ReleaseProcedureUser); ok {
		g.UseReleaseProcedure = s.UseReleaseProcedure
	}
	if s, ok := s.(DataForwarder); ok {
		g.UseDataForwarding = s.UseDataForwarding
	}
	if s, ok := s.(DualConnectivityUser); ok {
		g.UseDualConnectivity = s.UseDualConnectivity
	}
	if s, ok := s.(Establisher); ok {
		g.Create = func(e sim.Established, request []byte) (sim.Handles, error) {
			h, err := s.Create(Session(e), request)
			return sim.Handles(h), err
		}
	}
	if s, ok := s.(AlwaysOnNegotiator); ok {
		g.SetAlwaysOn, g.AlwaysOn = s.SetAlwaysOn, s.AlwaysOn
	}
	if s, ok := s.(io.Closer); ok {
		g.Close = s.Close
	}
	return g
}
