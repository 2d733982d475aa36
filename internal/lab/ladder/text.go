package ladder

import (
	"bufio"
	"bytes"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// columns places the lifelines so that the longest name between two of them fits into its arrow.
var columns = [...]int{sim.UE: 1, sim.GNB: 5, sim.AMF: 32, sim.SMF: 65, sim.UPF: 98}

// headEvery is the number of rows after which a section repeats the names of the nodes.
const headEvery = 16

// text draws in ASCII, with a lifeline for each node.
type text struct {
	out     *bufio.Writer // it keeps the first error for Flush
	started bool          // the lifelines have begun
	// The rows since the names of the nodes, and since the last heading.
	sinceHead, sinceHeading int
}

func newText(out *bufio.Writer, title string) *text {
	t := &text{out: out}
	if title != "" {
		t.paragraph("", title)
		t.print(nil)
		t.sinceHeading = 0
	}
	return t
}

// row is a line of the diagram.
type row []byte

func lifelines() row {
	r := row(bytes.Repeat([]byte{' '}, Width))
	for _, column := range columns {
		r[column] = '|'
	}
	return r
}

// center writes s around a column, or as near to it as the edges allow.
func (r row) center(column int, s string) row {
	copy(r[max(min(column-len(s)/2, Width-len(s)), 0):], s)
	return r
}

func (t *text) print(r row) {
	_, _ = t.out.Write(append(bytes.TrimRight(r, " "), '\n'))
	t.sinceHead++
	t.sinceHeading++
}

func (t *text) paragraph(indent, s string) {
	for _, l := range wrap(s, Width-len(indent)) {
		t.print(row(indent + l))
	}
}

func (t *text) section(at time.Duration, command string) {
	switch {
	case t.sinceHeading == 0:
	case t.started:
		t.print(lifelines())
	default:
		t.print(nil)
	}
	if !t.started || t.sinceHead >= headEvery {
		r := lifelines()
		for node, column := range columns {
			r.center(column, sim.Node(node).String())
		}
		t.print(r)
		t.sinceHead = 0
	}
	rule := "-"
	if command == "" {
		rule = "."
	}
	for _, l := range wrap(line.Of(strings.Repeat(rule, 2), clock(at), line.If(command != "", "-- "+command)), Width-2) {
		t.print(row(l + " " + strings.Repeat(rule, max(Width-2-len(l), 0))))
	}
	t.started, t.sinceHeading = true, 0
}

func (t *text) comment(s string) { t.paragraph(" # ", s) }

func (t *text) remark(s string) {
	if !t.started {
		t.paragraph("   ", s)
		return
	}
	for _, l := range wrap(s, Width-columns[sim.GNB]-3) {
		r := lifelines()
		copy(r[columns[sim.GNB]+2:], l+" ")
		t.print(r)
	}
}

func (t *text) note(node sim.Node, s string) {
	for _, l := range wrap(s, 56) {
		t.print(lifelines().center(columns[node], "["+l+"]"))
	}
}

func (t *text) arrow(a arrow) {
	left, right := columns[min(a.from, a.to)], columns[max(a.from, a.to)]
	// The words keep clear of the lifelines that the arrow crosses.
	near := max(a.from, a.to)
	middle, room := (columns[near-1]+columns[near]+1)/2, columns[near]-columns[near-1]-3

	shaft, tip, head := byte('-'), right-1, byte('>')
	if a.to < a.from {
		tip, head = left+1, '<'
	}
	switch {
	case a.data:
		shaft = '='
	case a.fate == held:
		shaft = '.'
	}
	r := lifelines()
	for i := left + 1; i < right; i++ {
		r[i] = shaft
	}
	name := a.name
	if len(name)+2 <= room {
		name = " " + name + " "
	}
	if a.to < a.from {
		r.center(middle, name)
	} else {
		r.center(middle-1, name) // away from the head
	}
	switch a.fate {
	case arrives:
		r[tip] = head
	case lost:
		r[tip] = 'x'
	case held:
		r[tip] = ' '
	}
	t.print(r)
	for _, l := range fill(strings.Fields(a.detail), " ", room) {
		if len(l) > room+2 { // it covers the lifelines
			l = " " + l + " "
		}
		t.print(lifelines().center(middle, l))
	}
}

func (t *text) wire(_ arrow, parts []part) {
	indent := columns[sim.GNB] + 2
	for _, p := range parts {
		for i, l := range append([]string{p.title + ":"}, p.lines(Width-indent-4)...) {
			t.print(append(lifelines()[:indent], line.If(i > 0, "  ")+l...))
		}
	}
}

// wrap breaks a text into lines of at most width bytes, which is never less than its columns.
func wrap(s string, width int) []string { return fill(chop(strings.Fields(s), width), " ", width) }

// fill joins words into lines of at most width bytes. A longer word gets a line of its own.
func fill(words []string, space string, width int) (lines []string) {
	for _, word := range words {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(space)+len(word) <= width {
			lines[last] += space + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// chop cuts the words that are over width bytes.
func chop(words []string, width int) (pieces []string) {
	for _, word := range words {
		for len(word) > width {
			cut := width
			for cut > width-utf8.UTFMax && !utf8.RuneStart(word[cut]) {
				cut--
			}
			pieces, word = append(pieces, word[:cut]), word[cut:]
		}
		pieces = append(pieces, word)
	}
	return pieces
}
