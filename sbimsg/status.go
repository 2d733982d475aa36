package sbimsg

import (
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/internal/base/jsondoc"
	"github.com/pdusm/pdusm/upcnx"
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

// BuildMoveFailed returns the notification that a upcnx.MoveFailed calls for, to be posted like that of [BuildStatusNotify].
func BuildMoveFailed(a upcnx.MoveFailed) (Message, error) {
	if err := a.Access.Validate(); err != nil {
		return Message{}, check.In("MoveFailed", err)
	}
	w := jsondoc.NewWriter(128)
	w.Open("statusInfo")
	w.Text("resourceStatus", "UPDATED")
	w.Text("cause", "PDU_SESSION_HAND_OVER_FAILURE")
	w.Text("anType", a.Access.N11())
	w.Close()
	return build(0, &w, nil, nil)
}

// SupportsHOFAIL reports whether the supportedFeatures of an AMF's Create or Update SM Context have that feature
// (TS 29.502 6.1.8), which is what upcnx.MoveSession needs to know.
func SupportsHOFAIL(supportedFeatures string) bool {
	// Each hexadecimal digit has four features, and the last has the first four (TS 29.571 5.2.2).
	const feature = 7
	at := len(supportedFeatures) - 1 - (feature-1)/4
	if at < 0 {
		return false
	}
	digit, err := strconv.ParseUint(supportedFeatures[at:at+1], 16, 4)
	return err == nil && digit&(1<<((feature-1)%4)) != 0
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
