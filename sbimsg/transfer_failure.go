package sbimsg

import (
	"cmp"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

// BuildTransferFailure returns an AMF's failure notification (TS 29.518 5.2.2.3.2), to be posted to the
// CallbackURI of the transfer. location is the one that [BuildTransferReply] was given. After a 200,
// which has no Location, it is the dummy "http:" (TS 29.518 6.1.6.2.30).
func BuildTransferFailure(a paging.TransferFailure, location string) (Message, error) {
	err := a.Cause.Validate()
	if location == "" {
		err = check.Invalid("location", location, "the URI of the transfer")
	}
	if err != nil {
		return Message{}, check.In("TransferFailure", err)
	}
	// N1N2MsgTxfrFailureNotification (TS 29.518 6.1.6.2.30)
	w := jsondoc.NewWriter(192)
	w.Text("cause", nameOf(cmp.Or(a.Cause, session.FailureUnspecified)))
	w.Text("n1n2MsgDataUri", location)
	return build(0, &w, nil, nil)
}

// TransferFailure is a failure notification as an SMF reads it.
type TransferFailure struct {
	Event upcnx.TransferFailure
	// Location repeats that of the AMF's 202, for a host that finds the token by it. After a 200 it means
	// nothing.
	Location string
}

// ParseTransferFailure reads a failure notification at the SMF, which answers 204. The event carries token,
// which a host best takes from the callback URI. RetryAfter is cut to an hour.
func ParseTransferFailure(m Message, token session.Token) (TransferFailure, error) {
	r, d := open(m)
	cause := r.text(d.Get("cause"))
	if cause == "" {
		r.refuse(mandatoryMissing, "/cause", "a notification needs its cause")
	}
	if r.err != nil {
		return TransferFailure{}, r.err
	}
	return TransferFailure{Location: strings.Clone(d.Get("n1n2MsgDataUri").Text()), Event: upcnx.TransferFailure{
		Token: token, Cause: transferCauseNamed(cause), RetryAfter: seconds(d.Get("retryAfter").Raw(), maxRetryAfter),
	}}, nil
}
