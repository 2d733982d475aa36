package ladder

import (
	"fmt"
	"strings"
	"time"

	"github.com/pdusm/pdusm/internal/line"
	"github.com/pdusm/pdusm/internal/sim"
)

// Mermaid returns the entries as the source of a Mermaid sequence diagram.
func Mermaid(entries []sim.Entry, opts Options) string {
	m := new(mermaid)
	m.out.WriteString("sequenceDiagram\n")
	for node := range columns {
		fmt.Fprintf(&m.out, "    participant %v\n", sim.Node(node))
	}
	if opts.Title != "" {
		m.remark(opts.Title)
	}
	draw(m, entries, opts)
	return m.out.String()
}

type mermaid struct{ out strings.Builder }

// escape writes as entity codes the characters that Mermaid takes for its own syntax or for HTML.
var escape = strings.NewReplacer("#", "#35;", ";", "#59;", "<", "#60;", ">", "#62;", "&", "#38;", "%", "#37;", "$", "#36;")

func (m *mermaid) statement(head string, lines ...string) {
	for i, l := range lines {
		lines[i] = escape.Replace(l)
	}
	fmt.Fprintf(&m.out, "    %s: %s\n", head, strings.Join(lines, "<br/>"))
}

func (m *mermaid) section(at time.Duration, command string) {
	m.remark(clock(at) + line.If(command != "", ": "+command))
}

func (m *mermaid) remark(s string) { m.statement("Note over UE,UPF", wrap(s, Width)...) }

func (m *mermaid) note(node sim.Node, s string) { m.statement("Note over "+node.String(), s) }

func (m *mermaid) arrow(a arrow) {
	shape := [...]string{arrives: "->>", lost: "-x", held: "--)"}[a.fate]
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
