package upcnx_test

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Go hides no field from the rest of its package, so this test does it for the parts.
func TestOnlyAPartsOwnMethodsWriteItsFields(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	require.NoError(t, err)
	fset := token.NewFileSet()
	var files []*ast.File
	for _, name := range pkg.GoFiles {
		files = append(files, must(parser.ParseFile(fset, name, nil, 0)))
	}
	const trespass = `package upcnx
		func (s *step) wrong() { s.n4.last.discard = true; s.an.release.command.retries++; _ = &s.muting.until }
		func (a *anResources) wrong() { a.release.target = 0 }`
	files = append(files, must(parser.ParseFile(fset, "wrong.go", trespass, 0)))

	var found []string
	for _, w := range foreignWrites(fset, files) {
		if !strings.HasPrefix(w, "snapshot_upgrade.go") {
			found = append(found, w)
		}
	}
	assert.Equal(t, []string{
		"wrong.go: n4.last", "wrong.go: n1n2.retries", "wrong.go: muting.until", "wrong.go: n2Release.target",
	}, found)
}

// foreignWrites returns where a field of a part is assigned, or has its address taken, outside that part's methods.
// A part is a struct of a file part_*.go that has methods.
func foreignWrites(fset *token.FileSet, files []*ast.File) (found []string) {
	// Without an importer the types of other packages are unknown, and those errors do not matter here.
	info := &types.Info{Selections: map[*ast.SelectorExpr]*types.Selection{}}
	pkg, _ := (&types.Config{Error: func(error) {}}).Check("upcnx", fset, files, info)

	parts, owners := map[types.Type]bool{}, map[types.Object]string{}
	for _, name := range pkg.Scope().Names() {
		named, ok := pkg.Scope().Lookup(name).Type().(*types.Named)
		if !ok || named.NumMethods() == 0 || !strings.HasPrefix(fset.Position(named.Obj().Pos()).Filename, "part_") {
			continue
		}
		if fields, ok := named.Underlying().(*types.Struct); ok {
			parts[named] = true
			for field := range fields.Fields() {
				owners[field] = named.Obj().Name()
			}
		}
	}

	// check follows an expression such as s.n4.last.discard from its end to the nearest field of a part.
	check := func(e ast.Expr, receiver string, isAddress bool) {
		for sel, ok := e.(*ast.SelectorExpr); ok && info.Selections[sel] != nil; sel, ok = sel.X.(*ast.SelectorExpr) {
			field := info.Selections[sel].Obj()
			if isAddress && parts[field.Type()] {
				return // a part within a part still has only its methods
			}
			if owner := owners[field]; owner != "" {
				if owner != receiver {
					found = append(found, fset.Position(sel.Pos()).Filename+": "+owner+"."+field.Name())
				}
				return
			}
		}
	}
	for _, file := range files {
		for _, decl := range file.Decls {
			var receiver string
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil {
				receiver = strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*")
			}
			ast.Inspect(decl, func(n ast.Node) bool {
				switch n := n.(type) {
				case *ast.AssignStmt:
					for _, e := range n.Lhs {
						check(e, receiver, false)
					}
				case *ast.IncDecStmt:
					check(n.X, receiver, false)
				case *ast.UnaryExpr:
					if n.Op == token.AND {
						check(n.X, receiver, true)
					}
				}
				return true
			})
		}
	}
	return found
}
