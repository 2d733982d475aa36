package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz"

	"github.com/pdusm/pdusm/examples/replay/internal/wire"
)

var frameNumbers = regexp.MustCompile(`(?m)^ +\d+ |frame \d+`)

// faulty is a session's life with one difference, so that a form shows that it loses neither messages nor verdicts.
func faulty(t testing.TB) script {
	return played(t, ladder).without("SessionModification forward").lingering()
}

func TestEveryFormGivesTheSameLadder(t *testing.T) {
	s := faulty(t)
	want := s.replayed()
	require.Len(t, want.differences(), 1)
	forms := []form{{vlan: true}, {overlay: "vxlan"}, {overlay: "geneve"}, {overlay: "gre"}, {overlay: "ipip"},
		{mss: 1}, {continued: true}, {mss: 7, repeat: true}, {mss: 50, reorder: true}, {mss: 33, reorder: true, repeat: true},
		{mtu: 16}, {proxy: true}, {proxy: true, mss: 90, reorder: true}, {link: layers.LinkTypeLoop}}
	for _, link := range []layers.LinkType{0, layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2, layers.LinkTypeRaw} {
		forms = append(forms, form{link: link}, form{link: link, ng: true})
	}
	for _, f := range forms {
		for _, f.v6 = range []bool{false, true} {
			if f.link != layers.LinkTypeLoop || !f.v6 {
				got := replayed(f.capture(s).bytes())
				assert.Equal(t, frameNumbers.ReplaceAllString(want.out, ""), frameNumbers.ReplaceAllString(got.out, ""), "%+v", f)
			}
		}
	}
}

func TestEachMessageHasItsFrame(t *testing.T) {
	s := played(t, woken)
	c := form{mss: 40}.capture(s)
	var want, got []string
	for _, x := range s {
		want = append(want, fmt.Sprint(c.frameOf(x)))
	}
	for _, found := range regexp.MustCompile(`(?m)^ +(\d+) `).FindAllStringSubmatch(replayed(c.bytes()).out, -1) {
		got = append(got, found[1])
	}
	assert.Equal(t, want, got)
}

func compressed(data []byte, wrap func(io.Writer) io.WriteCloser) []byte {
	var out bytes.Buffer
	w := wrap(&out)
	must(w.Write(data))
	must(0, w.Close())
	return out.Bytes()
}

func gzipped(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) }

func TestCompression(t *testing.T) {
	s := faulty(t)
	want := s.replayed()
	for _, f := range []form{{}, {ng: true}} {
		for name, wrap := range map[string]func(io.Writer) io.WriteCloser{
			"gzip": gzipped,
			"zstd": func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w)) },
			"xz":   func(w io.Writer) io.WriteCloser { return must(xz.NewWriter(w)) },
			"lz4":  func(w io.Writer) io.WriteCloser { return lz4.NewWriter(w) },
		} {
			assert.Equal(t, want, replayed(compressed(f.capture(s).bytes(), wrap)), name)
		}
	}
	for _, x := range s {
		if len(x.sbi.Body) > 0 {
			x.sbi.Body = compressed(x.sbi.Body, gzipped)
		}
	}
	assert.Equal(t, want, s.replayed(), "bodies")
}

func TestALateStart(t *testing.T) {
	s := played(t, ladder+"an-release 3gpp\ndownlink 5\n").without("SessionModification forward").lingering()
	from := slices.IndexFunc(s, func(x *sent) bool { return strings.HasPrefix(x.label, "SessionReport data") })
	late := func(f form) result {
		c := f.capture(s)
		c.packets = c.packets[c.frameOf(s[from-1])-2:] // in the middle of a message
		return replayed(c.bytes())
	}
	want := s[from:].counts()
	want.differences = 1

	r := late(form{plainPath: true, mss: 20, reorder: true})
	assert.Equal(t, want.String(), r.last(), r.out)
	assert.Contains(t, r.out, string(wire.LateStart))
	assert.Contains(t, r.out, supi+" session=5 context=ctx5 smf-seid=0x5 upf-seid=0xf005\n", "the parts are tied into one")

	// Here the paths are in the dynamic table.
	r = late(form{mss: 20})
	assert.Equal(t, counts{reports: want.reports, notUnderstood: want.updates + want.transfers}.String(), r.last(), r.out)
	assert.Contains(t, r.out, string(wire.LostHeaders))
}

func TestNoPartOfACaptureHasADifference(t *testing.T) {
	whole := form{plainPath: true}.capture(played(t, ladder+"error-indication 5\n").lingering())
	for n, p := range whole.packets {
		parts := map[string][]packet{"from": whole.packets[n:], "up to": whole.packets[:n+1]}
		if p.of.pfcp == nil {
			parts["without"] = slices.Delete(slices.Clone(whole.packets), n, n+1)
		}
		for how, packets := range parts {
			r := replayed((&capture{packets: packets}).bytes())
			assert.Equal(t, same, r.code, "%s frame %d\n%s", how, n+1, r.out)
		}
	}
}

