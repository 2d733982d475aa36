package main

import (
	"encoding/binary"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/upcnx"
)

const smallFile = `smf:
  id: 5f0c7a52-3d1e-4b6a-9c48-000000000001
upf:
  address: 127.0.0.7:8805
amfs:
  - id: a3e91b04-6c27-4f85-8d10-000000000001
    api-root: http://127.0.0.5:7777/
n3-tunnel-profiles:
  - name: wake
    buffer: upf
    notify: true
dnn-profiles:
  - dnn: internet
    n3-tunnel: wake
    arp: 010
sessions:
  - supi: imsi-001010000000001
    id: 1
    dnn: Internet
    slice: 1
    address: 10.45.0.2
`

func TestDefaults(t *testing.T) {
	c := configOf(smallFile)
	assert.Equal(t, "127.0.0.1:7777", c.SMF.HTTP.String())
	assert.Equal(t, "127.0.0.1:8805", c.SMF.PFCP.String())
	p := c.provisioned[0]
	assert.EqualValues(t, "http://127.0.0.5:7777", c.amfs[p.serving.AMF])
	assert.EqualValues(t, 10, p.admitted.Session.Flows[0].ARP.Priority, "decimal, not octal")
	assert.Equal(t, 2*time.Second, p.policy.IndirectForwarding)
	assert.Equal(t, time.Minute, configOf(smallFile + "timers: {forwarding: 1m}").provisioned[0].policy.IndirectForwarding)
}

func TestALongNameCostsLittleAndIsClipped(t *testing.T) {
	long, many := strings.Repeat("n", 20_000), "["+strings.Repeat("0,", 10_000)+"0]"
	for want, file := range map[string]string{
		"f:1: " + long[:120] + "...: unknown setting": "? " + long + "\n: " + many,
		"f:2: smf.nnn":                        "smf:\n  ? " + long + "\n  : " + strings.Repeat("[", 5_000) + many + strings.Repeat("]", 5_000),
		"f:1: not valid YAML: unknown anchor": "smf: *" + long,
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := parseConfig("f", []byte(file))
		runtime.ReadMemStats(&after)
		require.ErrorContains(t, err, want)
		assert.Less(t, len(err.Error()), 300, want)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1000*len(file)), want)
	}
}

func TestN3TunnelProfiles(t *testing.T) {
	for settings, want := range map[string]upcnx.Treatment{
		"    buffer: upf\n    notify: yes\n":   upcnx.BufferNotify,
		"    buffer: upf\n    notify: false\n": upcnx.Buffer,
		"    buffer: none\n":                   upcnx.Drop,
		"":                                     upcnx.Drop,
	} {
		c := configOf(strings.Replace(smallFile, "    buffer: upf\n    notify: true\n", settings, 1))
		assert.Equal(t, want, c.provisioned[0].policy.N3Profile, settings)
	}
}

func TestSampleAsPeopleSaveIt(t *testing.T) {
	sample := string(must(os.ReadFile("smf.yaml")))
	sessions := func(file string) string {
		var out strings.Builder
		printSessions(&out, configOf(file))
		return out.String()
	}
	want := sessions(sample)
	require.Equal(t, 3, strings.Count(want, "\n"))
	for name, file := range map[string]string{
		"BOM and CRLF": "\uFEFF" + strings.ReplaceAll(sample, "\n", "\r\n"),
		"UTF-16LE":     utf16File(sample, binary.LittleEndian),
		"UTF-16BE":     utf16File(sample, binary.BigEndian),
		"capitals":     strings.NewReplacer("buffer: upf", "buffer: UPF", "true", "True").Replace(sample),
		"markers":      "---\n" + sample + "---\n",
		"alias":        strings.Replace(strings.Replace(sample, "name: wake", "name: &w wake", 1), "n3-tunnel: wake", "n3-tunnel: *w", 1),
		"quotes":       strings.NewReplacer("id: 1\n", "id: '1'\n", "arp: 2", `arp: "2"`).Replace(sample),
	} {
		assert.Equal(t, want, sessions(file), name)
	}
}

func utf16File(text string, order binary.ByteOrder) string {
	return string(must(binary.Append(nil, order, utf16.Encode([]rune("\uFEFF"+text)))))
}

