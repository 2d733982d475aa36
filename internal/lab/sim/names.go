package sim

import "strings"

// Node is a part of the network.
type Node uint8

// The nodes, in the order of a ladder diagram. GNB stands for the access network of either access.
const (
	UE Node = iota
	GNB
	AMF
	SMF
	UPF
)

func (n Node) String() string { return [...]string{"UE", "gNB", "AMF", "SMF", "UPF"}[n] }

// Name is the kind of a message.
type Name uint8

// The kinds of message.
const (
	SessionReport Name = iota + 1
	SessionReportResponse
	SessionModification
	SessionModificationResponse

	N1N2MessageTransfer
	N1N2MessageTransferResponse
	N1N2TransferFailure
	UpdateSMContext
	UpdateSMContextResponse
	ReachabilitySubscribe
	ReachabilityReport
	PresenceReport

	ResourceSetup
	ResourceSetupResponse
	ResourceRelease
	ResourceReleaseResponse
	UEContextRelease
	UEContextReleaseCommand
	ErrorIndication
	PathSwitchRequest
	PathSwitchAcknowledge
	HandoverRequired
	HandoverRequest
	HandoverAcknowledge
	HandoverCommand
	HandoverNotify
	HandoverCancel
	HandoverPreparationFailure

	Paging
	Notification
	NotificationResponse
	ServiceRequest
	ServiceAccept
	ServiceReject
	RegistrationRequest
	RegistrationAccept
	DLNASTransport

	InitialContextSetup
	InitialContextSetupFailure
	NASNonDelivery
	NRPPaTransport
	ConfigurationUpdateCommand
	EnableUEReachability
	EnableUEReachabilityResponse

	ResourceModify
	ResourceModifyResponse
	ResourceNotify
	ResourceModifyIndication
	ResourceModifyConfirm
	ULNASTransport
	StatusNotify

	// These take effect at once.
	CreateSMContext
	CreateSMContextResponse
	ReleaseSMContext
	ReleaseSMContextResponse
	N1N2TransferFailureResponse
	ReachabilitySubscribeResponse
	ReachabilityReportResponse
	PresenceReportResponse
	StatusNotifyResponse
)

// Faults are the things that can go wrong with a kind of message.
type Faults uint8

// N2 runs over SCTP, so only what crosses the radio, or what an AN can leave unanswered, is ever lost.
const (
	Loss Faults = 1 << iota
	Duplication
	Refusal
)

