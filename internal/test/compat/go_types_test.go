package compat

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strings"
)

// typeWalker describes exported names, and then each of the module's types that
// can be reached through them.
type typeWalker struct {
	entries []entry
	// reached holds the types in the order of their first use.
	reached []*types.Named
}

func describeGoNames(public []*types.Package) []entry {
	var w typeWalker
	for _, p := range public {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				w.add(qualifiedName(object), w.object(object))
			}
		}
	}
	// Describing a type can reach more types, so the list grows during the loop.
	for i := 0; i < len(w.reached); i++ {
		w.members(w.reached[i])
	}
	return w.entries
}

func qualifiedName(object types.Object) string {
	return strings.TrimPrefix(object.Pkg().Path(), module) + "." + object.Name()
}

func (w *typeWalker) add(subject, fact string) {
	w.entries = append(w.entries, entry{subject, fact})
}

func (w *typeWalker) object(object types.Object) string {
	switch object := object.(type) {
	case *types.Const:
		return "const " + w.text(object.Type()) + " = " + object.Val().ExactString()
	case *types.Var:
		return "var " + w.text(object.Type())
	case *types.TypeName:
		return "type " + w.text(object.Type())
	default:
		return w.text(object.Type())
	}
}

// members describes a type with its exported fields and methods, promoted ones included.
func (w *typeWalker) members(named *types.Named) {
	owner := w.text(named)
	w.add(owner, w.shape(named))
	for _, name := range fieldNames(named, nil) {
		found, path, _ := types.LookupFieldOrMethod(named, true, nil, name)
		if field, ok := found.(*types.Var); ok {
			w.add(owner+"."+name, "field "+w.text(field.Type())+jsonName(named, path))
		}
	}

	onValue := types.NewMethodSet(named)
	all := types.NewMethodSet(types.NewPointer(named))
	if types.IsInterface(named) {
		all = onValue
	}
	for selection := range all.Methods() {
		method := selection.Obj()
		if !method.Exported() {
			continue
		}
		kind := "method "
		if onValue.Lookup(nil, method.Name()) == nil {
			kind = "pointer method "
		}
		w.add(owner+"."+method.Name(), kind+w.text(method.Type()))
	}
}

func (w *typeWalker) shape(named *types.Named) string {
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		return "struct"
	case *types.Interface:
		if strings.Contains(named.Obj().Pkg().Path(), "/internal/") {
			return "interface"
		}
		// Callers may implement a public interface, so it cannot gain a method.
		var names []string
		for method := range underlying.Methods() {
			names = append(names, method.Name())
		}
		return "interface of " + strings.Join(names, ", ")
	default:
		return w.text(underlying)
	}
}

// structOf returns the struct that t is or points to, or nil.
func structOf(t types.Type) *types.Struct {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	fields, _ := t.Underlying().(*types.Struct)
	return fields
}

// fieldNames appends the exported field names of t, and of the structs that it embeds, to names.
func fieldNames(t types.Type, names []string) []string {
	fields := structOf(t)
	if fields == nil {
		return names
	}
	for field := range fields.Fields() {
		if field.Exported() && !slices.Contains(names, field.Name()) {
			names = append(names, field.Name())
		}
		if field.Embedded() {
			names = fieldNames(field.Type(), names)
		}
	}
	return names
}

// jsonName describes the JSON name of the field at path, or is empty if it has no tag.
func jsonName(t types.Type, path []int) string {
	var tag string
	for _, i := range path {
		tag = structOf(t).Tag(i)
		t = structOf(t).Field(i).Type()
	}
	name, _, _ := strings.Cut(reflect.StructTag(tag).Get("json"), ",")
	if name == "" {
		return ""
	}
	return ", in JSON " + name
}

// text writes a type without parameter names or aliases, which callers do not depend on.
func (w *typeWalker) text(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return w.namedText(t)
	case *types.Pointer:
		return "*" + w.text(t.Elem())
	case *types.Slice:
		return "[]" + w.text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), w.text(t.Elem()))
	case *types.Map:
		return "map[" + w.text(t.Key()) + "]" + w.text(t.Elem())
	case *types.Chan:
		return fmt.Sprintf("chan(%d) %s", t.Dir(), w.text(t.Elem()))
	case *types.TypeParam:
		return fmt.Sprintf("T%d", t.Index())
	case *types.Signature:
		return w.signatureText(t)
	case *types.Struct:
		var fields []string
		for field := range t.Fields() {
			fields = append(fields, field.Name()+" "+w.text(field.Type()))
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	default:
		return strings.ReplaceAll(t.String(), "interface{}", "any")
	}
}

func (w *typeWalker) namedText(t *types.Named) string {
	object := t.Obj()
	if object.Pkg() == nil {
		return object.Name()
	}
	name := qualifiedName(object)
	if strings.HasPrefix(object.Pkg().Path(), module) {
		name = "<" + name + ">"
		if !slices.Contains(w.reached, t.Origin()) {
			w.reached = append(w.reached, t.Origin())
		}
	}
	var arguments []string
	for argument := range t.TypeArgs().Types() {
		arguments = append(arguments, w.text(argument))
	}
	if len(arguments) > 0 {
		name += "[" + strings.Join(arguments, ", ") + "]"
	}
	return name
}

func (w *typeWalker) signatureText(t *types.Signature) string {
	text := "func"
	for parameter := range t.TypeParams().TypeParams() {
		text += "[" + w.text(parameter.Constraint()) + "]"
	}
	text += "(" + w.tupleText(t.Params())
	if t.Variadic() {
		text += "..."
	}
	text += ")"
	if t.Results().Len() > 0 {
		text += " (" + w.tupleText(t.Results()) + ")"
	}
	return text
}

func (w *typeWalker) tupleText(tuple *types.Tuple) string {
	var parts []string
	for variable := range tuple.Variables() {
		parts = append(parts, w.text(variable.Type()))
	}
	return strings.Join(parts, ", ")
}
