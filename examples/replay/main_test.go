package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"go/parser"
	"go/token"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
	"github.com/pdusm/pdusm/internal/lab/testenv"
	"github.com/pdusm/pdusm/sbimsg"
)

func TestARelativeFileIsTheShells(t *testing.T) {
	s, shell, source := played(t, woken), t.TempDir(), must(os.Getwd())
	require.NoError(t, os.WriteFile(filepath.Join(shell, "my.pcap"), form{}.capture(s).bytes(), 0o600))
	cmd := exec.Command(testenv.Program(t, "go"), "-C", source, "run", ".", "my.pcap")
	cmd.Dir = shell // which sets PWD, as a shell does
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	assert.Equal(t, s.counts().String(), result{out: string(out)}.last())

	t.Setenv("PWD", shell)
	var errors strings.Builder
	assert.Equal(t, unreadable, run([]string{"other.pcap"}, nil, io.Discard, &errors))
	assert.Contains(t, errors.String(), `there is no "other.pcap" in `+shell)
}

func TestTheCommandLine(t *testing.T) {
	data := form{}.capture(played(t, woken)).bytes()
	for line, want := range map[string]int{"- -mermaid": same, "-h": same, "": unreadable, "- -": unreadable, "-wait 0s -": unreadable, "-x -": unreadable, "/": unreadable} {
		var errors strings.Builder
		assert.Equal(t, want, run(strings.Fields(line), bytes.NewReader(data), io.Discard, &errors), line)
		assert.Equal(t, line == "- -mermaid", errors.Len() == 0, line)
	}
}

func TestTheManualShowsTheOutput(t *testing.T) {
	out := played(t, woken).without("SessionModification forward").lingering().replayed().out
	_, rest, _ := strings.Cut(string(must(os.ReadFile("README.md"))), "```text\n")
	shown, _, _ := strings.Cut(rest, "```")
	require.NotEmpty(t, shown, out)
	for part := range strings.SplitSeq(shown, "    ...\n") {
		assert.Contains(t, out, part)
	}
}

var (
	markdownLine = regexp.MustCompile(`^(|Cannot read, [\w .,:>\[\]/'-]*|None of the [\w ,/']*\.|\d+ updates, [\w ,]*)$`)
	// mermaidLine is all that may stand inside a diagram.
	mermaidLine = regexp.MustCompile(`^(sequenceDiagram|    participant \w+|    (Note over AMF,UPF|\w+--?>>\w+): ([\w .,/=+()'-]|#\d+;|<br/>)*)$`)
)

func assertOnlyText(t *testing.T, data []byte) {
	if out := replayed(data).out; strings.ContainsFunc(out, func(r rune) bool { return r != '\n' && (r < ' ' || r > '~') }) {
		t.Errorf("not text: %q", out)
	}
	inside := false
	for l := range strings.SplitSeq(replayed(data, "-mermaid").out, "\n") {
		switch {
		case l == "```mermaid" && !inside, l == "```" && inside:
			inside = !inside
		case inside && !mermaidLine.MatchString(l), !inside && !markdownLine.MatchString(l):
			t.Errorf("not text: %q", l)
		}
	}
}

func TestBytesOfACaptureStayText(t *testing.T) {
	const odd = "%1b%5b2J%0a%60%60%60%0a%3cb%3e;%25%25%7binit%7d%e2%80%ae%ff"
	s := played(t, woken).then(0, slices.Concat(
		call("", smf, strings.Replace(transferURI, supi, odd, 1), jsonBody(0, `{"pduSessionId":"\u001b[1m<i>"}`), initiated),
		call("", amf, "/nsmf-pdusession/v1/sm-contexts/"+odd+"/modify", jsonBody(0, "{\x1b"), sbimsg.Message{Status: 400}),
		call("", smf, "/status/5", jsonBody(0, `{"statusInfo":{"resourceStatus":"RELEASED","cause":"a\nb\u0007#59;"}}`), sbimsg.Message{Status: 204})))
	data := form{}.capture(s).bytes()
	assertOnlyText(t, data)
	assert.Contains(t, replayed(data).out, "\\x1b[2J\\n```\\n<b>")
	assert.Contains(t, replayed(data, "-mermaid").out, "    UPF->>SMF: 21 SessionReport<br/>downlink data qfi=1\n")
}

func TestItCanSendNothing(t *testing.T) {
	for _, name := range slices.Concat(must(filepath.Glob("*.go")), must(filepath.Glob("internal/*/*.go"))) {
		for _, i := range must(parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)).Imports {
			if !strings.HasSuffix(name, "_test.go") {
				assert.NotContains(t, []string{`"net"`, `"net/http"`, `"os/exec"`, `"syscall"`, `"C"`}, i.Path.Value, name)
			}
		}
	}
}

