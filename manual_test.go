package pdusm_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pdusm/pdusm/paging"
	"github.com/pdusm/pdusm/upcnx"
)

var library = []string{"session", "alwayson", "upcnx", "paging", "pfcpmsg", "ngapie", "sbimsg", "driver", "driver/sbihttp", "driver/pfcpudp", "flowtest"}

// read returns the text of the files that a pattern names.
func read(t *testing.T, pattern string) string {
	t.Helper()
	var text strings.Builder
	for _, path := range glob(t, pattern) {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		text.WriteString(strings.ReplaceAll(string(data), "\r\n", "\n"))
	}
	return text.String()
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths, pattern)
	return paths
}

func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	for _, page := range slices.Concat(glob(t, "docs/*.md"), glob(t, "examples/*/README.md"), []string{"README.md"}) {
		prose := regexp.MustCompile("(?s)```.*?```").ReplaceAllString(read(t, page), "")
		for _, link := range captures(`\]\(([^):]+)\)`, prose) {
			path, anchor, _ := strings.Cut(link, "#")
			target := filepath.Join(filepath.Dir(page), path)
			if path == "" {
				target = page
			}
			if assert.FileExists(t, target, page) && anchor != "" {
				assert.Regexp(t, "(?im)^#+ "+strings.ReplaceAll(anchor, "-", "[- ]")+"$", strings.NewReplacer("'", "", ",", "").Replace(read(t, target)), page)
			}
		}
	}
}

func TestEveryLinkToAFunctionLeadsToItsFile(t *testing.T) {
	link := regexp.MustCompile("\\[`(?:\\w+\\.)?(\\w+)`\\]\\(([^)]+\\.go)\\)")
	for _, page := range append(glob(t, "docs/*.md"), "README.md") {
		for _, match := range link.FindAllStringSubmatch(read(t, page), -1) {
			declaration(t, filepath.Join(filepath.Dir(page), match[2]), match[1])
		}
	}
}

func TestTheConformanceTableNamesWhatExists(t *testing.T) {
	rows := captures("(?m)^(\\| `TS .*)$", read(t, "docs/conformance.md"))
	require.Greater(t, len(rows), 100)
	for _, row := range rows {
		cells := strings.Split(row, " | ")
		require.Len(t, cells, 4, row)
		files, tests := captures("`(.*?)`", cells[2]), captures("`(.*?)`", cells[3])
		assert.NotEmpty(t, files, row)
		assert.NotEmpty(t, tests, row)
		for _, file := range files {
			assert.FileExists(t, file)
		}
		for _, test := range tests {
			pkg, name, isGo := strings.Cut(strings.Replace(test, "interop.", "internal/interop.", 1), ".")
			if isGo {
				assert.True(t, strings.Contains(read(t, pkg+"/*_test.go"), "\nfunc "+name+"("), "there is no %s", test)
			} else {
				assert.FileExists(t, "testdata/scenarios/"+test+".txt")
			}
		}
	}
}

func TestEverySettingIsInTheManual(t *testing.T) {
	_, rest, _ := strings.Cut(read(t, "docs/configuration.md"), "## upcnx.Config")
	smf, amf, _ := strings.Cut(rest, "## paging.Config")
	for section, config := range map[string]reflect.Type{
		smf: reflect.TypeFor[upcnx.Config](), amf: reflect.TypeFor[paging.Config](),
	} {
		for _, field := range reflect.VisibleFields(config) {
			assert.True(t, field.Anonymous || strings.Contains(section, "`"+field.Name+"`"), "%v.%s", config, field.Name)
		}
	}
}

func TestEveryActionIsInTheManual(t *testing.T) {
	for pkg, page := range map[string]string{"upcnx": "docs/embedding-smf.md", "paging": "docs/embedding-amf.md"} {
		_, outgoing, _ := strings.Cut(read(t, page), "## What goes out")
		actions := captures(`func \((\w+)\) action\(\)`, read(t, pkg+"/*.go"))
		require.NotEmpty(t, actions)
		for _, name := range actions {
			assert.True(t, strings.Contains(outgoing, "`"+name+"`"), "%s lacks %s", page, name)
		}
	}
}

// The linter passes over methods such as String.
func TestEveryExportedFunctionHasACommentAndEveryPackageAnExample(t *testing.T) {
	for _, pkg := range library {
		assert.True(t, strings.Contains(read(t, pkg+"/example_test.go"), "// Output:"), pkg)
		for _, path := range glob(t, pkg+"/*.go") {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
			require.NoError(t, err)
			for _, decl := range file.Decls {
				if f, ok := decl.(*ast.FuncDecl); ok && !strings.HasSuffix(path, "_test.go") && isAPI(f) {
					assert.NotNil(t, f.Doc, "%s: %s", path, f.Name)
				}
			}
		}
	}
}

func isAPI(f *ast.FuncDecl) bool {
	exported := f.Name.IsExported()
	if f.Recv != nil {
		ast.Inspect(f.Recv.List[0].Type, func(n ast.Node) bool {
			if name, ok := n.(*ast.Ident); ok {
				exported = exported && name.IsExported()
			}
			return true
		})
	}
	return exported
}
