package upcnx_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/session"
	"github.com/pdusm/pdusm/upcnx"
)

var update = flag.Bool("update", false, "rewrite the state diagram in docs/upcnx.md")

var states = []upcnx.State{upcnx.Deactivated, upcnx.Idle, upcnx.Activating, upcnx.Activated}

// TS 29.502 6.1.6.3.3.
func TestUpCnxState(t *testing.T) {
	assert.Equal(t, session.Deactivated, upcnx.Deactivated.UpCnxState())
	assert.Equal(t, session.Deactivated, upcnx.Idle.UpCnxState())
	assert.Equal(t, session.Activating, upcnx.Activating.UpCnxState())
	assert.Equal(t, session.Activated, upcnx.Activated.UpCnxState())
}

// Only Activating leads to Activated, and the FSM agrees with the lookup.
func TestTransitions(t *testing.T) {
	for _, from := range states {
		for _, to := range states {
			event, ok := upcnx.Transition(from, to)
			legal := from != to && (to != upcnx.Activated || from == upcnx.Activating)
			require.Equal(t, legal, ok, "%v to %v", from, to)
			if ok {
				machine := upcnx.NewFSM(from, nil)
				require.NoError(t, machine.Event(t.Context(), event))
				assert.Equal(t, to.String(), machine.Current())
			}
		}
	}
	_, ok := upcnx.Transition(upcnx.Idle, 9)
	assert.False(t, ok)
}

func TestStateDiagramIsCurrent(t *testing.T) {
	const page = "../docs/upcnx.md"
	var diagram strings.Builder
	diagram.WriteString("```mermaid\nstateDiagram-v2\n")
	for _, e := range upcnx.Transitions() {
		for _, src := range e.Src {
			fmt.Fprintf(&diagram, "    %s --> %s: %s\n", src, e.Dst, e.Name)
		}
	}
	diagram.WriteString("```")

	text, err := os.ReadFile(page)
	require.NoError(t, err)
	block := regexp.MustCompile("```mermaid[^`]*```")
	if *update {
		text = block.ReplaceAllLiteral(text, []byte(diagram.String()))
		require.NoError(t, os.WriteFile(page, text, 0o644))
	}
	assert.Equal(t, diagram.String(), strings.ReplaceAll(string(block.Find(text)), "\r\n", "\n"),
		"run: go test ./upcnx -update")
}
