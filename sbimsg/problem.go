package sbimsg

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/internal/base/refusal"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// Causes that all services share (TS 29.500 5.2.7.2). There is none for 413 or 415.
const (
	invalidFormat      = "INVALID_MSG_FORMAT"
	mandatoryMissing   = "MANDATORY_IE_MISSING"
	mandatoryIncorrect = "MANDATORY_IE_INCORRECT"
	optionalIncorrect  = "OPTIONAL_IE_INCORRECT"
	congestion         = "NF_CONGESTION"
)

// ProblemDetails is the error with which a body is refused (TS 29.571 5.2.4.1). It wraps session.ErrInvalid.
type ProblemDetails struct {
	Status        session.Status `json:"status"`
	Cause         string         `json:"cause,omitempty"` // such as "MANDATORY_IE_MISSING"
	Detail        string         `json:"detail,omitempty"`
	InvalidParams []InvalidParam `json:"invalidParams,omitempty"`
	// RetryAfter is the header Retry-After, with which a host in overload answers 429 or 503 (TS 29.500 6.4.2).
	RetryAfter time.Duration `json:"-"`
	// N1 is a 5GSM message for the UE, such as the reject in a 403 N1_SM_ERROR (TS 29.502 5.2.2.3.1 step 2b). Only
	// [BuildUpdateError] writes it, and only in an SmContextUpdateError: with 400, 403, 404, 500, 503 or 504.
	N1 []byte `json:"-"`

	pathSwitch bool // the target AN waits for a container that says so
}

// InvalidParam names what is at fault in a request.
type InvalidParam struct {
	// Param is the JSON pointer of a member, as in "/ueLocation", or reads "header Content-Type".
	Param  string `json:"param"`
	Reason string `json:"reason,omitempty"`
}

// Error returns the status, the cause, and what is at fault.
func (p *ProblemDetails) Error() string {
	s := strings.TrimSpace(fmt.Sprintf("%d %s", p.Status, p.Cause))
	if p.Detail != "" {
		s += ": " + p.Detail
	}
	for _, param := range p.InvalidParams {
		s += ": " + param.Param + ": " + param.Reason
	}
	return s
}

// Unwrap returns session.ErrInvalid.
func (p *ProblemDetails) Unwrap() error { return session.ErrInvalid }

func problem(status session.Status, cause, param, reason string) *ProblemDetails {
	return &ProblemDetails{Status: status, Cause: cause, InvalidParams: []InvalidParam{{param, reason}}}
}

func malformed(detail string) *ProblemDetails {
	return &ProblemDetails{Status: 400, Cause: invalidFormat, Detail: detail}
}

func tooLarge(detail string) *ProblemDetails {
	return &ProblemDetails{Status: 413, Detail: detail}
}

// BuildError returns the answer to an N1N2MessageTransfer or a failure notification that a parser, a machine or
// the driver has refused with err:
//
//   - A *ProblemDetails with a status of 400 to 599, the host's own too, is written as it is.
//   - upcnx.ErrReleased and driver.ErrNotFound give 404 CONTEXT_NOT_FOUND.
//   - driver.ErrOverloaded and driver.ErrClosed give 503 NF_CONGESTION with a Retry-After of one second, so that
//     the peer comes back or turns to another instance (TS 29.500 6.4.2).
//   - Another error that wraps session.ErrInvalid gives 400.
//   - Anything else gives 500, and its text is kept from the peer.
func BuildError(err error) Message { return buildError(err, (*ProblemDetails).message) }

// BuildUpdateError is [BuildError] for Update SM Context, where most statuses have the ProblemDetails inside an
// SmContextUpdateError (TS 29.502 6.1.3.3.4.2.2). A path switch that could not be decoded is refused with the
// container that the target AN waits for. For an AMF of free5GC, send [Message.Multipart] of it.
func BuildUpdateError(err error) Message { return buildError(err, (*ProblemDetails).updateError) }

func buildError(err error, write func(*ProblemDetails) (Message, error)) Message {
	var p *ProblemDetails
	switch {
	case errors.As(err, &p):
	case errors.Is(err, upcnx.ErrReleased), errors.Is(err, refusal.ErrNotFound):
		p = &ProblemDetails{Status: 404, Cause: session.SMContextNotFound.String()}
	case errors.Is(err, refusal.ErrOverloaded), errors.Is(err, refusal.ErrClosed):
		p = &ProblemDetails{Status: 503, Cause: congestion, RetryAfter: time.Second}
	case errors.Is(err, session.ErrInvalid):
		p = &ProblemDetails{Status: 400, Cause: mandatoryIncorrect, Detail: err.Error()}
	}
	if p != nil && isError(p.Status) {
		if m, err := write(p); err == nil {
			return m
		}
	}
	m, _ := write(&ProblemDetails{Status: 500, Cause: session.SystemFailure.String()}) // too short to fail
	return m
}

func (p *ProblemDetails) writeMembers(w *writer) {
	w.Int("status", int64(p.Status))
	w.Text("cause", p.Cause)
	w.Text("detail", p.Detail)
	if len(p.InvalidParams) > 0 {
		w.OpenArray("invalidParams")
		for _, param := range p.InvalidParams {
			w.Open("")
			w.Text("param", param.Param)
			w.Text("reason", param.Reason)
			w.Close()
		}
		w.CloseArray()
	}
}

// writeNested writes p as the member "error" of an operation's own error body.
func (p *ProblemDetails) writeNested(w *writer) {
	w.Open("error")
	p.writeMembers(w)
	w.Close()
}

func (p *ProblemDetails) message() (Message, error) {
	w := jsondoc.NewWriter(128)
	p.writeMembers(&w)
	m, err := build(p.Status, &w, nil, nil)
	m.ContentType, m.RetryAfter = mediaProblem, p.retryHeader()
	return m, err
}

func (p *ProblemDetails) updateError() (Message, error) {
	a := upcnx.Reply{Status: p.Status}
	if p.pathSwitch {
		a.N2, a.NGAPCause = session.N2PathSwitchFailure, syntaxError
	}
	switch p.Status {
	case 400, 403, 404, 500, 503, 504:
		m, err := buildUpdateReply(a, p, p.N1, nil)
		m.RetryAfter = p.retryHeader()
		return m, err
	}
	return p.message()
}

func isError(s session.Status) bool { return s >= 400 && s <= 599 }

// statusOf takes a number that is no HTTP status for no answer.
func statusOf(m Message) session.Status {
	if m.Status.Validate() != nil {
		return 0
	}
	return m.Status
}

// unwrap returns the data of an answer. The SMF of free5GC sends an error as JSON, but in the form that the
// schema has for multipart, with the data in the member jsonData.
func unwrap(root value) value {
	if data := root.Get("jsonData"); data.Kind() == jsondoc.Object {
		return data
	}
	return root
}

// causeOf reads both forms of an error body: a ProblemDetails alone, or one in the member "error" beside
// others. A success has its cause where the first form has.
func causeOf(d value) string {
	return cmp.Or(d.Get("error").Get("cause").Text(), d.Get("cause").Text())
}
