package domain

import "encoding/json"

// Patch is one field of an update: omitted, null, or a value.
type Patch[T any] struct {
	// Given is false when the field was omitted.
	Given bool
	// Value is nil when the field was omitted or null.
	Value *T
}

// Set returns a patch that sets a value.
func Set[T any](value T) Patch[T] { return Patch[T]{Given: true, Value: &value} }

// SetOrClear returns a patch that sets a value, or clears it when value is nil.
func SetOrClear[T any](value *T) Patch[T] { return Patch[T]{Given: true, Value: value} }

// UnmarshalJSON runs only for fields that are present.
func (p *Patch[T]) UnmarshalJSON(data []byte) error {
	p.Given = true
	return json.Unmarshal(data, &p.Value)
}

// Apply updates a field in which null means the zero value.
func (p *Patch[T]) Apply(field *T) {
	switch {
	case p.Value != nil:
		*field = *p.Value
	case p.Given:
		var zero T
		*field = zero
	}
}

// ApplyValue updates a field that cannot be cleared, so null keeps it.
func (p *Patch[T]) ApplyValue(field *T) {
	if p.Value != nil {
		*field = *p.Value
	}
}

// ApplyNullable updates a field that may be nil.
func (p *Patch[T]) ApplyNullable(field **T) {
	if p.Given {
		*field = p.Value
	}
}
