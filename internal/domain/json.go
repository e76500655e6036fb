package domain

import (
	"encoding/json"
	"errors"
	"reflect"
	"time"
)

// DecodeJSON fills target from data, and reports a value of the wrong type as a problem
// with its field. Unknown fields are ignored.
func DecodeJSON(data []byte, target any) Problems {
	err := json.Unmarshal(data, target)
	if err == nil {
		return nil
	}
	var problems Problems
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		problems.Add(mismatch.Field, "Expected %s, not %s.", describeType(mismatch.Type), CleanLine(mismatch.Value, 60))
	} else {
		problems.Add("", "This is not valid JSON: %v.", err)
	}
	return problems
}

func describeType(t reflect.Type) string {
	if t == reflect.TypeFor[Timestamp]() {
		return "an RFC 3339 time such as 2026-01-31T12:00:00Z"
	}
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Int32:
		return "a whole number up to 2147483647"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Slice:
		return "an array"
	default:
		return "an object"
	}
}

// Timestamp is a time in a request. Unlike time.Time, a bad one is reported
// with the name of its field.
type Timestamp time.Time

// UnmarshalJSON accepts RFC 3339.
func (t *Timestamp) UnmarshalJSON(data []byte) error {
	var parsed time.Time
	if err := parsed.UnmarshalJSON(data); err != nil || parsed.UTC().Year() < 1 || parsed.UTC().Year() > 9999 {
		return &json.UnmarshalTypeError{Value: string(data), Type: reflect.TypeFor[Timestamp]()}
	}
	*t = Timestamp(Instant(parsed))
	return nil
}

// Time returns nil for a timestamp that was not given.
func (t *Timestamp) Time() *time.Time {
	if t == nil {
		return nil
	}
	return new(time.Time(*t))
}
