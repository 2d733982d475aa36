package pdusm_test

import (
	"errors"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Go hides no field from the rest of its package, so this test does it for the parts.
func TestOnlyAPartsOwnMethodsWriteItsFields(t *testing.T) {
	for _, c := range []struct {
		dir, trespass string
		want          []string
	}{{
		dir: "upcnx",
		trespass: `package upcnx
			func (s *step) wrong() { s.n4.last.discard = true; s.an.release.command.retries++; _ = &s.muting.until }
			func (a *anResources) wrong() { a.release.target = 0 }`,
		want: []string{"wrong.go: n4.last", "wrong.go: n1n2.retries", "wrong.go: muting.until", "wrong.go: n2Release.target"},
	}, {
		dir: "paging",
		trespass: `package paging
			func (s *step) wrong(sc *sessionContext) {
				sc.an.on(0).unansweredSetups++; sc.Access = 0; sc.updates.queue[0].isObsolete = true
				*s.hostProcedures.registrationUntil.on(0) = 0; sc.move = accessChange{}
				for each := range s.sessions.all() { each.wantsReport = true }
			}`,
		want: []string{
			"wrong.go: anResources.unansweredSetups", "wrong.go: sessionContext.Session", "wrong.go: smfUpdates.queue",
			"wrong.go: hostProcedures.registrationUntil", "wrong.go: sessionContext.move", "wrong.go: sessionContext.wantsReport",
		},
	}} {
		pkg, err := build.ImportDir(c.dir, 0)
		require.NoError(t, err)
		sources := map[string]string{"wrong.go": c.trespass}
		for _, name := range pkg.GoFiles {
			sources[name] = read(t, filepath.Join(c.dir, name))
		}
		fset := token.NewFileSet()
		var files []*ast.File
		for name, text := range sources {
			file, err := parser.ParseFile(fset, name, text, 0)
			require.NoError(t, err)
			files = append(files, file)
		}

		found := slices.DeleteFunc(foreignWrites(fset, files), func(write string) bool {
			return strings.HasPrefix(write, "snapshot_upgrade.go") // it puts the parts together
		})
		assert.Equal(t, c.want, found)
	}
}

// foreignWrites returns where a field of a part is assigned, or has its address taken, outside that part's methods.
// A part is a struct of a file part_*.go that has methods.
func foreignWrites(fset *token.FileSet, files []*ast.File) (found []string) {
	// Only the packages of iterators are imported. The types of the others are unknown, which does not matter here.
	info := &types.Info{Selections: map[*ast.SelectorExpr]*types.Selection{}}
	config := types.Config{Importer: iteratorsOnly{importer.ForCompiler(fset, "source", nil)}, Error: func(error) {}}
	pkg, _ := config.Check("machine", fset, files, info)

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
		for ; e != nil; e = operand(e) {
			sel, _ := e.(*ast.SelectorExpr)
			selection := info.Selections[sel]
			if selection == nil || selection.Kind() != types.FieldVal {
				continue
			}
			if isAddress && parts[selection.Type()] {
				return // a part within a part still has only its methods
			}
			for _, field := range slices.Backward(fieldsOf(selection)) {
				if owner := owners[field]; owner != "" {
					if owner != receiver {
						found = append(found, fset.Position(sel.Pos()).Filename+": "+owner+"."+field.Name())
					}
					return
				}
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

// operand returns the expression that e takes a piece of, or nil.
func operand(e ast.Expr) ast.Expr {
	switch e := e.(type) {
	case *ast.SelectorExpr:
		return e.X
	case *ast.IndexExpr:
		return e.X
	case *ast.StarExpr:
		return e.X
	case *ast.CallExpr:
		return e.Fun
	}
	return nil
}

// fieldsOf returns the embedded fields that a selection passes through, and last the one that it names.
func fieldsOf(selection *types.Selection) (fields []*types.Var) {
	holder := selection.Recv()
	for _, i := range selection.Index() {
		if pointer, ok := holder.(*types.Pointer); ok {
			holder = pointer.Elem()
		}
		field := holder.Underlying().(*types.Struct).Field(i)
		fields, holder = append(fields, field), field.Type()
	}
	return fields
}

type iteratorsOnly struct{ types.Importer }

func (s iteratorsOnly) Import(path string) (*types.Package, error) {
	if path != "iter" && path != "slices" {
		return nil, errors.ErrUnsupported
	}
	return s.Importer.Import(path)
}
