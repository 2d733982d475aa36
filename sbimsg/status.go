package sbimsg

import (
	"strings"

	"github.com/pdusm/pdusm/internal/base/jsondoc"
)

const statusReleased = "RELEASED"

// Status is an SM context's status notification (TS 29.502 5.2.2.5).
type Status struct {
	// Released says that the context is gone, and the AMF steps with paging.SessionRemoved. Any other status
	// is the host's to read from JSON.
	Released bool
	// Cause is optional, such as "REL_DUE_TO_DUPLICATE_SESSION_ID" (TS 29.502 6.1.6.3.8).
	Cause string
	// JSON is the SmContextStatusNotification as it came.
	JSON []byte
}

// BuildStatusNotify returns the notification that a upcnx.StatusNotify calls for, to be posted to the
// smContextStatusUri of the serving AMF. cause may be empty.
func BuildStatusNotify(cause string) (Message, error) {
	// SmContextStatusNotification (TS 29.502 6.1.6.2.8)
	w := jsondoc.NewWriter(96)
	w.Open("statusInfo")
	w.Text("resourceStatus", statusReleased)
	w.Text("cause", cause)
	w.Close()
	return build(0, &w, nil, nil)
}

// ParseStatusNotify reads a status notification at the AMF, which answers 204.
func ParseStatusNotify(m Message) (Status, error) {
	r, d := open(m)
	info := d.Get("statusInfo")
	status := r.text(info.Get("resourceStatus"))
	if status == "" {
		r.refuse(mandatoryMissing, "/statusInfo/resourceStatus", "a notification needs its status")
	}
	if r.err != nil {
		return Status{}, r.err
	}
	return Status{Released: strings.EqualFold(status, statusReleased), Cause: strings.Clone(info.Get("cause").Text()), JSON: r.json}, nil
}
