package ladder

import (
	"bufio"
	"fmt"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/base/line"
	"github.com/pdusm/pdusm/internal/lab/sim"
)

// mermaid writes the source of a sequence diagram.
type mermaid struct {
	out *bufio.Writer // it keeps the first error for Flush
}

func newMermaid(out *bufio.Writer, title string) *mermaid {
	m := &mermaid{out}
	m.print("sequenceDiagram")
	for node := range columns {
		m.print("    participant " + sim.Node(node).String())
	}
	if title != "" {
		m.remark(title)
	}
	return m
}

func (m *mermaid) print(s string) { _, _ = m.out.WriteString(s + "\n") }

// escape writes as entity codes the characters that Mermaid takes for its own syntax or for HTML.
var escape = strings.NewReplacer("#", "#35;", ";", "#59;", "<", "#60;", ">", "#62;", "&", "#38;", "%", "#37;", "$", "#36;")

func (m *mermaid) statement(head string, lines ...string) {
	for i, l := range lines {
		lines[i] = escape.Replace(l)
	}
	m.print("    " + head + ": " + strings.Join(lines, "<br/>"))
}

func (m *mermaid) section(at time.Duration, command string) {
	m.remark(clock(at) + line.If(command != "", ": "+command))
}

func (m *mermaid) comment(s string) { m.remark(s) }

func (m *mermaid) remark(s string) { m.statement("Note over UE,UPF", wrap(s, Width)...) }

func (m *mermaid) note(node sim.Node, s string) { m.statement("Note over "+node.String(), s) }

func (m *mermaid) arrow(a arrow) {
	shape := [...]string{arrives: "->>", lost: "-x", held: "-)"}[a.fate]
	if a.data {
		shape = "-" + shape
	}
	m.statement(a.from.String()+shape+a.to.String(), append([]string{a.name}, wrap(a.detail, Width/2)...)...)
}

func (m *mermaid) wire(a arrow, parts []part) {
	for _, p := range parts {
		m.statement(fmt.Sprintf("Note over %v,%v", min(a.from, a.to), max(a.from, a.to)),
			append([]string{p.title}, p.lines(64)...)...)
	}
}
