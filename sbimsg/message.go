package sbimsg

import (
	"slices"
	"strings"

	"github.com/pdusm/pdusm/internal/base/check"
	"github.com/pdusm/pdusm/session"
)

// MaxBody is the length of the longest body that is read or written. A host need not take more than
// MaxBody+1 bytes from its peer.
const MaxBody = 1 << 20

// Message is a request or a response, as far as this package deals with it.
type Message struct {
	Status      session.Status // of a response; zero for a request, or when no response came
	ContentType string         // empty when there is no body
	Location    string         // the header of a 201 or a 202
	Body        []byte

	// RetryAfter is the header Retry-After of an error (TS 29.500 6.4.2). It is written in seconds, and read in
	// seconds or as a date. A date counts from Date, the header of that name, which is only read.
	RetryAfter, Date string
}

// Multipart returns m with a body of application/json made into a multipart/related one of that part alone, and
// any other m as it is. The client of free5GC reads an answer to Update SM Context, an error too, only in that form.
func (m Message) Multipart() Message {
	if m.ContentType == mediaJSON {
		m.ContentType, m.Body = joinParts(slices.Clip(m.Body), nil, nil)
	}
	return m
}

// WithRootType returns m with the parameter type="application/json" that RFC 2387 3.1 asks of multipart/related,
// and any other m as it is. The builders leave it out, since free5GC takes a body that has it for JSON.
func (m Message) WithRootType() Message {
	const parameter = `; type="` + mediaJSON + `"`
	if mediaType(m.ContentType) == mediaRelated && !strings.Contains(m.ContentType, parameter) {
		m.ContentType += parameter
	}
	return m
}

// The media types of TS 29.502 6.1.2.2.2.
const (
	mediaJSON    = "application/json"
	mediaProblem = "application/problem+json"
	mediaRelated = "multipart/related"
	mediaNAS     = "application/vnd.3gpp.5gnas"
	mediaNGAP    = "application/vnd.3gpp.ngap"
)

// The content IDs that are written.
const (
	idN1 = "n1"
	idN2 = "n2"
)

// writeRef writes RefToBinaryData (TS 29.571), unless the part is empty.
func writeRef(w *writer, name, id string, data []byte) {
	if len(data) > 0 {
		w.Open(name)
		w.Text("contentId", id)
		w.Close()
	}
}

// build returns the message with the JSON part in w, and with those binary parts that are not empty.
func build(status session.Status, w *writer, n1, n2 []byte) (Message, error) {
	m := Message{Status: status, ContentType: mediaJSON, Body: w.Finish()}
	if len(n1)+len(n2) > 0 {
		m.ContentType, m.Body = joinParts(m.Body, n1, n2)
	}
	if len(m.Body) > MaxBody {
		return Message{}, check.Invalid("body length", len(m.Body), "at most 1 MiB")
	}
	return m, nil
}
