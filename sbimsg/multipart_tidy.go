package sbimsg

import (
	"bytes"
	"strings"
)

// splitTidy is a quick splitAny for a body as the open cores write it: no preamble, CRLF, no space after a boundary,
// and no headers but one Content-Type and one Content-Id. It refuses nothing, and leaves the rest to splitAny.
func splitTidy(boundary string, body []byte) (parts []part, ok bool) {
	delimiter := "\r\n--" + boundary
	rest, ok := strings.CutPrefix(string(body), delimiter[2:])
	if !ok || !isPrintable(boundary) {
		return nil, false
	}
	parts, body = make([]part, 0, 2), bytes.Clone(body)
	for rest != "--" && rest != "--\r\n" {
		var p part
		if rest, ok = p.cutHeaders(rest); !ok || len(parts) == maxParts {
			return nil, false
		}
		size := strings.Index(rest, delimiter)
		if size <= 0 || strings.HasPrefix(rest, delimiter[2:]) {
			return nil, false
		}
		p.data = body[len(body)-len(rest):][:size:size]
		parts, rest = append(parts, p), rest[size+len(delimiter):]
	}
	return parts, true
}

// cutHeaders reads from the end of a boundary to the start of the data.
func (p *part) cutHeaders(s string) (rest string, ok bool) {
	const typeName, idName = "Content-Type:", "Content-Id:"
	var hasType, hasID bool
	for s, ok = strings.CutPrefix(s, "\r\n"); ok; {
		line := s[:skipPrintable(s)]
		s, ok = strings.CutPrefix(s[len(line):], "\r\n")
		switch {
		case line == "":
			return s, ok
		case !hasType && hasPrefixFold(line, typeName):
			p.media, hasType = mediaType(line[len(typeName):]), true
		case !hasID && hasPrefixFold(line, idName):
			p.id, hasID = contentID(line[len(idName):]), true
		default:
			return "", false
		}
	}
	return "", false
}

func skipPrintable(s string) (end int) {
	for end < len(s) && s[end] >= ' ' && s[end] <= '~' {
		end++
	}
	return end
}

func isPrintable(s string) bool { return skipPrintable(s) == len(s) }

func hasPrefixFold(s, prefix string) bool {
	return strings.HasPrefix(s, prefix) || len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}
