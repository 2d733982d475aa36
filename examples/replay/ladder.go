package main

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"

	"github.com/pdusm/pdusm/internal/base/line"
)

// canvas is a way to draw. The writer keeps the first error for its Flush. Any text may hold bytes of the capture,
// but for that of a paragraph and of the last line.
type canvas interface {
	begin(title string)
	arrow(m *message)
	note(s string)
	end()
	paragraph(s string)
	last(s string)
}

// maxText is the longest text that is drawn.
const maxText = 400

// plain returns s in printable ASCII, with Go's escapes for the rest.
func plain(s string) string {
	if len(s) > maxText {
		s = s[:maxText] + "..."
	}
	quoted := strconv.QuoteToASCII(s)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

func (m *message) ends() (from, to node) {
	if k := kinds[m.kind]; m.request == nil {
		return k.from, k.to
	}
	return kinds[m.kind].to, kinds[m.kind].from
}

// text draws for a terminal, one line for each message.
type text struct{ out *bufio.Writer }

// The room between the lifelines.
const n11Width, n4Width = 24, 18

func (t text) print(s string) { _, _ = t.out.WriteString(strings.TrimRight(s, " ") + "\n") }

func (t text) begin(title string) {
	t.print(plain(title))
	t.print(fmt.Sprintf("%7s %9s %-*v %-*v %v", "frame", "seconds", n11Width, amf, n4Width, smf, upf))
}

func (t text) arrow(m *message) {
	from, to := m.ends()
	shaft := func(width int) string {
		name := " " + m.name + " "
		if fill := strings.Repeat("-", width-len(name)-2); from > to {
			return "<" + fill + name + "-"
		}
		return "-" + name + strings.Repeat("-", width-len(name)-2) + ">"
	}
	var left, right string
	if from == amf || to == amf {
		left = shaft(n11Width)
	} else {
		right = shaft(n4Width)
	}
	t.print(fmt.Sprintf("%7d %9.3f  |%*s|%*s| %s", m.Frame, m.At.Seconds(), n11Width, left, n4Width, right, plain(m.detail)))
}

func (t text) note(s string)      { t.print("  " + plain(s)) }
func (t text) end()               { t.print("") }
func (t text) paragraph(s string) { t.print(s + "\n") }
func (t text) last(s string)      { t.print(s) }

// mermaid writes Markdown, with a sequence diagram for each session.
type mermaid struct{ out *bufio.Writer }

func (d mermaid) print(s string) { _, _ = d.out.WriteString(s + "\n") }

// entities leaves the characters that mean nothing to Mermaid, HTML or Markdown, and breaks long lines.
func entities(s string) string {
	var b strings.Builder
	column := 0
	for _, c := range []byte(plain(s)) {
		switch column++; {
		case c == ' ' && column > 60:
			column = 0
			b.WriteString("<br/>")
		case 'a' <= c|0x20 && c|0x20 <= 'z', '0' <= c && c <= '9', strings.IndexByte(" .,-_/=+()'", c) >= 0:
			b.WriteByte(c)
		default:
			fmt.Fprintf(&b, "#%d;", c)
		}
	}
	return b.String()
}

func (d mermaid) begin(title string) {
	d.print("```mermaid\nsequenceDiagram\n    participant AMF\n    participant SMF\n    participant UPF")
	d.note(title)
}

func (d mermaid) arrow(m *message) {
	from, to := m.ends()
	d.print(fmt.Sprintf("    %v%s->>%v: %d %s%s", from, line.If(m.request != nil, "-"), to, m.Frame, m.name,
		line.If(m.detail != "", "<br/>"+entities(m.detail))))
}

func (d mermaid) note(s string)      { d.print("    Note over AMF,UPF: " + entities(s)) }
func (d mermaid) end()               { d.print("```\n") }
func (d mermaid) paragraph(s string) { d.print(s + "\n") }
func (d mermaid) last(s string)      { d.print(s) }
