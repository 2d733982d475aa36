package sbimsg

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// The longest waits that are taken from an AMF.
const (
	maxRetryAfter = time.Hour            // it should be under 600 s (TS 29.518 6.1.6.2.32)
	maxWaiting    = 31 * 320 * time.Hour // the longest T3512 (TS 24.008 10.5.7.4a)
)

// errorDetail is N1N2MsgTxfrErrDetail (TS 29.518 6.1.6.2.32).
type errorDetail struct {
	RetryAfter member[seconds] `json:"retryAfter,omitzero"`
	HighestARP member[arpData] `json:"highestPrioArp,omitzero"`
	MaxWait    member[seconds] `json:"maxWaitingTime,omitzero"`
}

// seconds is a duration in JSON.
type seconds float64

// secondsOf rounds up, so that the peer does not come back too early.
func secondsOf(d time.Duration) member[seconds] { return optional(seconds(math.Ceil(d.Seconds()))) }

// UnmarshalJSON reads a number of any size, in quotes or not. Anything else is zero.
func (s *seconds) UnmarshalJSON(data []byte) error {
	n, _ := strconv.ParseFloat(strings.Trim(string(data), `"`), 64) // out of range, n is an infinity
	*s = seconds(n)
	return nil
}

func (s seconds) atMost(limit time.Duration) time.Duration {
	if s > 0 {
		return time.Duration(min(float64(s), limit.Seconds()) * float64(time.Second))
	}
	return 0
}

// BuildTransferReply returns an AMF's answer to an N1N2MessageTransfer (TS 29.518 6.1.3.5.3.1).
//
// location is the host's URI for the transfer, such as
// {apiRoot}/namf-comm/v1/ue-contexts/{ueContextId}/n1-n2-messages/{ref}. A 202 needs it, and the other answers
// leave it out.
func BuildTransferReply(a paging.Reply, location string) (Message, error) {
	r := a.Result
	err := check.First(r.Validate(), validateARP(r.HighestARP))
	switch {
	case err != nil:
	case r.Status != 200 && r.Status != 202 && !isError(r.Status):
		err = check.Invalid("Status", r.Status, "200, 202, or 400 to 599")
	case r.Status.OK() && r.Cause == 0:
		err = check.Invalid("Cause", r.Cause, "one for a success")
	case r.Status == 202 && location == "":
		err = check.Invalid("location", location, "the URI of the transfer, for a 202")
	}
	if err != nil {
		return Message{}, check.In("Reply", err)
	}

	p := ProblemDetails{Status: r.Status}
	if r.Cause != 0 {
		p.Cause = r.Cause.String()
	}
	switch r.Status {
	case 200, 202:
		m, err := build(r.Status, struct {
			Cause string `json:"cause"`
		}{p.Cause}, nil, nil)
		if r.Status == 202 {
			m.Location = location
		}
		return m, err
	case 409, 504:
		detail := errorDetail{secondsOf(r.RetryAfter), arpOf(r.HighestARP), secondsOf(r.MaxWait)}
		return build(r.Status, struct {
			Error  ProblemDetails      `json:"error"`
			Detail member[errorDetail] `json:"errInfo,omitzero"`
		}{p, member[errorDetail]{
			value: detail, present: detail.RetryAfter.present || detail.HighestARP.present || detail.MaxWait.present,
		}}, nil, nil)
	}
	return p.message()
}

// ParseTransferReply reads the AMF's answer to an N1N2MessageTransfer, for a upcnx.TransferAnswer. The zero
// Message says that no answer will come.
//
// It never fails, since a connection has an exit for every answer. What cannot be read is left zero, so a
// proxy's 504 has no cause, and does not say that the UE is unreachable. RetryAfter is cut to an hour, and
// MaxWait to the longest periodic registration timer, about 413 days.
func ParseTransferReply(m Message) session.TransferResult {
	result := session.TransferResult{Status: statusOf(m)}
	var d struct {
		refusal
		Detail member[errorDetail] `json:"errInfo"`
	}
	if result.Status == 0 || open(m, &d).err != nil {
		return result
	}
	detail := d.Detail.value
	result.Cause = transferCauseNamed(d.cause())
	result.RetryAfter = detail.RetryAfter.value.atMost(maxRetryAfter)
	result.MaxWait = detail.MaxWait.value.atMost(maxWaiting)
	if arp := detail.HighestARP.value.arp(); arp.Validate() == nil {
		result.HighestARP = arp
	}
	return result
}

// transferCauseNamed also reads NOT_REACHABLE, as some vendors spell it.
func transferCauseNamed(name string) session.TransferCause {
	if strings.EqualFold(name, "NOT_REACHABLE") {
		return session.UENotReachable
	}
	return named[session.TransferCause](name)
}
