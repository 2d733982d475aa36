package sbimsg

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"mime/multipart"
	"slices"
	"strings"
)

const (
	maxParts      = 16
	maxBoundary   = 200 // RFC 2046 5.1.1 allows 70
	usualBoundary = "pdusm-boundary"
)

// part is one part of a multipart/related body (TS 29.502 6.1.2.4, RFC 2387).
type part struct {
	media, id string
	data      []byte
}

// joinParts writes the JSON part, in the room that it has to spare, and those binary parts that are not empty.
func joinParts(root, n1, n2 []byte) (contentType string, body []byte) {
	const prefix = mediaRelated + "; boundary="
	contentType = prefix + usualBoundary
	boundary := boundaryFor(root, n1, n2)
	if boundary != usualBoundary {
		contentType = prefix + boundary
	}
	head := appendAll(make([]byte, 0, 128), "--", boundary, "\r\nContent-Type: "+mediaJSON+"\r\n\r\n")
	body = slices.Insert(root, 0, head...)
	for _, p := range [...]part{{mediaNAS, idN1, n1}, {mediaNGAP, idN2, n2}} {
		if len(p.data) > 0 {
			body = appendAll(body, "\r\n--", boundary, "\r\nContent-Type: ", p.media, "\r\nContent-Id: ", p.id, "\r\n\r\n")
			body = append(body, p.data...)
		}
	}
	return contentType, appendAll(body, "\r\n--", boundary, "--\r\n")
}

func appendAll(b []byte, texts ...string) []byte {
	for _, s := range texts {
		b = append(b, s...)
	}
	return b
}

// boundaryFor returns a boundary that no part contains. The UE chooses some of these bytes, so the second
// choice is a hash of the parts, which they cannot contain.
func boundaryFor(parts ...[]byte) string {
	if !slices.ContainsFunc(parts, func(p []byte) bool { return bytes.Contains(p, []byte(usualBoundary)) }) {
		return usualBoundary
	}
	hash := sha256.New()
	for _, p := range parts {
		hash.Write(p)
	}
	return fmt.Sprintf("pdusm-%x", hash.Sum(nil))
}

// splitParts reads the parts of a body into one buffer of their own.
func splitParts(contentType string, body []byte) ([]part, error) {
	boundary := boundaryOf(contentType)
	if boundary == "" || len(boundary) > maxBoundary {
		return nil, problem(400, invalidFormat, "header Content-Type", "want a boundary of 1 to 70 characters")
	}
	if parts, ok := splitTidy(boundary, body); ok {
		return parts, nil
	}
	return splitAny(boundary, body)
}

func splitAny(boundary string, body []byte) ([]part, error) {
	var parts []part
	store := bytes.NewBuffer(make([]byte, 0, len(body)+bytes.MinRead))
	for r := multipart.NewReader(bytes.NewReader(body), boundary); ; {
		p, err := r.NextRawPart()
		start := store.Len()
		switch {
		case err == io.EOF: //nolint:errorlint // a wrapped EOF means that the body is cut short
			return parts, nil
		case err == nil && len(parts) == maxParts:
			return nil, tooLarge("the body has more than 16 parts")
		case err == nil:
			_, err = store.ReadFrom(p)
		}
		if err != nil {
			return nil, malformed(fmt.Sprintf("part %d is malformed or cut short", len(parts)+1))
		}
		next := part{media: mediaType(p.Header.Get("Content-Type")), id: contentID(p.Header.Get("Content-Id"))}
		if store.Len() > start {
			next.data = slices.Clip(store.Bytes()[start:])
		}
		parts = append(parts, next)
	}
}

// boundaryOf does without mime.ParseMediaType, which refuses the common type=application/json for its lack
// of quotes. No boundary has a semicolon.
func boundaryOf(contentType string) string {
	for parameter := range strings.SplitSeq(contentType, ";") {
		if name, value, _ := strings.Cut(parameter, "="); strings.EqualFold(strings.TrimSpace(name), "boundary") {
			return strings.Trim(value, "\" \t")
		}
	}
	return ""
}

func contentID(s string) string { return strings.Trim(s, "<> \t") }

// takeRoot separates the JSON part from the others. One without a media type is known by its look.
func takeRoot(parts []part) (root []byte, others []part) {
	i := slices.IndexFunc(parts, func(p part) bool { return isJSON(p.media) })
	if i < 0 {
		i = slices.IndexFunc(parts, func(p part) bool { return p.media == "" && isObject(p.data) })
	}
	if i < 0 {
		return nil, parts
	}
	root = parts[i].data
	return root, slices.Delete(parts, i, i+1)
}
