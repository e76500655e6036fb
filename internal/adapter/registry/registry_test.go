package registry_test

import (
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/static"
)

func folders[Member any](members []Member) (names []string) {
	for _, member := range members {
		names = append(names, path.Base(reflect.Indirect(reflect.ValueOf(member)).Type().PkgPath()))
	}
	return names
}

func TestEveryFolderIsRegistered(t *testing.T) {
	for parent, registered := range map[string][]string{
		"integration": folders(registry.KnownIntegrations),
		"provider":    folders(registry.KnownProviders),
	} {
		entries, err := os.ReadDir(filepath.Join("..", parent))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			if entry.IsDir() && entry.Name() != "testdata" && !slices.Contains(registered, entry.Name()) {
				t.Errorf("internal/adapter/%s/%s has no line in this package", parent, entry.Name())
			}
		}
	}
}

func TestIntegrationsDescribeThemselves(t *testing.T) {
	for _, adapter := range registry.KnownIntegrations {
		kind := adapter.Describe()
		if _, ok := static.Icon(kind.Icon); !ok {
			t.Errorf("%s: there is no icon %q", kind.Type, kind.Icon)
		}
		if kind.Label == "" || kind.Summary == "" || kind.OnRevoke == "" || kind.Config == nil {
			t.Fatalf("%s needs a Label, a Summary, an OnRevoke and a Config", kind.Type)
		}
		for _, field := range kind.Fields {
			if !holds(kind, field.Name) {
				t.Errorf("%s: the form has %s, which its Config lacks", kind.Type, field.Name)
			}
		}
	}
}

func holds(kind integration.Description, name string) bool {
	return slices.ContainsFunc(reflect.VisibleFields(reflect.TypeOf(kind.Config)),
		func(field reflect.StructField) bool {
			return strings.Split(field.Tag.Get("json"), ",")[0] == name
		})
}
