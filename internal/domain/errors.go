package domain

import (
	"errors"
	"fmt"
	"strings"
)

// ErrorKind says what sort of refusal an [Error] is. Handlers map it to a status.
type ErrorKind int

// The kinds of refusal. An error of any other type is internal.
const (
	KindInternal ErrorKind = iota
	KindMalformed
	KindInvalid
	KindUnauthorized
	KindForbidden
	KindNotFound
	KindConflict
	KindGone
	KindTooLarge
	KindThrottled
	KindUnavailable
)

// Error is a refusal. Its message is safe to show to the user or API client.
type Error struct {
	Kind ErrorKind
	// Code is set where an API documents a specific error code.
	Code    string
	Message string
	// Fields holds the problem with each input field, when input is the cause.
	Fields Problems
}

func (e *Error) Error() string { return e.Message }

// WithCode sets the machine-readable code.
func (e *Error) WithCode(code string) *Error {
	e.Code = code
	return e
}

// OnField also reports the message as a problem with the named field.
func (e *Error) OnField(field string) *Error {
	e.Fields.Add(field, "%s", e.Message)
	return e
}

// Refuse builds an [Error] of the given kind.
func Refuse(kind ErrorKind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// NotFound reports that the thing does not exist, or that the caller may not see it.
func NotFound(thing string) *Error {
	return Refuse(KindNotFound, "No such %s was found.", thing)
}

// Invalid reports a problem with a single field.
func Invalid(field, format string, args ...any) error {
	var problems Problems
	problems.Add(field, format, args...)
	return problems.Err()
}

// KindOf returns the kind of the [Error] in err's chain, or [KindInternal].
func KindOf(err error) ErrorKind {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Kind
	}
	return KindInternal
}

// Problem is what is wrong with one field, named as the JSON APIs name it.
type Problem struct {
	Field   string
	Message string
}

// Problems collects what is wrong with an input, so all of it is reported at once.
type Problems []Problem

// Add records a problem, unless the field already has one.
func (p *Problems) Add(field, format string, args ...any) {
	if p.On(field) == "" {
		*p = append(*p, Problem{Field: field, Message: fmt.Sprintf(format, args...)})
	}
}

// Nest records the problems of a nested object under the field that holds it.
func (p *Problems) Nest(field string, nested Problems) {
	for _, problem := range nested {
		p.Add(strings.TrimSuffix(field+"."+problem.Field, "."), "%s", problem.Message)
	}
}

// On returns the problem with a field, or "".
func (p *Problems) On(field string) string {
	for _, problem := range *p {
		if problem.Field == field {
			return problem.Message
		}
	}
	return ""
}

// Err returns nil if there are no problems, or one error that names them all.
func (p *Problems) Err() error {
	if len(*p) == 0 {
		return nil
	}
	parts := make([]string, len(*p))
	for i, problem := range *p {
		parts[i] = strings.TrimPrefix(problem.Field+": "+problem.Message, ": ")
	}
	return &Error{Kind: KindInvalid, Message: strings.Join(parts, " "), Fields: *p}
}
