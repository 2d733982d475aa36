package sbimsg

import (
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
)

// BuildTransferReply returns an AMF's answer to an N1N2MessageTransfer (TS 29.518 6.1.3.5.3.1).
//
// location is the host's URI for the transfer, such as
// {apiRoot}/namf-comm/v1/ue-contexts/{ueContextId}/n1-n2-messages/{ref}. A 202 needs it, and the other answers
// leave it out. RetryAfter goes into the body of a 409 or a 504, and into the header of a 429 or a 503.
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

	p := ProblemDetails{Status: r.Status, Cause: nameOf(r.Cause), RetryAfter: r.RetryAfter}
	switch r.Status {
	case 200, 202:
		w := jsondoc.NewWriter(48)
		w.Text("cause", p.Cause)
		m, err := build(r.Status, &w, nil, nil)
		if r.Status == 202 {
			m.Location = location
		}
		return m, err
	case 409, 504:
		w := jsondoc.NewWriter(256)
		p.writeNested(&w)
		if r.RetryAfter != 0 || !r.HighestARP.IsZero() || r.MaxWait != 0 {
			w.Open("errInfo") // N1N2MsgTxfrErrDetail (TS 29.518 6.1.6.2.32)
			w.Nonzero("retryAfter", secondsOf(r.RetryAfter))
			writeARP(&w, "highestPrioArp", r.HighestARP)
			w.Nonzero("maxWaitingTime", secondsOf(r.MaxWait))
			w.Close()
		}
		return build(r.Status, &w, nil, nil)
	}
	return p.message()
}

// ParseTransferReply reads the AMF's answer to an N1N2MessageTransfer, for a upcnx.TransferAnswer. The zero
// Message says that no answer will come.
//
// It never fails, since a connection has an exit for every answer. What cannot be read is left zero, so a
// proxy's 504 has no cause, and does not say that the UE is unreachable. A cause that session.TransferCause
// lacks is zero too. RetryAfter is the longer of the body's and the header's, cut to an hour. MaxWait is cut to
// the longest periodic registration timer, about 413 days.
func ParseTransferReply(m Message) session.TransferResult {
	if statusOf(m) == 0 {
		return session.TransferResult{}
	}
	_, root := open(m)
	d := unwrap(root)
	detail := d.Get("errInfo")
	highest, _ := arp(detail.Get("highestPrioArp"))
	return session.TransferResult{
		Status: m.Status, Cause: transferCauseNamed(causeOf(d)), HighestARP: highest,
		RetryAfter: max(seconds(detail.Get("retryAfter").Raw(), maxRetryAfter), m.retryAfter()),
		MaxWait:    seconds(detail.Get("maxWaitingTime").Raw(), maxWaiting),
	}
}

// transferCauseNamed also reads NOT_REACHABLE, as some vendors spell it.
func transferCauseNamed(name string) session.TransferCause {
	if strings.EqualFold(name, "NOT_REACHABLE") {
		return session.UENotReachable
	}
	return named[session.TransferCause](name)
}
