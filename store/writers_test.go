package store_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var ledgerWrite = regexp.MustCompile(`(?i)\b(INSERT INTO|UPDATE|DELETE FROM)\s+(purchases|access|grants|license_keys)\b`)

// The linter lets only package lifecycle call the methods that its settings
// name. This test finds the methods that belong on that list from their SQL.
func TestTheLinterKnowsEveryWriterOfPurchasesAccessGrantsAndKeys(t *testing.T) {
	t.Parallel()
	settings, err := os.ReadFile("../.golangci.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var forbidden []string
	for _, match := range regexp.MustCompile(`- pattern: (\S+)`).FindAllSubmatch(settings, -1) {
		forbidden = append(forbidden, string(match[1]))
	}
	isForbidden := regexp.MustCompile(strings.Join(forbidden, "|"))

	writers := findWriters(t)
	if !slices.Contains(writers, "SaveGrants") || !slices.Contains(writers, "WriteLedger") {
		t.Fatalf("the search missed a direct or an indirect writer: %v", writers)
	}
	for _, name := range writers {
		if token.IsExported(name) && !isForbidden.MatchString("tx."+name) {
			t.Errorf("%s writes rows of the lifecycle, so add it to forbidigo in .golangci.yaml", name)
		}
	}
}

// findWriters lists the declarations that hold such SQL, or use one that does.
func findWriters(t *testing.T) []string {
	t.Helper()
	declarations := declarationsByName(t)
	var writers []string
	for found := true; found; {
		found = false
		for name, nodes := range declarations {
			if !slices.Contains(writers, name) && writes(nodes, writers) {
				writers = append(writers, name)
				found = true
			}
		}
	}
	return writers
}

func writes(declarations []ast.Node, writers []string) bool {
	for _, declaration := range declarations {
		for node := range ast.Preorder(declaration) {
			if literal, ok := node.(*ast.BasicLit); ok && ledgerWrite.MatchString(literal.Value) {
				return true
			}
			if name, ok := node.(*ast.Ident); ok && slices.Contains(writers, name.Name) {
				return true
			}
		}
	}
	return false
}

// declarationsByName returns this package's functions, methods and constants.
func declarationsByName(t *testing.T) map[string][]ast.Node {
	t.Helper()
	paths, _ := filepath.Glob("*.go")
	declarations := map[string][]ast.Node{}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			switch node := node.(type) {
			case *ast.FuncDecl:
				declarations[node.Name.Name] = append(declarations[node.Name.Name], node)
			case *ast.ValueSpec:
				declarations[node.Names[0].Name] = append(declarations[node.Names[0].Name], node)
			}
		}
	}
	return declarations
}
