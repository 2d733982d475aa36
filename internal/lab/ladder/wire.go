package ladder

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/pdusm/pdusm/internal/lab/sim"
)

// part is a piece of what a message has on the wire.
type part struct {
	title  string
	octets []byte
	json   string
}

func partsOf(m *sim.Message) (parts []part) {
	binary := func(name string, octets []byte) {
		parts = append(parts, part{title: fmt.Sprintf("%s (%d B)", name, len(octets)), octets: octets})
	}
	if len(m.PFCP) > 0 {
		binary("PFCP", m.PFCP)
	}
	// The JSON is the whole body, or the first part of a multipart one.
	if start := bytes.IndexByte(m.SBI.Body, '{'); start >= 0 {
		var object json.RawMessage
		if json.NewDecoder(bytes.NewReader(m.SBI.Body[start:])).Decode(&object) == nil {
			parts = append(parts, part{title: "JSON", json: string(object)})
		}
	}
	if len(m.N1) > 0 {
		binary("N1", m.N1)
	}
	for _, c := range m.Containers {
		binary(fmt.Sprintf("N2 %v of session %v", c.Type, c.Session), c.Bytes)
	}
	return parts
}

// lines returns the content in lines that can be pasted together again.
func (p part) lines(width int) []string {
	if p.json != "" {
		return fill(chop(strings.SplitAfter(p.json, ","), width), "", width)
	}
	const perLine = 32
	return chop([]string{hex.EncodeToString(p.octets)}, 2*perLine)
}
