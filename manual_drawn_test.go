package pdusm_test

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/internal/lab/ladder"
	"github.com/pdusm/pdusm/internal/lab/scenario"
	"github.com/pdusm/pdusm/internal/lab/sim"
	"github.com/pdusm/pdusm/internal/lab/testenv"
)

var update = flag.Bool("update", false, "redraw the code and the call flows in the manual")

// The manual's code is cut from files that are compiled and run, and its call flows are drawn from scenarios. A block says
// in its mark what it shows:
//
//	<!-- drawn: program FILE -->             a file with one example, as a program
//	<!-- drawn: code FILE NAME... -->        these declarations; of an example, its body
//	<!-- drawn: output FILE NAME -->         what an example prints
//	<!-- drawn: flow SCENARIO: COMMAND -->   what a scenario does from that line on; "COMMAND .. COMMAND" ends before the second
func TestTheManualShowsWhatRuns(t *testing.T) {
	draw := map[string]func(*testing.T, string) string{"program": program, "code": code, "output": output, "flow": flow}
	for _, page := range append(glob(t, "docs/*.md"), "README.md") {
		blocks := map[string]string{}
		for _, mark := range captures(`<!-- drawn: (\w+ .*?) -->`, read(t, page)) {
			kind, what, _ := strings.Cut(mark, " ")
			require.Contains(t, draw, kind, page)
			blocks[mark] = draw[kind](t, what)
		}
		testenv.Drawn(t, filepath.Join("..", page), blocks, *update)
	}
}

func fenced(language, text string) string { return "```" + language + "\n" + text + "```\n" }

func program(t *testing.T, file string) string {
	_, source, _ := strings.Cut(read(t, file), "\n")
	require.Equal(t, 1, strings.Count(source, "\nfunc "), file)
	return fenced("go", "package main\n"+regexp.MustCompile(`func Example\w*`).ReplaceAllString(source, "func main"))
}

func code(t *testing.T, what string) string {
	words := strings.Fields(what)
	var parts []string
	for _, name := range words[1:] {
		text := declaration(t, words[0], name)
		if strings.HasPrefix(name, "Example") {
			_, body, _ := strings.Cut(text, "() {")
			text = strings.ReplaceAll(strings.TrimSuffix(body, "}\n"), "\n\t", "\n")[1:]
		}
		parts = append(parts, text)
	}
	return fenced("go", strings.Join(parts, "\n"))
}

func output(t *testing.T, what string) string {
	file, name, _ := strings.Cut(what, " ")
	_, printed, found := strings.Cut(declaration(t, file, name), "// Output:\n")
	require.True(t, found, what)
	return fenced("text", strings.ReplaceAll(strings.TrimSuffix(printed, "}\n"), "\t// ", ""))
}

// declaration returns the source of a function, a method or a type, with its comment.
func declaration(t *testing.T, path, name string) string {
	t.Helper()
	source := read(t, path)
	file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.ParseComments)
	require.NoError(t, err)
	for _, decl := range file.Decls {
		declared, doc := nameAndComment(decl)
		if declared != name {
			continue
		}
		start := decl.Pos()
		if doc != nil {
			start = doc.Pos()
		}
		return source[start-file.FileStart:decl.End()-file.FileStart] + "\n"
	}
	require.Failf(t, "the manual names what is not there", "%s does not declare %s", path, name)
	return ""
}

func nameAndComment(decl ast.Decl) (string, *ast.CommentGroup) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		return decl.Name.Name, decl.Doc
	case *ast.GenDecl:
		if spec, ok := decl.Specs[0].(*ast.TypeSpec); ok {
			return spec.Name.Name, decl.Doc
		}
	}
	return "", nil
}

// flow draws the messages alone: the page says in its own words what the scenario's lines do.
func flow(t *testing.T, what string) string {
	name, lines, _ := strings.Cut(what, ": ")
	from, until, ends := strings.Cut(lines, " .. ")
	s, err := scenario.Builtin(name)
	require.NoError(t, err)
	run := s.Play(scenario.Options{})
	require.Empty(t, run.Failures)

	find := func(entries []sim.Entry, command string) int {
		i := slices.IndexFunc(entries, func(e sim.Entry) bool { return e.Kind == scenario.Command && e.Text == command })
		require.GreaterOrEqual(t, i, 0, "%s has no line %q", name, command)
		return i
	}
	entries := run.Entries[find(run.Entries, from):]
	if ends {
		entries = entries[:find(entries, until)]
	}
	start := entries[0].At
	var shown []sim.Entry
	for _, e := range entries {
		if e.Kind == sim.Arrived || e.Kind == sim.Lost || e.Kind == sim.Note || e.Kind == sim.Packets {
			e.At -= start
			shown = append(shown, e)
		}
	}
	return fenced("mermaid", ladder.Text(shown, ladder.Options{Mermaid: true})) +
		fmt.Sprintf("\nPlay it with `go run ./examples/callflow %s`. The diagram starts at its line `%s`.\n", name, from)
}