var kinds = [...]struct {
	name     string
	from, to Node
	faults   Faults
}{
	SessionReport:               {"SessionReport", UPF, SMF, Loss | Duplication},
	SessionReportResponse:       {"SessionReportResponse", SMF, UPF, Loss},
	SessionModification:         {"SessionModification", SMF, UPF, Loss | Duplication | Refusal},
	SessionModificationResponse: {"SessionModificationResponse", UPF, SMF, Loss | Duplication},

	N1N2MessageTransfer:         {"N1N2MessageTransfer", SMF, AMF, Loss | Duplication | Refusal},
	N1N2MessageTransferResponse: {"N1N2MessageTransferResponse", AMF, SMF, Loss},
	N1N2TransferFailure:         {"N1N2TransferFailure", AMF, SMF, Loss | Duplication},
	UpdateSMContext:             {"UpdateSMContext", AMF, SMF, Loss | Duplication | Refusal},
	UpdateSMContextResponse:     {"UpdateSMContextResponse", SMF, AMF, Loss},
	ReachabilitySubscribe:       {"ReachabilitySubscribe", SMF, AMF, Loss},
	ReachabilityReport:          {"ReachabilityReport", AMF, SMF, Loss | Duplication},
	PresenceReport:              {"PresenceReport", AMF, SMF, 0},

	ResourceSetup:           {"ResourceSetup", AMF, GNB, Loss | Refusal},
	ResourceSetupResponse:   {"ResourceSetupResponse", GNB, AMF, Loss},
	ResourceRelease:         {"ResourceRelease", AMF, GNB, Loss},
	ResourceReleaseResponse: {"ResourceReleaseResponse", GNB, AMF, Loss},
	UEContextRelease:        {"UEContextRelease", GNB, AMF, 0},
	UEContextReleaseCommand: {"UEContextReleaseCommand", AMF, GNB, 0},
	ErrorIndication:         {"ErrorIndication", GNB, AMF, 0},
	PathSwitchRequest:       {"PathSwitchRequest", GNB, AMF, 0},
	PathSwitchAcknowledge:   {"PathSwitchAcknowledge", AMF, GNB, 0},
	HandoverRequired:        {"HandoverRequired", GNB, AMF, 0},
	HandoverRequest:         {"HandoverRequest", AMF, GNB, Refusal},
	HandoverAcknowledge:     {"HandoverAcknowledge", GNB, AMF, 0},
	HandoverCommand:         {"HandoverCommand", AMF, GNB, Refusal},
	HandoverNotify:          {"HandoverNotify", GNB, AMF, 0},
	HandoverCancel:          {"HandoverCancel", GNB, AMF, 0},

	HandoverPreparationFailure: {"HandoverPreparationFailure", AMF, GNB, 0},

	Paging:               {"Paging", AMF, UE, Loss},
	Notification:         {"Notification", AMF, UE, Loss | Refusal},
	NotificationResponse: {"NotificationResponse", UE, AMF, Loss},
	ServiceRequest:       {"ServiceRequest", UE, AMF, Loss | Duplication},
	ServiceAccept:        {"ServiceAccept", AMF, UE, Loss},
	ServiceReject:        {"ServiceReject", AMF, UE, Loss},
	RegistrationRequest:  {"RegistrationRequest", UE, AMF, Loss},
	RegistrationAccept:   {"RegistrationAccept", AMF, UE, Loss},
	DLNASTransport:       {"DLNASTransport", AMF, UE, Refusal},

	InitialContextSetup:          {"InitialContextSetup", AMF, GNB, Loss | Refusal},
	InitialContextSetupFailure:   {"InitialContextSetupFailure", GNB, AMF, 0},
	NASNonDelivery:               {"NASNonDelivery", GNB, AMF, 0},
	NRPPaTransport:               {"NRPPaTransport", AMF, GNB, 0},
	ConfigurationUpdateCommand:   {"ConfigurationUpdateCommand", AMF, UE, 0},
	EnableUEReachability:         {"EnableUEReachability", SMF, AMF, Duplication},
	EnableUEReachabilityResponse: {"EnableUEReachabilityResponse", AMF, SMF, 0},

	ResourceModify:           {"ResourceModify", AMF, GNB, Loss | Refusal},
	ResourceModifyResponse:   {"ResourceModifyResponse", GNB, AMF, Loss},
	ResourceNotify:           {"ResourceNotify", GNB, AMF, 0},
	ResourceModifyIndication: {"ResourceModifyIndication", GNB, AMF, 0},
	ResourceModifyConfirm:    {"ResourceModifyConfirm", AMF, GNB, 0},
	ULNASTransport:           {"ULNASTransport", UE, AMF, Loss},
	StatusNotify:             {"StatusNotify", SMF, AMF, 0},

	CreateSMContext:               {"CreateSMContext", AMF, SMF, 0},
	CreateSMContextResponse:       {"CreateSMContextResponse", SMF, AMF, 0},
	ReleaseSMContext:              {"ReleaseSMContext", AMF, SMF, 0},
	ReleaseSMContextResponse:      {"ReleaseSMContextResponse", SMF, AMF, 0},
	N1N2TransferFailureResponse:   {"N1N2TransferFailureResponse", SMF, AMF, 0},
	ReachabilitySubscribeResponse: {"ReachabilitySubscribeResponse", AMF, SMF, 0},
	ReachabilityReportResponse:    {"ReachabilityReportResponse", SMF, AMF, 0},
	PresenceReportResponse:        {"PresenceReportResponse", SMF, AMF, 0},
	StatusNotifyResponse:          {"StatusNotifyResponse", AMF, SMF, 0},
}

// Names returns every kind of message.
func Names() []Name {
	var names []Name
	for n := SessionReport; int(n) < len(kinds); n++ {
		names = append(names, n)
	}
	return names
}

// ParseName returns the kind of message with that name, in any letter case.
func ParseName(s string) (Name, bool) {
	for _, n := range Names() {
		if strings.EqualFold(n.String(), s) {
			return n, true
		}
	}
	return 0, false
}

func (n Name) String() string { return kinds[n].name }

// From returns the sender of such a message.
func (n Name) From() Node { return kinds[n].from }

// To returns its receiver.
func (n Name) To() Node { return kinds[n].to }

// Travels reports whether such a message is ever under way. One that is not takes effect at once.
func (n Name) Travels() bool { return n < CreateSMContext }

// response returns the kind of message that answers a request of this kind on N11.
func (n Name) response() Name {
	response, _ := ParseName(n.String() + "Response")
	return response
}

// Suffers reports whether a fault can befall such a message.
func (n Name) Suffers(f Faults) bool { return kinds[n].faults&f != 0 }
