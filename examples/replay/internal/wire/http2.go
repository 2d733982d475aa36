package wire

import (
	"bytes"
	"io"
	"regexp"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

const (
	frameHeader = 9
	maxBody     = 1<<20 + 1 // enough to tell that a body is too long for N11
	maxHeaders  = 1 << 16   // of a header block, and of the dynamic table
	maxStreams  = 1024      // with an unfinished message
)

type state uint8

const (
	searching state = iota // for the start of a frame; so is a connection that has no HTTP/2
	inStep
	encrypted
)

// connection reads one direction of what may be HTTP/2.
type connection struct {
	r    *reader
	flow Flow

	state  state
	known  bool // it has shown HTTP/2
	read   int  // the last frame that it has had
	buffer []byte

	table    *hpack.Decoder
	block    []byte // headers that wait for a CONTINUATION
	ends     bool   // their stream ends with them
	messages map[uint32]*HTTP
}

var (
	tlsRecord    = regexp.MustCompile(`^[\x16\x17]\x03[\x01-\x04]`)
	http1Request = regexp.MustCompile(`^POST \S*/n(smf|amf)-\S* HTTP/1`)
)

func (c *connection) write(at Place, data []byte) {
	if head := data[:min(len(data), 256)]; c.state == searching && !c.known {
		if tlsRecord.Match(head) {
			c.state = encrypted
			c.r.fault(at, c.flow, TLS)
		} else if http1Request.Match(head) {
			c.r.fault(at, c.flow, HTTP1)
		}
	}
	if c.state == encrypted {
		return
	}
	c.buffer, c.read = append(c.buffer, data...), at.Frame
	for c.state == inStep || c.search(at) {
		h, err := http2.ReadFrameHeader(bytes.NewReader(c.buffer))
		size := frameHeader + int(h.Length)
		if err != nil || len(c.buffer) < size {
			break
		}
		data, rest := c.buffer[:size], c.buffer[size:]
		// The frames of extensions are passed over (RFC 9113 5.5). The framer of x/net v0.50.0 panics on some of their types.
		if h.Type <= http2.FrameContinuation {
			if f, err := parseFrame(data); err != nil || !c.frame(at, f) {
				c.lose(at, Malformed)
			}
		}
		c.buffer = rest
	}
	if len(c.buffer) == 0 {
		c.buffer = nil
	}
}

func parseFrame(data []byte) (http2.Frame, error) {
	framer := http2.NewFramer(io.Discard, bytes.NewReader(data))
	framer.AllowIllegalReads = true // it sees one frame only, so it cannot judge their order
	return framer.ReadFrame()
}

// lose forgets what depends on bytes that are missing.
func (c *connection) lose(at Place, why Fault) {
	if back := c.r.streams[c.flow.Back()]; c.known || back != nil && back.http.known {
		c.r.held = append(c.r.held, Item{Place: at, Flow: c.flow, Fault: why, Since: c.read})
	}
	if c.state != encrypted {
		*c = connection{r: c.r, flow: c.flow, known: c.known, read: c.read}
	}
}

// frame takes a frame, and reports whether it makes sense.
func (c *connection) frame(at Place, f http2.Frame) bool {
	id := f.Header().StreamID
	switch f := f.(type) {
	case *http2.HeadersFrame:
		c.block, c.ends = bytes.Clone(f.HeaderBlockFragment()), f.StreamEnded()
		return !f.HeadersEnded() || c.headers(at, id)
	case *http2.ContinuationFrame:
		c.block = append(c.block, f.HeaderBlockFragment()...)
		return len(c.block) <= maxHeaders && (!f.HeadersEnded() || c.headers(at, id))
	case *http2.PushPromiseFrame:
		_, err := c.table.DecodeFull(f.HeaderBlockFragment())
		return err == nil
	case *http2.DataFrame:
		if m := c.messages[id]; m != nil {
			m.Body = append(m.Body, f.Data()[:min(len(f.Data()), maxBody-len(m.Body))]...)
		}
		if f.StreamEnded() {
			c.finish(at, id)
		}
	case *http2.RSTStreamFrame:
		delete(c.messages, id)
		if back := c.r.streams[c.flow.Back()]; back != nil && f.ErrCode != http2.ErrCodeNo {
			delete(back.http.messages, id)
		}
	}
	return true
}

func (c *connection) headers(at Place, id uint32) bool {
	fields, err := c.table.DecodeFull(c.block)
	if c.block = nil; err != nil || len(c.messages) == maxStreams {
		return false
	}
	// Trailers and interim responses say nothing that counts.
	if m := messageOf(id, fields); c.messages[id] == nil && m.Status/100 != 1 {
		c.messages[id] = m
	}
	if c.ends {
		c.finish(at, id)
	}
	return true
}

func (c *connection) finish(at Place, id uint32) {
	if m := c.messages[id]; m != nil { // if not, its headers came before the capture, or fell into a gap
		delete(c.messages, id)
		m.complete()
		c.r.held = append(c.r.held, Item{Place: at, Flow: c.flow, HTTP: m})
	}
}
