package session

import (
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// UpCnxState is the state of a user-plane connection as N11 shows it (TS 29.502 6.1.6.3.3).
// Zero is absent.
type UpCnxState uint8

// The values of upCnxState.
const (
	Activated UpCnxState = iota + 1
	Deactivated
	Activating
)

var upCnxStateNames = enum.New[UpCnxState]("upCnxState", []string{
	Activated:   "ACTIVATED",
	Deactivated: "DEACTIVATED",
	Activating:  "ACTIVATING",
})

// Validate refuses a value that is neither zero nor one of the constants.
func (s UpCnxState) Validate() error { return upCnxStateNames.Optional(s) }

// String returns the name that the service-based interfaces use.
func (s UpCnxState) String() string { return upCnxStateNames.String(s) }

// MarshalText returns the same name as String.
func (s UpCnxState) MarshalText() ([]byte, error) { return upCnxStateNames.Marshal(s) }

// UnmarshalText reads a name, in any letter case.
func (s *UpCnxState) UnmarshalText(text []byte) error { return upCnxStateNames.Unmarshal(s, text) }

// HoState is the state of an N2 handover (TS 29.502 6.1.6.3.4). Zero is absent.
type HoState uint8

// The values of hoState.
const (
	HoPreparing HoState = iota + 1
	HoPrepared
	HoCompleted
	HoCancelled
)

var hoStateNames = enum.New[HoState]("hoState", []string{
	HoPreparing: "PREPARING",
	HoPrepared:  "PREPARED",
	HoCompleted: "COMPLETED",
	HoCancelled: "CANCELLED",
})

// Validate refuses a value that is neither zero nor one of the constants.
func (s HoState) Validate() error { return hoStateNames.Optional(s) }

// String returns the name that the service-based interfaces use.
func (s HoState) String() string { return hoStateNames.String(s) }

// MarshalText returns the same name as String.
func (s HoState) MarshalText() ([]byte, error) { return hoStateNames.Marshal(s) }

// UnmarshalText reads a name, in any letter case.
func (s *HoState) UnmarshalText(text []byte) error { return hoStateNames.Unmarshal(s, text) }

// UpdateCause is the cause or the application error in an answer to Update SM Context
// (TS 29.502 6.1.6.3.8, 6.1.7.3). Zero stands for none, or one not listed here.
type UpdateCause uint8

// The causes of an answer to Update SM Context.
const (
	InsufficientUPResources   UpdateCause = iota + 1 // INSUFFICIENT_UP_RESOURCES
	ReleasedForUPSecurity                            // REL_DUE_TO_UP_SEC
	OutOfLADNArea                                    // OUT_OF_LADN_SERVICE_AREA
	PrioritizedServicesOnly                          // PRIORITIZED_SERVICES_ONLY
	SliceAdmissionRefused                            // S_NSSAI_UNAVAILABLE_DUE_TO_NSAC
	N2SMError                                        // N2_SM_ERROR
	HandoverAllocationFailure                        // HANDOVER_RESOURCE_ALLOCATION_FAILURE
	SMContextNotFound                                // CONTEXT_NOT_FOUND
	InsufficientResources                            // INSUFFICIENT_RESOURCES
	SystemFailure                                    // SYSTEM_FAILURE
	UPFNotResponding                                 // UPF_NOT_RESPONDING
	N1SMError                                        // N1_SM_ERROR
)

var updateCauseNames = enum.New[UpdateCause]("update cause", []string{
	InsufficientUPResources:   "INSUFFICIENT_UP_RESOURCES",
	ReleasedForUPSecurity:     "REL_DUE_TO_UP_SEC",
	OutOfLADNArea:             "OUT_OF_LADN_SERVICE_AREA",
	PrioritizedServicesOnly:   "PRIORITIZED_SERVICES_ONLY",
	SliceAdmissionRefused:     "S_NSSAI_UNAVAILABLE_DUE_TO_NSAC",
	N2SMError:                 "N2_SM_ERROR",
	HandoverAllocationFailure: "HANDOVER_RESOURCE_ALLOCATION_FAILURE",
	SMContextNotFound:         "CONTEXT_NOT_FOUND",
	InsufficientResources:     "INSUFFICIENT_RESOURCES",
	SystemFailure:             "SYSTEM_FAILURE",
	UPFNotResponding:          "UPF_NOT_RESPONDING",
	N1SMError:                 "N1_SM_ERROR",
})

// Validate refuses a value that is neither zero nor one of the constants.
func (c UpdateCause) Validate() error { return updateCauseNames.Optional(c) }

// String returns the name that the service-based interfaces use.
func (c UpdateCause) String() string { return updateCauseNames.String(c) }

// MarshalText returns the same name as String.
func (c UpdateCause) MarshalText() ([]byte, error) { return updateCauseNames.Marshal(c) }

// UnmarshalText reads a name, in any letter case.
func (c *UpdateCause) UnmarshalText(text []byte) error { return updateCauseNames.Unmarshal(c, text) }

// RequestCause says why an AMF asks for an update (TS 29.502 6.1.6.3.8). It is the name on N11, in upper case, so
// one without a constant can be written, read and compared too. The empty one is absent.
type RequestCause string

// The causes that change what an SMF does.
const (
	// CauseDuplicateSessionID releases a session whose ID the UE has taken for a new one, so the UE gets no
	// command (TS 29.502 5.2.2.3.11).
	CauseDuplicateSessionID RequestCause = "REL_DUE_TO_DUPLICATE_SESSION_ID"
	CauseANNotResponding    RequestCause = "5G_AN_NOT_RESPONDING" // upcnx.Deactivate has it as Unsure
	CauseHandoverFailure    RequestCause = "HO_FAILURE"           // upcnx.HandoverComplete has it as TooLate
	CauseHandoverCancel     RequestCause = "HO_CANCEL"            // it comes with upcnx.HandoverCancel
)

// Validate refuses what cannot be the name of a cause.
func (c RequestCause) Validate() error {
	const longest, alphabet = 64, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
	if len(c) > longest || strings.Trim(string(c), alphabet) != "" {
		return check.Invalid("Cause", check.Clip(string(c)), "at most 64 capital letters, digits and underscores")
	}
	return nil
}
