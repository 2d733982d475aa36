package session

import (
	"fmt"
	"time"

	"github.com/pdusm/pdusm/internal/base/enum"
)

// Reject is the error with which admission turns a UE's request down; errors.As finds it. Every
// other error of admission wraps ErrInvalid and means that the host's own input is at fault.
type Reject struct {
	// MM is set by the AMF, which returns the UE's message with it in a DL NAS TRANSPORT
	// (TS 24.501 5.4.5.3.2).
	MM MMCause
	// Backoff goes with the causes of congestion.
	Backoff time.Duration

	// SM is set by the SMF, for the PDU SESSION ESTABLISHMENT REJECT (TS 24.501 6.4.1.4.1).
	SM SMCause
	// Problem is the SMF's error towards the AMF. A reject by the AMF has none.
	Problem Problem
	// AllowedSSCModes goes with SMSSCModeNotSupported.
	AllowedSSCModes SSCModeSet

	// Reason says why in words, for a log or the "detail" of the ProblemDetails.
	Reason string
}

// Error returns the cause, the error on the service-based interface and the reason.
func (r *Reject) Error() string {
	if r.SM == 0 {
		return fmt.Sprintf("rejected with 5GMM cause %v: %s", r.MM, r.Reason)
	}
	return fmt.Sprintf("rejected with 5GSM cause %v (%d %v): %s", r.SM, r.Problem.Status(), r.Problem, r.Reason)
}

func rejectMM(cause MMCause, format string, args ...any) *Reject {
	return &Reject{MM: cause, Reason: fmt.Sprintf(format, args...)}
}

func rejectSM(cause SMCause, problem Problem, format string, args ...any) *Reject {
	return &Reject{SM: cause, Problem: problem, Reason: fmt.Sprintf(format, args...)}
}

// Problem is the application error with which an SMF refuses Create SM Context (TS 29.502 6.1.7.3).
// Those of Update SM Context are in [UpdateCause]. Zero is absent.
type Problem uint8

// The application errors of admission. "Denied" is the subscription's doing, "not supported" the
// SMF's.
const (
	ProblemSliceDenied           Problem = iota + 1 // SNSSAI_DENIED
	ProblemDNNDenied                                // DNN_DENIED
	ProblemTypeDenied                               // PDUTYPE_DENIED
	ProblemSSCDenied                                // SSC_DENIED
	ProblemSubscriptionDenied                       // SUBSCRIPTION_DENIED
	ProblemDNNNotSupported                          // DNN_NOT_SUPPORTED
	ProblemTypeNotSupported                         // PDUTYPE_NOT_SUPPORTED
	ProblemSSCNotSupported                          // SSC_NOT_SUPPORTED
	ProblemOutOfLADNArea                            // OUT_OF_LADN_SERVICE_AREA
	ProblemIntegrityRate                            // INTEGRITY_PROTECTED_MDR_NOT_ACCEPTABLE
	ProblemN1SM                                     // N1_SM_ERROR
	ProblemContextNotFound                          // CONTEXT_NOT_FOUND
	ProblemInsufficientResources                    // INSUFFICIENT_RESOURCES
)

var problemNames = enum.New[Problem]("application error", []string{
	ProblemSliceDenied:           "SNSSAI_DENIED",
	ProblemDNNDenied:             "DNN_DENIED",
	ProblemTypeDenied:            "PDUTYPE_DENIED",
	ProblemSSCDenied:             "SSC_DENIED",
	ProblemSubscriptionDenied:    "SUBSCRIPTION_DENIED",
	ProblemDNNNotSupported:       "DNN_NOT_SUPPORTED",
	ProblemTypeNotSupported:      "PDUTYPE_NOT_SUPPORTED",
	ProblemSSCNotSupported:       "SSC_NOT_SUPPORTED",
	ProblemOutOfLADNArea:         "OUT_OF_LADN_SERVICE_AREA",
	ProblemIntegrityRate:         "INTEGRITY_PROTECTED_MDR_NOT_ACCEPTABLE",
	ProblemN1SM:                  "N1_SM_ERROR",
	ProblemContextNotFound:       "CONTEXT_NOT_FOUND",
	ProblemInsufficientResources: "INSUFFICIENT_RESOURCES",
})

// Status returns the HTTP status that goes with the error, or zero for the absent one.
func (p Problem) Status() Status {
	switch p {
	case 0:
		return 0
	case ProblemContextNotFound:
		return 404
	case ProblemInsufficientResources:
		return 500
	}
	return 403
}

// String returns the name that the service-based interfaces use.
func (p Problem) String() string { return problemNames.String(p) }

// MarshalText returns the same name as String.
func (p Problem) MarshalText() ([]byte, error) { return problemNames.Marshal(p) }

// UnmarshalText reads a name, in any letter case.
func (p *Problem) UnmarshalText(text []byte) error { return problemNames.Unmarshal(p, text) }
