// Package tshark has Wireshark's dissectors judge the bytes that this library writes. It is for tests.
//
// Starting tshark takes far longer than decoding, so give Decode all messages at once.
package tshark

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/pdusm/pdusm/internal/lab/testenv"
)

// Decoded is what tshark makes of one message.
type Decoded struct {
	// Fields holds the values of each field in their order, by names such as "pfcp.seid", in the form
	// of tshark's display filters: "1" for a flag, a number for an enumeration, "00:2a" for octets.
	Fields map[string][]string
	// Problems holds tshark's words for all that is malformed or an expert error. It is empty for a
	// sound message.
	Problems []string
	// Warnings holds the expert warnings, such as for an IE that this tshark does not know.
	Warnings []string
}

// Field returns the first value of a field, or "" if the message does not have it.
func (d Decoded) Field(name string) string {
	if values := d.Fields[name]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// Decode runs tshark once and returns a result for each message. Without tshark the test is skipped,
// or fails under CI=true.
func Decode(t testing.TB, messages ...Message) []Decoded {
	t.Helper()
	decoded, err := run(command(t, "-r", "-", "-T", "pdml"), messages)
	if err != nil {
		t.Fatal("tshark: ", err)
	}
	return decoded
}

func command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, "tshark"), append([]string{"-n"}, args...)...)
	// A folder of its own keeps the user's preferences out.
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	return cmd
}

func run(cmd *exec.Cmd, messages []Message) ([]Decoded, error) {
	file, err := capture(messages)
	if err != nil {
		return nil, err
	}
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(file), &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, &stderr)
	}
	var pdml struct {
		Packets []node `xml:"packet"`
	}
	if err := xml.Unmarshal(out, &pdml); err != nil {
		return nil, err
	}
	if len(pdml.Packets) != len(messages) {
		return nil, fmt.Errorf("%d results for %d messages", len(pdml.Packets), len(messages))
	}
	decoded := make([]Decoded, len(messages))
	for i, packet := range pdml.Packets {
		d := &decoded[i]
		d.Fields = map[string][]string{}
		d.add(packet)
		if witness := messages[i].witness; d.Fields[witness] == nil {
			d.Problems = append(d.Problems, "not dissected: no "+witness)
		}
	}
	return decoded, nil
}

// node is a packet, a protocol or a field in tshark's XML.
type node struct {
	Name     string `xml:"name,attr"`
	Value    string `xml:"show,attr"`
	Label    string `xml:"showname,attr"`
	Children []node `xml:",any"`
}

// The values of the field _ws.expert.severity.
const (
	severityWarning = "6291456"
	severityError   = "8388608"
)

func (d *Decoded) add(n node) {
	switch {
	case n.Name == "_ws.malformed", n.has("_ws.expert.severity", severityError):
		d.Problems = append(d.Problems, n.Label)
	case n.has("_ws.expert.severity", severityWarning):
		d.Warnings = append(d.Warnings, n.Label)
	}
	if n.Name != "" {
		d.Fields[n.Name] = append(d.Fields[n.Name], n.Value)
	}
	for _, child := range n.Children {
		d.add(child)
	}
}

func (n node) has(name, value string) bool {
	return slices.ContainsFunc(n.Children, func(c node) bool { return c.Name == name && c.Value == value })
}