// gauge reads a file, and notes the most heap that is live meanwhile, beside the file.
type gauge struct {
	file        *bytes.Reader
	reads       int
	start, peak int64
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func (g *gauge) Read(p []byte) (int, error) {
	if g.reads++; g.reads%(int(g.file.Size())/len(p)/12+1) == 0 {
		g.peak = max(g.peak, liveHeap()-g.start)
	}
	return g.file.Read(p)
}

func TestMemoryFollowsTheLiveSessions(t *testing.T) {
	life := played(t, woken+"an-release 3gpp\n")
	start := life.index("rest answer") + 1
	for name, c := range map[string]struct{ once, again script }{
		"many sessions": {nil, life.then(0, released(5))},
		"one long life": {life[:start], life[start:]},
	} {
		peak := func(times int) int64 {
			s := slices.Clone(c.once)
			for i := range times {
				copies := map[*sent]*sent{}
				for _, x := range c.again {
					y := *x
					y.at, y.request, copies[x] = time.Duration(i)*70*time.Second, copies[x.request], &y
					s = append(s, &y)
				}
			}
			g := &gauge{file: bytes.NewReader(form{}.capture(s).bytes())}
			want := s.counts()
			want.reports, s = times, nil
			var out tail
			g.start = liveHeap()
			run([]string{"-"}, g, &out, io.Discard)
			require.Equal(t, want.String(), result{out: string(out)}.last())
			t.Logf("%s: %d kB of file, %d kB of heap", name, g.file.Size()>>10, g.peak>>10)
			return g.peak
		}
		small := peak(100)
		assert.Less(t, peak(1000), small*2, name)
	}
}

// tail keeps the end of what is written.
type tail []byte

func (w *tail) Write(p []byte) (int, error) {
	*w = append(*w, p...)
	*w = slices.Clone((*w)[max(len(*w)-200, 0):])
	return len(p), nil
}

func FuzzFile(f *testing.F) {
	s := played(f, woken)
	for _, form := range []form{{}, {ng: true, v6: true, mtu: 32}, {link: layers.LinkTypeLinuxSLL2, proxy: true}, {overlay: "vxlan", mss: 300, reorder: true}} {
		f.Add(form.capture(s).bytes())
	}
	f.Fuzz(assertOnlyText)
}

// FuzzExchange gets past the framing: each three bytes drop, repeat, move, delay or change one message.
func FuzzExchange(f *testing.F) {
	whole := played(f, ladder+"error-indication 5\ninactivity 5\nan-release 3gpp\nue misses 9\ndownlink 5\nwait 20s\n").then(0, released(5))
	f.Add([]byte{0, 4, 0, 1, 20, 3, 2, 9, 30, 3, 12, 9, 4, 3, 30, 200, 17, 18})
	f.Fuzz(func(t *testing.T, edits []byte) {
		s, copies := script{}, map[*sent]*sent{}
		for _, x := range whole {
			y := *x
			y.pfcp, y.sbi.Body, y.request, copies[x] = bytes.Clone(x.pfcp), bytes.Clone(x.sbi.Body), copies[x.request], &y
			s = append(s, &y)
		}
		for e := edits[:min(len(edits), 90)]; len(e) >= 3; e = e[3:] {
			i, n := int(e[1])%len(s), int(e[2])
			switch x := s[i]; e[0] {
			case 0:
				s = slices.Delete(s, i, i+1)
			case 1:
				s = slices.Insert(s, n%len(s), x)
			case 2:
				s[i], s[n%len(s)] = s[n%len(s)], x
			case 3:
				x.at += time.Duration(n) * time.Second
			default:
				for _, b := range [][]byte{x.pfcp, x.sbi.Body} {
					if len(b) > 0 {
						b[n*len(b)/256] ^= e[0] - 3
					}
				}
			}
		}
		seen := map[*sent]bool{nil: true}
		assertOnlyText(t, form{}.capture(slices.DeleteFunc(s, func(x *sent) bool {
			seen[x] = true
			return !seen[x.request]
		})).bytes())
	})
}

// FuzzPFCP aims at the IEs that are read here.
func FuzzPFCP(f *testing.F) {
	s := played(f, woken+"error-indication 5\n").then(0, released(5))
	for _, x := range s {
		if x.pfcp != nil {
			f.Add(x.pfcp)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) < 16 {
			return
		}
		var out tail
		w := bufio.NewWriter(&out)
		tracker := newTracker(options{wait: time.Second}, w)
		for _, messageType := range []byte{50 + data[1]%8&^1, 50 + data[1]%8 | 1} { // as a request, and as its answer
			data = bytes.Clone(data)
			data[0], data[1] = 0x21, messageType
			binary.BigEndian.PutUint16(data[2:], uint16(len(data)-4))
			tracker.take(wire.Item{PFCP: data})
		}
		tracker.close(wire.Place{})
		require.NoError(t, w.Flush())
		require.Contains(t, string(out), "0 updates, 0 transfers")
	})
}