func TestALostLastSegment(t *testing.T) {
	s := played(t, woken).until("N1N2MessageTransferResponse")
	c := form{}.capture(s.lingering())
	c.packets[c.frameOf(s[s.index("N1N2MessageTransfer PDU")])-1].data = nil
	r := replayed(c.bytes())
	assert.Equal(t, same, r.code, r.out)
	assert.Contains(t, r.out, string(wire.Gap))
	assert.Contains(t, r.out, "Not judged, frame")
}

func TestACutEnd(t *testing.T) {
	s := played(t, woken).until("SessionReportResponse")
	for _, f := range []form{{}, {ng: true}} {
		whole := f.capture(s.then(0, rested(5)[:1])).bytes()
		for cut := len(f.capture(s).bytes()) + 1; cut < len(whole); cut++ {
			r := replayed(whole[:cut])
			require.Equal(t, s.counts().String(), r.last(), "no transfer follows, but it had no time to")
			require.Contains(t, r.out, string(wire.CutShort))
		}
		zipped := compressed(whole, gzipped)
		assert.Contains(t, replayed(zipped[:len(zipped)-30]).out, string(wire.CutShort))
	}
	c := form{mss: 20}.capture(s.then(0, rested(5)[:1]))
	c.packets = c.packets[:len(c.packets)-1]
	assert.Contains(t, replayed(c.bytes()).out, string(wire.Unfinished))
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	s := played(t, woken).lingering()
	r := replayed(form{tls: true}.capture(s).bytes())
	assert.Contains(t, r.out, "192.0.2.5:40001 > 192.0.2.4:29501: "+string(wire.TLS))
	assert.Equal(t, counts{reports: 1}.String(), r.last(), "a transfer that cannot be seen is not missing")

	c := form{}.capture(s)
	for i, p := range c.packets {
		c.packets[i].data = p.data[:min(len(p.data), 96)]
	}
	r = replayed(c.bytes())
	assert.Contains(t, r.out, string(wire.Snapped))
	assert.Equal(t, same, r.code)

	c = form{mtu: 16}.capture(s)
	c.packets[c.frameOf(s[s.index("SessionModification forward")])-1].data = nil
	r = replayed(c.bytes())
	assert.Contains(t, r.out, string(wire.Fragment))
	assert.Equal(t, same, r.code)

	c = form{}.capture(nil)
	c.now = &sent{}
	c.tcp(&side{from: c.addr(amf, 1), to: c.addr(smf, 2), peer: &side{}}, []byte("POST "+contextURI(5)+"/modify HTTP/1.1\r\n"))
	r = replayed(c.bytes())
	assert.Contains(t, r.out, string(wire.HTTP1))
	assert.Contains(t, r.out, "None of the 1 frames")
}

func TestAFileThatCannotBeRead(t *testing.T) {
	var archive bytes.Buffer
	must(0, tar.NewWriter(&archive).WriteHeader(&tar.Header{Name: "a.pcap"}))
	s := played(t, idle)
	for want, data := range map[string][]byte{
		"it is empty":             nil,
		"neither pcap nor pcapng": []byte("No. Time Source\n"),
		"it is an archive":        compressed(archive.Bytes(), gzipped),
		"its header is damaged":   form{}.capture(s).bytes()[:10],
		"its first frame":         form{}.capture(s).bytes()[:30],
		"its link type":           form{link: layers.LinkTypeIEEE802_11}.capture(s).bytes(),
		"its compression":         {0x1f, 0x8b, 0},
	} {
		r := replayed(data)
		assert.Equal(t, unreadable, r.code, want)
		assert.Contains(t, r.errors, want)
	}
}

// Two SMFs give out the same references and SEIDs.
func TestTwoCoresStayApart(t *testing.T) {
	one, other := form{}.capture(played(t, woken)), played(t, woken)
	for _, x := range other {
		x.path, x.sbi.Body = strings.ReplaceAll(x.path, supi, "imsi-001010000000002"), bytes.ReplaceAll(x.sbi.Body, []byte(supi), []byte("imsi-001010000000002"))
		x.sbi.Location = strings.ReplaceAll(x.sbi.Location, "smf.example", "other.example")
		x.at += time.Millisecond
		if x.pfcp != nil {
			x.pfcp = bytes.ReplaceAll(x.pfcp, []byte{192, 0, 2, 4}, []byte{192, 0, 2, 44})
			x.pfcp = bytes.ReplaceAll(x.pfcp, []byte{192, 0, 2, 7}, []byte{192, 0, 2, 77})
		}
		x.sbi.Body = bytes.ReplaceAll(x.sbi.Body, []byte{192, 0, 2, 7}, []byte{192, 0, 2, 77})
	}
	one.packets = append(one.packets, form{v6: true}.capture(other).packets...)
	data := one.bytes()
	want := other.counts()
	assert.Equal(t, counts{updates: 2 * want.updates, transfers: 2 * want.transfers, reports: 2}.String(), replayed(data).last())
	for _, ue := range []string{"imsi-001010000000002", "001010000000002"} {
		r := replayed(data, "-ue", ue)
		assert.Equal(t, want.String(), r.last())
		assert.NotContains(t, r.out, supi)
	}
	r := replayed(data, "-ue", "1")
	assert.Equal(t, unreadable, r.code)
	assert.Contains(t, r.errors, `no session of the UE "1"`)
}
