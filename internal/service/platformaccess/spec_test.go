package platformaccess_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
)

func readSpec(t *testing.T, name string) []byte {
	shared := os.Getenv("GRANTLINE_TEST_SHARED")
	if shared == "" {
		t.Skip("GRANTLINE_TEST_SHARED does not name the folder of API descriptions")
	}
	spec, err := os.ReadFile(filepath.Join(shared, "specs", name))
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// traffic makes every kind of call that the adapter has, and returns them with their answers.
func (s *shop) traffic(configs ...string) []sim.Call {
	s.Merchant().Open("/dashboard/entitlements/new?type=" + string(s.kind))
	var subs []subscription
	for i, who := range []string{sim.Ada, sim.Ben} {
		subs = append(subs, s.subscribeAs(who+"@example.com", configs[i%len(configs)]).accept(who))
	}
	s.reconcile()
	for _, sub := range subs {
		sub.become("cancelled")
	}
	subs[0].become("active")
	if s.kind == domain.TypeTelegram {
		subs[0].accept(sim.Ben)
		s.startBot(sim.Ada, "")
	}
	return s.edge.Calls()
}

func TestDiscordTrafficMatchesItsOpenAPIDescription(t *testing.T) {
	spec := readSpec(t, "discord-openapi.json")
	s := openShop(t, domain.TypeDiscord)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(spec))
	s.Must(err)
	compiler := jsonschema.NewCompiler()
	s.Must(compiler.AddResource("spec.json", document))
	check := func(pointer string, body []byte) {
		schema, err := compiler.Compile("spec.json#" + pointer + "/content/application~1json/schema")
		s.Must(err)
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
		s.Must(err)
		if err := schema.Validate(value); err != nil {
			t.Errorf("%s: %v", pointer, err)
		}
	}

	routes := map[string]bool{}
	for _, call := range s.traffic(s.usual(), role("", "")) {
		_, route, described := strings.Cut(call.Route, " /api/v10")
		if !described {
			continue
		}
		routes[call.Route] = true
		method := strings.ToLower(call.Method)
		operation := "/paths/" + strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D").Replace(route) + "/" + method
		if len(call.Request) > 0 {
			check(operation+"/requestBody", call.Request)
		}
		switch {
		case call.Status >= 400:
			check("/components/responses/ClientErrorResponse", call.Response)
		case call.Response != nil:
			check(fmt.Sprint(operation, "/responses/", call.Status), call.Response)
		case !gjson.GetBytes(spec, "paths").Map()[route].Get(fmt.Sprint(method, ".responses.", call.Status)).Exists():
			t.Errorf("%s cannot answer %d", call.Route, call.Status)
		}
	}
	if len(routes) != 9 {
		t.Errorf("%d routes were checked, want all 9", len(routes))
	}
}

type telegramEntry struct {
	Returns, Subtypes []string
	Fields            []struct {
		Name     string
		Types    []string
		Required bool
	}
}

type telegramSpec struct{ Methods, Types map[string]telegramEntry }

// mismatch says why a value is of none of the types, or "".
func (spec telegramSpec) mismatch(value gjson.Result, types ...string) (why string) {
	for _, name := range types {
		element, isArray := strings.CutPrefix(name, "Array of ")
		entry, isObject := spec.Types[name]
		switch why = ""; {
		case isArray && value.IsArray():
			for _, item := range value.Array() {
				why += spec.mismatch(item, element)
			}
		case len(entry.Subtypes) > 0:
			// The status names the subtype.
			named := map[string]string{"creator": "Owner", "administrator": "Administrator", "member": "Member",
				"left": "Left", "kicked": "Banned"}
			why = spec.mismatch(value, name+named[value.Get("status").Str])
		case isObject && value.IsObject():
			why = spec.fieldMismatch(value, entry)
		case name == "Integer" && value.Type == gjson.Number, name == "String" &&
			value.Type == gjson.String, name == "Boolean" && value.IsBool():
		default:
			why = value.Raw + " is no " + name + ". "
		}
		if why == "" {
			break
		}
	}
	return why
}

func (spec telegramSpec) fieldMismatch(value gjson.Result, entry telegramEntry) (why string) {
	given := value.Map()
	for _, field := range entry.Fields {
		if inner, ok := given[field.Name]; ok {
			why += spec.mismatch(inner, field.Types...)
		} else if field.Required {
			why += field.Name + " is missing. "
		}
		delete(given, field.Name)
	}
	for name := range given {
		why += name + " is unknown. "
	}
	return why
}

func TestTelegramTrafficMatchesItsDescription(t *testing.T) {
	text := readSpec(t, "telegram-bot-api.json")
	s := openShop(t, domain.TypeTelegram)
	var spec telegramSpec
	s.Must(json.Unmarshal(text, &spec))
	var methods []string
	for _, call := range s.traffic(s.usual()) {
		name := path.Base(call.Path)
		methods = append(methods, name)
		why := spec.fieldMismatch(gjson.ParseBytes(call.Request), spec.Methods[name])
		if call.Status < 400 {
			why += spec.mismatch(gjson.GetBytes(call.Response, "result"), spec.Methods[name].Returns...)
		}
		if why != "" || spec.Methods[name].Returns == nil {
			t.Errorf("%s does not match: %s", name, why)
		}
	}
	slices.Sort(methods)
	methods = slices.Compact(methods)
	if len(methods) != 12 {
		t.Errorf("only these were checked: %v", methods)
	}
}
