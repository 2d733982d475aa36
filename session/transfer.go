package session

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/enum"
)

// TransferCause is the cause in an answer to an N1N2MessageTransfer or in a failure
// notification (TS 29.518 6.1.6.3.6, 6.1.7.3). Zero stands for none, or one not listed here.
type TransferCause uint8

// The causes of a transfer.
const (
	TransferInitiated         TransferCause = iota + 1 // N1_N2_TRANSFER_INITIATED
	N1NotTransferred                                   // N1_MSG_NOT_TRANSFERRED
	N2NotTransferred                                   // N2_MSG_NOT_TRANSFERRED
	AttemptingToReachUE                                // ATTEMPTING_TO_REACH_UE
	WaitingForAsyncTransfer                            // WAITING_FOR_ASYNCHRONOUS_TRANSFER
	UEInNonAllowedArea                                 // UE_IN_NON_ALLOWED_AREA
	InvalidSMContext                                   // INVALID_SM_CONTEXT
	RelocationRequired                                 // SM_CONTEXT_RELOCATION_REQUIRED
	UEContextNotFound                                  // CONTEXT_NOT_FOUND
	HigherPriorityOngoing                              // HIGHER_PRIORITY_REQUEST_ONGOING
	RegistrationOngoing                                // TEMPORARY_REJECT_REGISTRATION_ONGOING
	HandoverOngoing                                    // TEMPORARY_REJECT_HANDOVER_ONGOING
	ServiceRequestOngoing                              // TEMPORARY_REJECT_SR_ONGOING
	UEInCMIdle                                         // UE_IN_CM_IDLE_STATE
	MaxActiveSessionsExceeded                          // MAX_ACTIVE_SESSIONS_EXCEEDED
	PagingRestricted                                   // REJECTION_DUE_TO_PAGING_RESTRICTION
	UENotReachable                                     // UE_NOT_REACHABLE
	UENotResponding                                    // UE_NOT_RESPONDING
	UENotReachableForSession                           // UE_NOT_REACHABLE_FOR_SESSION
	ANNotResponding                                    // AN_NOT_RESPONDING
	FailureUnspecified                                 // FAILURE_CAUSE_UNSPECIFIED
	RejectUnspecified
	AMFCongested // NF_CONGESTION
)

var transferCauseNames = enum.New[TransferCause]("transfer cause", []string{
	TransferInitiated:         "N1_N2_TRANSFER_INITIATED",
	N1NotTransferred:          "N1_MSG_NOT_TRANSFERRED",
	N2NotTransferred:          "N2_MSG_NOT_TRANSFERRED",
	AttemptingToReachUE:       "ATTEMPTING_TO_REACH_UE",
	WaitingForAsyncTransfer:   "WAITING_FOR_ASYNCHRONOUS_TRANSFER",
	UEInNonAllowedArea:        "UE_IN_NON_ALLOWED_AREA",
	InvalidSMContext:          "INVALID_SM_CONTEXT",
	RelocationRequired:        "SM_CONTEXT_RELOCATION_REQUIRED",
	UEContextNotFound:         "CONTEXT_NOT_FOUND",
	HigherPriorityOngoing:     "HIGHER_PRIORITY_REQUEST_ONGOING",
	RegistrationOngoing:       "TEMPORARY_REJECT_REGISTRATION_ONGOING",
	HandoverOngoing:           "TEMPORARY_REJECT_HANDOVER_ONGOING",
	ServiceRequestOngoing:     "TEMPORARY_REJECT_SR_ONGOING",
	UEInCMIdle:                "UE_IN_CM_IDLE_STATE",
	MaxActiveSessionsExceeded: "MAX_ACTIVE_SESSIONS_EXCEEDED",
	PagingRestricted:          "REJECTION_DUE_TO_PAGING_RESTRICTION",
	UENotReachable:            "UE_NOT_REACHABLE",
	UENotResponding:           "UE_NOT_RESPONDING",
	UENotReachableForSession:  "UE_NOT_REACHABLE_FOR_SESSION",
	ANNotResponding:           "AN_NOT_RESPONDING",
	FailureUnspecified:        "FAILURE_CAUSE_UNSPECIFIED",
	RejectUnspecified:         "UNSPECIFIED",
	AMFCongested:              "NF_CONGESTION",
})

// Validate refuses a value that is neither zero nor one of the constants.
func (c TransferCause) Validate() error { return transferCauseNames.Optional(c) }

// String returns the name that the service-based interfaces use.
func (c TransferCause) String() string { return transferCauseNames.String(c) }

// MarshalText returns the same name as String.
func (c TransferCause) MarshalText() ([]byte, error) { return transferCauseNames.Marshal(c) }

// UnmarshalText reads a name, in any letter case.
func (c *TransferCause) UnmarshalText(text []byte) error {
	return transferCauseNames.Unmarshal(c, text)
}

// Status is an HTTP status code. Zero stands for a request that got no answer.
type Status uint16

// OK reports whether the status is a success.
func (s Status) OK() bool { return s/100 == 2 }

// Validate refuses a value that is neither zero nor an HTTP status code.
func (s Status) Validate() error {
	if s != 0 && (s < 100 || s > 599) {
		return check.Invalid("status", s, "0, or 100 to 599")
	}
	return nil
}

// TransferResult is the AMF's answer to an N1N2MessageTransfer (TS 29.518 6.1.3.5.3.1).
type TransferResult struct {
	Status Status
	Cause  TransferCause

	// The rest is optional (TS 29.518 6.1.6.2.32).
	HighestARP ARP           // of the request that is being paged for
	RetryAfter time.Duration // how long to leave the AMF alone
	MaxWait    time.Duration // until a sleeping UE can be reached
}

// Validate refuses a result with a field out of range.
func (r TransferResult) Validate() error {
	switch {
	case r.RetryAfter < 0:
		return check.Invalid("retryAfter", r.RetryAfter, "zero or more")
	case r.MaxWait < 0:
		return check.Invalid("maxWaitingTime", r.MaxWait, "zero or more")
	case r.HighestARP.Priority > 15:
		return check.In("highestPrioArp", r.HighestARP.Validate())
	}
	return check.First(r.Status.Validate(), r.Cause.Validate())
}

// String returns the status, the cause and the details that are present.
func (r TransferResult) String() string {
	if r.Status == 0 {
		return "no answer"
	}
	s := fmt.Sprint(r.Status)
	if r.Cause != 0 {
		s += " " + r.Cause.String()
	}
	if r.RetryAfter != 0 {
		s += " retry-after=" + r.RetryAfter.String()
	}
	if !r.HighestARP.IsZero() {
		s += " highest-arp=" + r.HighestARP.String()
	}
	if r.MaxWait != 0 {
		s += " max-wait=" + r.MaxWait.String()
	}
	return s
}