func TestErrorsNameTheLine(t *testing.T) {
	const last = "    address: 10.45.0.2\n"
	for _, c := range []struct{ old, new, want string }{
		{smallFile, "# nothing\n", "f:1: the file has no settings"},
		{"upf:\n", "upfs:\n", "f:3: upfs: unknown setting; want one of smf, upf, amfs,"},
		{"notify:", "notfy:", "f:11: n3-tunnel-profiles[0].notfy: unknown setting; want one of name, buffer, notify"},
		{"notify: true", "notify: maybe", `f:11: n3-tunnel-profiles[0].notify: got "maybe", want true or false`},
		{"notify: true", "notify:", "f:11: n3-tunnel-profiles[0].notify: want true or false"},
		{"buffer: upf", "buffer: smf", `f:10: n3-tunnel-profiles[0].buffer: got "smf"`},
		{"buffer: upf", "buffer: none", `f:11: n3-tunnel-profiles[0].notify: needs "buffer: upf"`},
		{"n3-tunnel: wake", "n3-tunnel: woke", `f:14: dnn-profiles[0].n3-tunnel: no N3 tunnel profile has the name "woke"`},
		{"arp: 010", "arp: 16", "f:15: dnn-profiles[0].arp: "},
		{"arp: 010", "arp: 0", `f:15: dnn-profiles[0].arp: got "0"`},
		{"arp: 010", "arp: 1.5", `f:15: dnn-profiles[0].arp: got "1.5"`},
		{"arp: 010", "uplink: 5 MB", "f:15: dnn-profiles[0].uplink: "},
		{"arp: 010", "slices: 1", "f:15: dnn-profiles[0].slices: want a list"},
		{"arp: 010", "slices: [2]", "f:19: sessions[0].dnn: "},
		{"dnn: Internet", "dnn: ims", "f:19: sessions[0].dnn: "},
		{"id: 1\n", "id: 16\n", "f:18: sessions[0].id: "},
		{"imsi-001010000000001", "001010000000001", "f:17: sessions[0].supi: "},
		{"    slice: 1\n", "", "f:17: sessions[0].slice: needs a value"},
		{"10.45.0.2", "2001:db8::1", "f:21: sessions[0].address: "},
		{last, last + "    id: 2\n", "f:22: sessions[0].id: set already in line 18"},
		{last, last + "    amf: a3e91b04-6c27-4f85-8d10-000000000009\n", "f:22: sessions[0].amf: "},
		{last, last + "  - {supi: imsi-001010000000001, id: 1, dnn: internet, slice: 1, address: 10.45.0.3}\n", "f:22: sessions[1].id: "},
		{last, last + "  - {supi: imsi-001010000000002, id: 1, dnn: internet, slice: 1, address: 10.45.0.2}\n", "f:22: sessions[1].address: "},
		{last, last + "timers: {answer: 10}\n", `f:22: timers.answer: got "10", want a time`},
		{last, last + "timers: {ping: 59s}\n", "f:22: timers.ping: got 59s, want 1m or more"},
		{last, last + "    subscription: absent.json\n", "f:22: sessions[0].subscription: open absent.json"},
		{"upf:\n", "  multipart-replies: true\nupf:\n", `f:3: smf.multipart-replies: got "true", want if-accepted, always or never`},
		{last, last + "---\nsmf: {}\n", "f:22: want one YAML document"},
		{"http://", "https://", "f:7: amfs[0].api-root: "},
		{"127.0.0.7:8805", "127.0.0.7", "f:4: upf.address: "},
		{"127.0.0.7:8805", "127.0.0.1:8805", "f:4: upf.address: "},
		{"upf:\n", "  http: 0.0.0.0:80\nupf:\n", "f:3: smf.http: an AMF cannot call 0.0.0.0:80 back"},
		{"upf:\n", "  pfcp: 0.0.0.0:8805\nupf:\n", "f:3: smf.pfcp: "},
		{"upf:\n", "  redis: localhost\nupf:\n", "f:3: smf.redis: "},
		{"  address: 127", "\taddress: 127", "f:4: not valid YAML"},
		{"smf:\n", "```yaml\nsmf:\n", "f:1: not valid YAML"},
		{"    slice: 1", "   slice: 1", "f:20: not valid YAML"},
		{"n3-tunnel: wake", "n3-tunnel: *wake", "f:14: not valid YAML: unknown anchor"},
		{"arp: 010", "arp: 010 # priorit\xe9 haute", "f:15: not valid YAML: invalid trailing UTF-8"},
	} {
		require.Contains(t, smallFile, c.old)
		_, err := parseConfig("f", []byte(strings.Replace(smallFile, c.old, c.new, 1)))
		assert.ErrorContains(t, err, c.want)
	}
}

func TestCommandReportsAWrongFile(t *testing.T) {
	cmd := command(t, smallFile+"colour: blue\n", "-check")
	out, _ := cmd.CombinedOutput()
	assert.Equal(t, 1, cmd.ProcessState.ExitCode())
	assert.Contains(t, string(out), "smf.yaml:22: colour: unknown setting")
}
