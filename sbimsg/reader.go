package sbimsg

import (
	"bytes"
	"strings"

	"github.com/pdusm/pdusm/internal/base/jsondoc"
)

// reader holds the parts of a received body, and the first fault that was found in it.
type reader struct {
	json  []byte
	parts []part
	err   error
}

// open splits a body into its parts, and returns the object in the JSON part. After a fault it has no members.
func open(m Message) (r reader, root value) {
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
	if r.err == nil && !isObject(r.json) {
		r.err = malformed("the body has no JSON object")
	}
	if r.err != nil {
		return r, value{}
	}
	root, err := jsondoc.Parse(string(r.json))
	if err != nil {
		r.err = malformed("the JSON is malformed: " + err.Error())
	}
	return r, root
}

func mediaType(contentType string) string {
	media, _, _ := strings.Cut(contentType, ";")
	switch media = strings.TrimSpace(media); media {
	case mediaJSON, mediaRelated, mediaNAS, mediaNGAP:
		return media
	}
	return strings.ToLower(media)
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
func (r *reader) binary(ref value, media string) []byte {
	if !r.is(jsondoc.Object, ref) {
		return nil
	}
	member := ref.Get("contentId")
	if !absent(member) && !r.is(jsondoc.String, member) {
		return nil
	}
	id := contentID(member.Text())
	for _, p := range r.parts {
		// Where the sender has left the IDs empty, the media type tells the parts apart.
		if p.id == id && (id != "" || p.media == media) {
			return p.data
		}
	}
	if id != "" {
		r.refuse(mandatoryIncorrect, member.Pointer(), "no part has this Content-Id")
	}
	return nil
}
