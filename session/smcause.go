package session

// SMCause is a 5GSM cause (TS 24.501 9.11.4.2). Its numbers overlap with those of MMCause and
// mean other things. Zero is absent.
type SMCause uint8

// The 5GSM causes that this library gives, or acts on.
const (
	SMInsufficientResources SMCause = 26
	SMUnknownDNN            SMCause = 27
	SMUnknownSessionType    SMCause = 28
	SMRejectedUnspecified   SMCause = 31
	SMServiceNotSupported   SMCause = 32
	SMServiceNotSubscribed  SMCause = 33
	SMRegularDeactivation   SMCause = 36
	SMReactivationRequested SMCause = 39
	SMInvalidSessionID      SMCause = 43
	SMOutOfLADNArea         SMCause = 46
	SMPTIMismatch           SMCause = 47
	SMIPv4Only              SMCause = 50
	SMIPv6Only              SMCause = 51
	SMSessionDoesNotExist   SMCause = 54
	SMIPv4v6Only            SMCause = 57
	SMUnstructuredOnly      SMCause = 58
	SMEthernetOnly          SMCause = 61
	SMSSCModeNotSupported   SMCause = 68
	SMUnknownDNNInSlice     SMCause = 70
	SMInvalidPTI            SMCause = 81
	SMIntegrityRateTooLow   SMCause = 82
	SMInvalidMandatoryInfo  SMCause = 96
	SMUnknownMessageType    SMCause = 97
)

var smCauseNames = map[SMCause]string{
	SMInsufficientResources: "insufficient resources",
	SMUnknownDNN:            "missing or unknown DNN",
	SMUnknownSessionType:    "unknown PDU session type",
	SMRejectedUnspecified:   "request rejected, unspecified",
	SMServiceNotSupported:   "service option not supported",
	SMServiceNotSubscribed:  "requested service option not subscribed",
	SMRegularDeactivation:   "regular deactivation",
	SMReactivationRequested: "reactivation requested",
	SMInvalidSessionID:      "invalid PDU session identity",
	SMPTIMismatch:           "PTI mismatch",
	SMOutOfLADNArea:         "out of LADN service area",
	SMIPv4Only:              "PDU session type IPv4 only allowed",
	SMIPv6Only:              "PDU session type IPv6 only allowed",
	SMSessionDoesNotExist:   "PDU session does not exist",
	SMIPv4v6Only:            "PDU session type IPv4v6 only allowed",
	SMUnstructuredOnly:      "PDU session type Unstructured only allowed",
	SMEthernetOnly:          "PDU session type Ethernet only allowed",
	SMSSCModeNotSupported:   "not supported SSC mode",
	SMUnknownDNNInSlice:     "missing or unknown DNN in a slice",
	SMInvalidPTI:            "invalid PTI value",
	SMIntegrityRateTooLow:   "maximum data rate per UE for user-plane integrity protection is too low",
	SMInvalidMandatoryInfo:  "invalid mandatory information",
	SMUnknownMessageType:    "message type non-existent or not implemented",
}

// String returns the number and the name, as in "#27 missing or unknown DNN".
func (c SMCause) String() string { return nasCause(uint8(c), smCauseNames[c]) }
