// Package ladder draws the run of a scenario as a sequence diagram, in plain text or for Mermaid.
//
// A message is drawn when it arrives or is lost, so that its effects stand right below it.
package ladder

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/session"
)

// Width is the most columns that a line of plain text takes.
const Width = 100

// Options vary a diagram.
type Options struct {
	Title string
	// Hex adds what is on the wire: the bytes of PFCP and of the N2 containers, and the JSON of N11.
	Hex bool
	// Mermaid gives the source of a Mermaid sequence diagram instead of plain text.
	Mermaid bool
}

// Write draws the entries. A long run makes far more text than it has entries, so none is kept.
func Write(w io.Writer, entries []sim.Entry, opts Options) error {
	out := bufio.NewWriter(w)
	if opts.Mermaid {
		draw(newMermaid(out, opts.Title), entries, opts)
	} else {
		draw(newText(out, opts.Title), entries, opts)
	}
	return out.Flush()
}

// Text returns what [Write] writes.
func Text(entries []sim.Entry, opts Options) string {
	var b strings.Builder
	_ = Write(&b, entries, opts) // a Builder does not fail
	return b.String()
}

// fate is how far a message gets.
type fate uint8

const (
	arrives fate = iota
	lost
	held
)

// arrow is a message, or user data.
type arrow struct {
	from, to     sim.Node
	name, detail string
	fate         fate
	data         bool
}

// canvas is a way to draw.
type canvas interface {
	// section starts what a command causes, or without one what a timer does.
	section(at time.Duration, command string)
	comment(text string)
	remark(text string)
	note(node sim.Node, text string)
	arrow(a arrow)
	wire(a arrow, parts []part)
}

func draw(c canvas, entries []sim.Entry, opts Options) {
	var now time.Duration
	several := severalSessions(entries)
	// A comment is about what follows it, so it goes below the heading of the next command.
	var comments []string
	flush := func() {
		for _, text := range comments {
			c.comment(text)
		}
		comments = comments[:0]
	}
	defer flush()
	for _, e := range entries {
		switch {
		case e.Kind == sim.Sent:
			continue
		case e.Kind == scenario.Comment:
			comments = append(comments, e.Text)
			continue
		case e.Kind == scenario.Command:
			c.section(e.At, e.Text)
		case e.At != now:
			c.section(e.At, "")
		}
		now = e.At
		flush()
		switch e.Kind {
		case scenario.Setup:
			c.remark(e.Text)
		case scenario.Expectation:
			c.remark("ok: " + e.Text)
		case scenario.Failure:
			c.remark("FAILED: " + e.Text)
		case sim.Note:
			c.note(e.Node, e.Text)
		case sim.Packets:
			a := arrow{from: sim.UPF, to: e.Node, name: e.Text, data: true}
			if e.Node != sim.UE {
				a.fate, a.detail = lost, "lost: no such tunnel"
			}
			c.arrow(a)
		case sim.Arrived, sim.Lost, scenario.Held:
			a := arrowOf(e, several)
			if c.arrow(a); opts.Hex && a.fate != held {
				c.wire(a, partsOf(e.Message))
			}
		}
	}
}

func arrowOf(e sim.Entry, several bool) arrow {
	m := e.Message
	a := arrow{from: m.Name.From(), to: m.Name.To(), name: m.Name.String()}
	var about string
	if several && m.Session != 0 {
		about = "session " + m.Session.String()
	}
	if m.Access == session.AccessNon3GPP {
		about = line.Of(about, "on non-3gpp")
	}
	a.detail = line.Of(about+line.If(about != "" && m.Text != "", ":"), m.Text)
	switch e.Kind {
	case sim.Lost:
		a.fate, a.detail = lost, line.Of(a.detail, "(lost)")
	case scenario.Held:
		a.fate, a.detail = held, line.Of(a.detail, "(held)")
	}
	return a
}

// severalSessions reports whether a message has to say which session it is about.
func severalSessions(entries []sim.Entry) bool {
	var ids session.IDSet
	declared := 0
	for _, e := range entries {
		if e.Message != nil {
			ids = ids.With(e.Message.Session)
		}
		if e.Kind == scenario.Setup && strings.HasPrefix(strings.ToLower(e.Text), "session ") {
			declared++
		}
	}
	return ids.Len() > 1 || declared > 1
}

// clock returns a time such as 0s, 1.9s, 2m or 1h0m30s.
func clock(at time.Duration) string {
	switch {
	case at == 0:
	case at%time.Hour == 0:
		return fmt.Sprintf("%dh", at/time.Hour)
	case at%time.Minute == 0:
		return strings.TrimSuffix(at.String(), "0s")
	}
	return at.String()
}
