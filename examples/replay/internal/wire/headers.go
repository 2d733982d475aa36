package wire

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

// maxFirstHeaders bounds the HEADERS frame by which a connection is recognized in its middle.
const maxFirstHeaders = 4096

// search passes over bytes until a frame starts, and reports whether one does.
func (c *connection) search(at Place) bool {
	if !c.known {
		if rest, ok := bytes.CutPrefix(c.buffer, []byte(http2.ClientPreface)); ok {
			c.buffer = rest
			return c.start(newTable(0))
		}
		if len(c.buffer) < frameHeader || strings.HasPrefix(http2.ClientPreface, string(c.buffer[:min(len(c.buffer), len(http2.ClientPreface))])) {
			return false
		}
		// The preface of a server is a SETTINGS frame (RFC 9113 3.4).
		if h, _ := http2.ReadFrameHeader(bytes.NewReader(c.buffer)); h.Type == http2.FrameSettings &&
			h.Flags == 0 && h.StreamID == 0 && h.Length%6 == 0 && h.Length < 256 {
			return c.start(newTable(unknownEntries))
		}
	}
	keep := max(len(c.buffer)-frameHeader+1, 0)
	for i := range keep {
		b := c.buffer[i:]
		if b[0] != 0 || b[3] != byte(http2.FrameHeaders) {
			continue
		}
		h, _ := http2.ReadFrameHeader(bytes.NewReader(b))
		switch size := frameHeader + int(h.Length); {
		case h.Length > maxFirstHeaders || h.StreamID%2 == 0 || !h.Flags.Has(http2.FlagHeadersEndHeaders):
		case size > len(b):
			keep = min(keep, i)
		case startsMessage(b[:size]):
			if c.buffer = b; !c.known {
				c.r.fault(at, c.flow, LateStart)
			}
			return c.start(newTable(unknownEntries))
		}
	}
	c.buffer = bytes.Clone(c.buffer[keep:])
	return false
}

func (c *connection) start(table *hpack.Decoder) bool {
	c.state, c.known, c.table, c.messages = inStep, true, table, map[uint32]*HTTP{}
	return true
}

// startsMessage reports whether a frame has the headers of a request or a response.
func startsMessage(frame []byte) bool {
	f, _ := parseFrame(frame)
	h, ok := f.(*http2.HeadersFrame)
	if !ok {
		return false
	}
	fields, err := newTable(unknownEntries).DecodeFull(h.HeaderBlockFragment())
	return err == nil && len(fields) > 0 && (fields[0].IsPseudo() || fields[0].Name == "" && len(fields) > 1) &&
		!slices.ContainsFunc(fields, func(f hpack.HeaderField) bool { return strings.ContainsAny(f.Name+f.Value, "\x00\r\n") })
}

// unknownEntries is as many as a dynamic table of the usual size can have (RFC 7541 4.1).
const unknownEntries = 4096 / 32

// newTable returns a decoder whose dynamic table starts with empty entries, in place of those that the capture has
// missed. Entries count from the newest (RFC 7541 2.3.3), so all that are added later keep their right index.
func newTable(unknown int) *hpack.Decoder {
	d := hpack.NewDecoder(maxHeaders, func(hpack.HeaderField) {})
	d.SetMaxStringLength(maxHeaders)
	_, _ = d.DecodeFull(bytes.Repeat([]byte{0x40, 0, 0}, unknown)) // a sound block
	return d
}

func messageOf(stream uint32, fields []hpack.HeaderField) *HTTP {
	m := &HTTP{Stream: stream}
	for _, f := range fields {
		switch f.Name {
		case ":method":
			m.Method = f.Value
		case ":path":
			m.Path = f.Value
		case ":status":
			if n, err := strconv.Atoi(f.Value); err == nil && n >= 100 && n <= 599 {
				m.Status = n
			}
		case "content-type":
			m.ContentType = f.Value
		case "location":
			m.Location = f.Value
		case "retry-after":
			m.RetryAfter = f.Value
		case "3gpp-sbi-target-apiroot":
			m.Target = f.Value
		}
	}
	return m
}

// complete undoes gzip (TS 29.500 5.2.2.2) and finds a missing content type. It goes by the look of the body, since
// both headers are usually in the dynamic table.
func (m *HTTP) complete() {
	if bytes.HasPrefix(m.Body, []byte("\x1f\x8b")) {
		if z, err := gzip.NewReader(bytes.NewReader(m.Body)); err == nil {
			m.Body, _ = io.ReadAll(io.LimitReader(z, maxBody)) // its parser refuses what is cut short
		}
	}
	if m.ContentType != "" {
		return
	}
	body := bytes.TrimSpace(m.Body)
	if rest, ok := bytes.CutPrefix(body, []byte("--")); ok {
		boundary, _, _ := bytes.Cut(rest, []byte("\n"))
		m.ContentType = `multipart/related; boundary="` + string(bytes.TrimSpace(boundary)) + `"`
	} else if len(body) > 0 {
		m.ContentType = "application/json"
	}
}
