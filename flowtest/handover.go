package flowtest

import (
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// HandoverRunner is an [AMF] that runs handovers by itself. It gets the gNBs' messages in place of paging.ProcedureStarted,
// paging.Forward, paging.Moved and paging.ProcedureEnded, and answers with [AMFNetwork.Handover].
type HandoverRunner interface {
	Handover(HandoverMessage) error
}

// HandoverMessage is an NGAP message of an Xn or N2 handover (TS 38.413 8.4).
type HandoverMessage struct {
	Name HandoverName
	// Source is the connection that the UE comes from. It names the handover, so an answer repeats it.
	Source paging.Link
	// Target is the UE's new connection, in a PathSwitchRequest or a HandoverNotify.
	Target paging.Link
	// Sessions are those that the handover goes on with, and Failed those that the target has refused. NGAP lists none in a
	// HandoverNotify or a HandoverCancel, where they are given as a convenience. In an answer Failed is not read.
	Sessions, Failed session.IDSet
	// Payloads are by session ID. In an answer only the N2 of each of Sessions is read, which must be the SMF's container.
	Payloads [session.MaxID + 1]Payload
}

// HandoverName is the name that a [HandoverMessage] has in a scenario.
type HandoverName string

// The messages of a gNB, each with the AMF's answers. Those that the gNBs do not wait for are left out. A path switch that fails
// is an acknowledge without sessions.
const (
	PathSwitchRequest     HandoverName = "PathSwitchRequest"
	PathSwitchAcknowledge HandoverName = "PathSwitchAcknowledge"

	HandoverRequired HandoverName = "HandoverRequired"
	HandoverRequest  HandoverName = "HandoverRequest"

	HandoverAcknowledge HandoverName = "HandoverAcknowledge"
	HandoverCommand     HandoverName = "HandoverCommand"
	// HandoverPreparationFailure may answer a HandoverRequired too. The UE stays at the source.
	HandoverPreparationFailure HandoverName = "HandoverPreparationFailure"

	HandoverNotify HandoverName = "HandoverNotify"
	HandoverCancel HandoverName = "HandoverCancel"
)

// Handover sends a gNB the answer of a [HandoverRunner].
func (n *AMFNetwork) Handover(m HandoverMessage) {
	inner := sim.HandoverMessage{Name: string(m.Name), Source: m.Source, Sessions: m.Sessions}
	for id, p := range m.Payloads {
		inner.Payloads[id] = sim.Payload(p)
	}
	n.port.Handover(inner)
}

func handoverFrom(inner *sim.HandoverMessage) HandoverMessage {
	m := HandoverMessage{
		Name: HandoverName(inner.Name), Source: inner.Source, Target: inner.Target, Sessions: inner.Sessions, Failed: inner.Failed,
	}
	for id, p := range inner.Payloads {
		m.Payloads[id] = Payload(p)
	}
	return m
}
