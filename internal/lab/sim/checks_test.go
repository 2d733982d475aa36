package sim

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// trial is a little story that ends in a verdict of the judge.
type trial struct {
	name string
	// want is a part of the failure's text. It is empty for a story that is right, which shows that its neighbours fail
	// for the one thing that they change.
	want string
	play func(t *testing.T) error
}

func allTrials() []trial {
	return slices.Concat(guestTrials(), n4Trials(), transferTrials(), containerTrials(), n1Trials(), replyTrials(), smfN11Trials(),
		updateTrials(), amfAnswerTrials(), actionTrials(), restTrials(), auditTrials(), forwardingTrials(), splitTrials())
}

func TestTrials(t *testing.T) {
	for _, c := range allTrials() {
		t.Run(c.name, func(t *testing.T) {
			err := c.play(t)
			if c.want == "" {
				assert.NoError(t, err)
				return
			}
			assert.ErrorContains(t, err, c.want)
			assert.NotEmpty(t, ClauseOf(err), "a failure gives its clause")
		})
	}
}

func TestEveryCheckFiresInATrial(t *testing.T) {
	var fired []*violation
	for _, c := range allTrials() {
		if v := (*violation)(nil); errors.As(c.play(t), &v) {
			fired = append(fired, v)
		}
	}
	checks := findChecks(t)
	require.NotEmpty(t, checks)
	for _, c := range checks {
		assert.True(t, slices.ContainsFunc(fired, c.raised), "no trial makes the check at %s:%d fire", c.file, c.first)
	}
	t.Logf("%d checks, %d trials", len(checks), len(allTrials()))
}

// check is a call of breach or mismatch.
type check struct {
	file        string
	first, last int // line
}

func (c check) raised(v *violation) bool {
	return filepath.Base(v.file) == c.file && c.first <= v.line && v.line <= c.last
}

func findChecks(t *testing.T) (checks []check) {
	names, err := filepath.Glob("*.go")
	require.NoError(t, err)
	positions := token.NewFileSet()
	for _, name := range names {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(positions, name, nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			call, isCall := node.(*ast.CallExpr)
			if !isCall {
				continue
			}
			if f, ok := call.Fun.(*ast.Ident); ok && (f.Name == "breach" || f.Name == "mismatch") {
				checks = append(checks, check{name, positions.Position(call.Pos()).Line, positions.Position(call.End()).Line})
			}
		}
	}
	return checks
}
