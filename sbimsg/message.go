package sbimsg

import (
	"bytes"
	"encoding/json"
	"fmt"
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
	Location    string         // the header of a 202
	Body        []byte
}

// The media types of TS 29.502 6.1.2.2.2.
const (
	mediaJSON    = "application/json"
	mediaProblem = "application/problem+json"
	mediaNAS     = "application/vnd.3gpp.5gnas"
	mediaNGAP    = "application/vnd.3gpp.ngap"
)

// The content IDs that are written.
const (
	idN1 = "n1"
	idN2 = "n2"
)

// binaryRef is RefToBinaryData (TS 29.571).
type binaryRef struct {
	ContentID string `json:"contentId"`
}

// refTo returns the reference to a part, which is absent when the part is empty.
func refTo(id string, data []byte) member[binaryRef] {
	return member[binaryRef]{value: binaryRef{id}, present: len(data) > 0}
}

// build returns the message with the given JSON part, and with those binary parts that are not empty.
func build[T any](status session.Status, root T, n1, n2 []byte) (Message, error) {
	m := Message{Status: status, ContentType: mediaJSON}
	var err error
	if m.Body, err = json.Marshal(root); err != nil {
		return Message{}, err
	}
	if len(n1)+len(n2) > 0 {
		m.ContentType, m.Body = joinParts(part{mediaJSON, "", m.Body}, part{mediaNAS, idN1, n1},
			part{mediaNGAP, idN2, n2})
	}
	if len(m.Body) > MaxBody {
		return Message{}, check.Invalid("body length", len(m.Body), "at most 1 MiB")
	}
	return m, nil
}

// reader holds the parts of a received body, and the first fault that was found in it.
type reader struct {
	json  []byte
	parts []part
	err   error
}

// open splits a body into its parts, and decodes the JSON part into root.
func open[T any](m Message, root *T) *reader {
	r := new(reader)
	media := mediaType(m.ContentType)
	switch {
	case len(m.Body) > MaxBody:
		r.err = tooLarge("the body has more than 1 MiB")
	case strings.HasPrefix(media, "multipart/"):
		if r.parts, r.err = splitParts(m.ContentType, m.Body); r.err == nil {
			r.json, r.parts = takeRoot(r.parts)
		}
	case media == "" || isJSON(media) || isObject(m.Body):
		r.json = bytes.Clone(m.Body)
	default:
		r.err = problem(415, "", "header Content-Type", "want JSON or multipart/related")
	}
	if r.err != nil {
		return r
	}
	if !isObject(r.json) {
		r.err = malformed("the body has no JSON object")
	} else if err := json.Unmarshal(r.json, root); err != nil {
		r.err = malformed(fmt.Sprintf("the JSON is malformed: %v", err))
	}
	return r
}

func mediaType(contentType string) string {
	media, _, _ := strings.Cut(contentType, ";")
	return strings.ToLower(strings.TrimSpace(media))
}

func isJSON(media string) bool { return media == mediaJSON || strings.HasSuffix(media, "+json") }

func isObject(data []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) }

// refuse records a fault of the member at a JSON pointer, unless an earlier one was found.
func (r *reader) refuse(cause, at, reason string) {
	if r.err == nil {
		r.err = problem(400, cause, at, reason)
	}
}

// binary returns the part that a member refers to, or nil if the member or the part is empty.
func (r *reader) binary(at string, ref member[binaryRef], media string) []byte {
	id := contentID(get(r, at, ref).ContentID)
	for _, p := range r.parts {
		// Where the sender has left the IDs empty, the media type tells the parts apart.
		if ref.present && p.id == id && (id != "" || p.media == media) {
			return p.data
		}
	}
	if id != "" {
		r.refuse(mandatoryIncorrect, at+"/contentId", "no part has this Content-Id")
	}
	return nil
}
