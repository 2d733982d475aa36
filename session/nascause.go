package session

import "fmt"

// MMCause is a 5GMM cause (TS 24.501 9.11.3.2). Its numbers overlap with those of SMCause and
// mean other things. Zero is absent.
type MMCause uint8

// The 5GMM causes that this library gives.
const (
	MMImplicitlyDeregistered    MMCause = 10
	MMCongestion                MMCause = 22
	MMRestrictedServiceArea     MMCause = 28
	MMLADNNotAvailable          MMCause = 43
	MMMaxSessionsReached        MMCause = 65
	MMNoResourcesForSliceAndDNN MMCause = 67
	MMNoResourcesForSlice       MMCause = 69
	MMPayloadNotForwarded       MMCause = 90
	MMDNNNotSupportedInSlice    MMCause = 91
	MMInsufficientUserPlane     MMCause = 92
	MMInvalidMandatoryInfo      MMCause = 96
)

var mmCauseNames = map[MMCause]string{
	MMImplicitlyDeregistered:    "implicitly de-registered",
	MMCongestion:                "congestion",
	MMRestrictedServiceArea:     "restricted service area",
	MMLADNNotAvailable:          "LADN not available",
	MMMaxSessionsReached:        "maximum number of PDU sessions reached",
	MMNoResourcesForSliceAndDNN: "insufficient resources for specific slice and DNN",
	MMNoResourcesForSlice:       "insufficient resources for specific slice",
	MMPayloadNotForwarded:       "payload was not forwarded",
	MMDNNNotSupportedInSlice:    "DNN not supported or not subscribed in the slice",
	MMInsufficientUserPlane:     "insufficient user-plane resources for the PDU session",
	MMInvalidMandatoryInfo:      "invalid mandatory information",
}

// String returns the number and the name, as in "#22 congestion".
func (c MMCause) String() string { return nasCause(uint8(c), mmCauseNames[c]) }

func nasCause(number uint8, name string) string {
	if name == "" {
		return fmt.Sprintf("#%d", number)
	}
	return fmt.Sprintf("#%d %s", number, name)
}
