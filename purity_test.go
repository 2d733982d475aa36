package pdusm_test

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/pdusm/pdusm/"

// imports returns what the package in dir imports, and what this module's packages among those do.
func imports(t *testing.T, dir string) []string {
	t.Helper()
	pkg, err := build.ImportDir(dir, 0)
	require.NoError(t, err)
	all := slices.Clone(pkg.Imports)
	for _, path := range pkg.Imports {
		if own, ok := strings.CutPrefix(path, module); ok {
			all = append(all, imports(t, own)...)
		}
	}
	return all
}

// impurities returns what in a file could open something, log, draw a number, read a clock or start a
// goroutine.
func impurities(file *ast.File) (found []string) {
	timeName := "time"
	for _, spec := range file.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		root, _, _ := strings.Cut(path, "/")
		banned := slices.Contains([]string{"net", "os", "log", "syscall", "unsafe"}, root) || strings.Contains(path, "/rand")
		if banned && path != "net/netip" {
			found = append(found, "import "+path)
		}
		if path == "time" && spec.Name != nil {
			timeName = spec.Name.Name
		}
	}
	clocks := []string{"Now", "Since", "Until", "Sleep", "After", "AfterFunc", "Tick", "NewTimer", "NewTicker"}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.GoStmt:
			found = append(found, "go statement")
		case *ast.SelectorExpr:
			from, _ := n.X.(*ast.Ident)
			if from != nil && (from.Name == timeName && slices.Contains(clocks, n.Sel.Name) ||
				from.Name == "fmt" && strings.HasPrefix(n.Sel.Name, "Print")) {
				found = append(found, from.Name+"."+n.Sel.Name)
			}
		}
		return true
	})
	return found
}

func TestThePurePackagesArePure(t *testing.T) {
	dirs := []string{"session", "alwayson", "upcnx", "paging"}
	for _, dir := range dirs {
		for _, path := range imports(t, dir) {
			if own, ok := strings.CutPrefix(path, module); ok && !slices.Contains(dirs, own) {
				dirs = append(dirs, own)
			}
		}
	}
	for _, dir := range dirs {
		pkg, err := build.ImportDir(dir, 0)
		require.NoError(t, err)
		for _, name := range pkg.GoFiles {
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, 0)
			require.NoError(t, err)
			assert.Empty(t, impurities(file), "%s/%s", dir, name)
		}
	}
}

func TestImpuritiesAreFound(t *testing.T) {
	const source = `package p
		import ("net"; "net/netip"; "os/exec"; "log/slog"; "math/rand/v2"; clock "time")
		func f() { go fmt.Println(clock.Now(), clock.Second) }`
	file, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
	require.NoError(t, err)
	assert.Equal(t, []string{"import net", "import os/exec", "import log/slog", "import math/rand/v2",
		"go statement", "fmt.Println", "clock.Now"}, impurities(file))
}

func TestImportsRunOneWay(t *testing.T) {
	for dir, allowed := range map[string][]string{
		"session":  {},
		"alwayson": {"session"},
		"upcnx":    {"session", "alwayson"},
		"paging":   {"session", "alwayson"},
		"ngapie":   {"session"},
		"pfcpmsg":  {"session", "upcnx"},
		"sbimsg":   {"session", "upcnx", "paging", "ngapie"},
		"driver":   {"session", "alwayson", "upcnx", "paging"},

		"driver/sbihttp": {"session", "alwayson", "upcnx", "paging", "ngapie", "sbimsg", "driver"},
		"driver/pfcpudp": {"session", "alwayson", "upcnx", "paging", "pfcpmsg", "driver"},
	} {
		for _, path := range imports(t, dir) {
			if own, ok := strings.CutPrefix(path, module); ok && !strings.HasPrefix(own, "internal/base/") {
				assert.Contains(t, allowed, own, "imported by %s", dir)
			}
		}
	}
}

func TestTheDriverAddsNoDependency(t *testing.T) {
	pkg, err := build.ImportDir("driver", 0)
	require.NoError(t, err)
	for _, path := range pkg.Imports {
		root, _, _ := strings.Cut(path, "/")
		assert.True(t, strings.HasPrefix(path, module) || !strings.Contains(root, "."), path)
	}
}

// What the library imports stands below all of it, and nothing of the library imports the laboratory.
func TestInternalStandsBelowOrAboveTheLibrary(t *testing.T) {
	folders, err := filepath.Glob("internal/*")
	require.NoError(t, err)
	assert.Equal(t, []string{"internal/base", "internal/interop", "internal/lab"}, folders)

	for _, dir := range glob(t, "internal/base/*") {
		for _, path := range imports(t, dir) {
			own, ok := strings.CutPrefix(path, module)
			// snap alone knows the shared values, which it lays out for both machines and for alwayson.
			below := strings.HasPrefix(own, "internal/base/") || own == "session" && dir == "internal/base/snap"
			assert.True(t, !ok || below, "%s imports %s", dir, own)
		}
	}
}
