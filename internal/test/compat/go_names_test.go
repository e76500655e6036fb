package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/grantline/grantline/"

func TestReleasedGoNamesKeepTheirSignatures(t *testing.T) {
	t.Parallel()
	checkReleases(t, "go.txt", describeGoNames(publicPackages(t)), compareGoNames)
}

func TestAChangedGoNameIsReported(t *testing.T) {
	const released = `package sample
		func Open(url string) *hidden { return nil }
		type hidden struct{ Count int }
		func (hidden) Close() {}
		type Source interface{ Read() }`
	for name, c := range map[string]struct {
		old, new string
		want     []string
	}{
		"a removed function": {"func Open", "func Connect", []string{"sample.Open is gone"}},
		"a new parameter": {"url string", "url string, size int", []string{
			"sample.Open was func(string) (*<sample.hidden>), and is now func(string, int) (*<sample.hidden>)",
		}},
		"a reachable field": {"Count int", "Count int64", []string{
			"<sample.hidden>.Count was field int, and is now field int64",
		}},
		"a reachable method": {"Close", "Shut", []string{"<sample.hidden>.Close is gone"}},
		"a wider interface": {"Read()", "Read(); Seek()", []string{
			"<sample.Source> was interface of Read, and is now interface of Read, Seek",
		}},
		"a renamed type that callers cannot name": {"hidden", "connection", nil},
		"a renamed type with an alias":            {"type Source", "type Source = Reader\ntype Reader", nil},
		"a renamed parameter":                     {"url", "address", nil},
		"a new field":                             {"Count int", "Count, Size int", nil},
	} {
		t.Run(name, func(t *testing.T) {
			changed := strings.ReplaceAll(released, c.old, c.new)
			wantMessages(t, compareGoNames(describeSource(t, released), describeSource(t, changed)), c.want...)
		})
	}
}

func describeSource(t *testing.T, source string) []entry {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "sample.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	checked, err := new(types.Config).Check(module+"sample", files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return describeGoNames([]*types.Package{checked})
}

// publicPackages loads the packages that another module can import.
func publicPackages(t *testing.T) []*types.Package {
	t.Helper()
	listed, err := packages.Load(&packages.Config{Mode: packages.NeedName}, module+"...")
	if err != nil {
		t.Fatal(err)
	}
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && !strings.Contains(p.PkgPath, "/internal/") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the public packages do not load: %v", err)
	}
	var public []*types.Package
	for _, p := range loaded {
		public = append(public, p.Types)
	}
	slices.SortFunc(public, func(a, b *types.Package) int { return strings.Compare(a.Path(), b.Path()) })
	return public
}

// ownType matches the name of one of this module's types in a record.
var ownType = regexp.MustCompile(`<[\w/]+\.\w+>`)

// compareGoNames lets a type change its name and package, since callers cannot
// name an internal type. It learns each new name from the place where the type
// is first used, which in a record comes before the entries of its members.
func compareGoNames(released, current []entry) []string {
	facts := map[string]string{}
	for _, e := range current {
		facts[e.subject] = e.fact
	}
	newNames := map[string]string{}
	var messages []string
	for _, e := range released {
		subject := e.subject
		if owner := ownType.FindString(subject); owner != "" {
			if newNames[owner] == "" {
				// Every way to this type is broken, and has been reported.
				continue
			}
			subject = strings.Replace(subject, owner, newNames[owner], 1)
		}
		fact, exists := facts[subject]
		switch {
		case !exists:
			messages = append(messages, e.subject+" is gone")
		case !sameSignature(e.fact, fact, newNames):
			messages = append(messages, e.subject+" was "+e.fact+", and is now "+fact)
		}
	}
	return messages
}

// sameSignature adds the types that it meets for the first time to newNames.
func sameSignature(released, current string, newNames map[string]string) bool {
	if ownType.ReplaceAllString(released, "<>") != ownType.ReplaceAllString(current, "<>") {
		return false
	}
	currentTypes := ownType.FindAllString(current, -1)
	for i, old := range ownType.FindAllString(released, -1) {
		if newNames[old] == "" {
			newNames[old] = currentTypes[i]
		}
		if newNames[old] != currentTypes[i] {
			return false
		}
	}
	return true
}
