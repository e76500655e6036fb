package openapi

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// Schema is the part of JSON Schema that the description uses.
type Schema struct {
	Ref         string     `json:"$ref,omitempty"`
	Type        Types      `json:"type,omitempty"`
	Format      string     `json:"format,omitempty"`
	Description string     `json:"description,omitempty"`
	Enum        []string   `json:"enum,omitempty"`
	Required    []string   `json:"required,omitempty"`
	Properties  Properties `json:"properties,omitempty"`
	// Values is the schema of the fields that Properties does not name.
	Values *Schema   `json:"additionalProperties,omitempty"`
	Items  *Schema   `json:"items,omitempty"`
	AnyOf  []*Schema `json:"anyOf,omitempty"`
}

// Types is the JSON types that a value may have.
type Types []string

// MarshalJSON writes a single type without its list.
func (t Types) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

// Property is one field of an object.
type Property struct {
	Name string
	*Schema
}

// Properties is an object's fields, in the order that a reader should meet them.
type Properties []Property

// MarshalJSON keeps the order.
func (p Properties) MarshalJSON() ([]byte, error) {
	fields := make([]string, len(p))
	for i, property := range p {
		value, err := json.Marshal(property.Schema)
		if err != nil {
			return nil, err
		}
		fields[i] = strconv.Quote(property.Name) + ":" + string(value)
	}
	return []byte("{" + strings.Join(fields, ",") + "}"), nil
}

const refPrefix = "#/components/schemas/"

// RefName is the name of the schema that s refers to, or "".
func (s *Schema) RefName() string { return strings.TrimPrefix(s.Ref, refPrefix) }

func ref(name string) *Schema { return &Schema{Ref: refPrefix + name} }

func typed(name, format string) *Schema { return &Schema{Type: Types{name}, Format: format} }

func oneOf[T ~string](values ...T) *Schema {
	return &Schema{Type: Types{"string"}, Enum: wire.ItemsOf(values, func(v T) string { return string(v) }).Items}
}

func orNull(s *Schema) *Schema {
	if s.allowsNull() {
		return s
	}
	if len(s.Type) == 0 || s.Enum != nil {
		return &Schema{AnyOf: []*Schema{s, typed("null", "")}}
	}
	s.Type = append(s.Type, "null")
	return s
}

// schemas derives schemas from the types of package wire, and keeps them by name.
type schemas map[string]*Schema

// direction says whether a type is in a request or a response. A request requires only the
// fields tagged need. A response has every field that is not omitempty.
type direction bool

const inRequest, inResponse direction = true, false

func (all schemas) of(t reflect.Type, dir direction) *Schema {
	if known := knownType(t); known != nil {
		return known
	}
	switch t.Kind() {
	case reflect.String:
		return typed("string", "")
	case reflect.Bool:
		return typed("boolean", "")
	case reflect.Int32:
		return typed("integer", "int32")
	case reflect.Int, reflect.Int64:
		return typed("integer", "int64")
	case reflect.Pointer:
		return orNull(all.of(t.Elem(), dir))
	case reflect.Slice:
		return &Schema{Type: Types{"array"}, Items: all.of(t.Elem(), dir)}
	case reflect.Map:
		return &Schema{Type: Types{"object"}, Values: all.of(t.Elem(), dir)}
	case reflect.Struct:
	default:
		panic("openapi cannot describe the type " + t.String())
	}

	name := t.Name()
	switch {
	case strings.HasPrefix(name, "Patch["):
		value, _ := t.FieldByName("Value")
		return all.of(value.Type, dir)
	case name == "" || strings.Contains(name, "["):
		return all.object(t, dir)
	case all[name] == nil:
		all[name] = all.object(t, dir)
	}
	return ref(t.Name())
}

func (all schemas) object(t reflect.Type, dir direction) *Schema {
	object := typed("object", "")
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous {
			continue
		}
		needed := field.Tag.Get("need") != ""
		schema := all.field(field, dir)
		if dir == inRequest && !needed && !schema.allowsNull() {
			schema = orNull(schema)
		}
		schema.Description = field.Tag.Get("doc")
		object.Properties = append(object.Properties, Property{Name: name, Schema: schema})
		if needed || (dir == inResponse && options == "") {
			object.Required = append(object.Required, name)
		}
	}
	return object
}

func (all schemas) field(field reflect.StructField, dir direction) *Schema {
	name := field.Tag.Get("schema")
	values := field.Tag.Get("enum")
	switch {
	case name != "" && field.Type.Kind() == reflect.Pointer:
		return orNull(ref(name))
	case name != "":
		return ref(name)
	case values != "":
		return oneOf(strings.Split(values, ",")...)
	default:
		return all.of(field.Type, dir)
	}
}

func (s *Schema) allowsNull() bool {
	return slices.Contains(s.Type, "null") || slices.ContainsFunc(s.AnyOf, (*Schema).allowsNull)
}

// knownType returns the schema of a type whose JSON form does not follow from its Go kind, or nil.
func knownType(t reflect.Type) *Schema {
	switch reflect.Zero(t).Interface().(type) {
	case time.Time, domain.Timestamp, wire.Millis:
		return typed("string", "date-time")
	case json.RawMessage:
		return &Schema{}
	case domain.IntegrationType:
		return oneOf(registry.KnownIntegrations.Types()...)
	case domain.GrantStatus:
		return oneOf(domain.GrantStatuses()...)
	case domain.AccessStatus:
		return oneOf(wire.AccessStatuses()...)
	case domain.Origin:
		return oneOf(wire.Origins()...)
	case domain.Provider:
		names := oneOf(registry.KnownProviders.Names()...).Enum
		return &Schema{
			Type:        Types{"string"},
			Description: "A payment provider, such as " + strings.Join(names, ", ") + ".",
		}
	case domain.KeyStatus:
		return oneOf(wire.KeyStatuses()...)
	case domain.KeyOrigin:
		return oneOf(wire.KeyOrigins()...)
	case domain.Interval:
		return oneOf(domain.Day, domain.Week, domain.Month, domain.Year)
	default:
		return nil
	}
}
