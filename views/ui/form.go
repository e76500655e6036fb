package ui

import (
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/a-h/templ"

	"github.com/grantline/grantline/internal/domain"
)

// Form holds submitted values and their problems. Each control has the name that the use
// case's errors give to its field, so that a problem is shown beside its control.
type Form struct {
	url.Values
	Problems domain.Problems
	// shown holds the fields whose problem has been rendered.
	shown []string
}

// NewForm returns a form filled with pairs of a name and a value.
func NewForm(pairs ...string) *Form {
	form := &Form{Values: url.Values{}}
	for i := 0; i+1 < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return form
}

// Text returns a value without the space around it, and with plain line ends.
func (f *Form) Text(name string) string {
	return strings.TrimSpace(strings.ReplaceAll(f.Get(name), "\r\n", "\n"))
}

// Number returns an optional whole number, and notes a problem if it is not one.
func (f *Form) Number(name string) *int32 {
	if f.Text(name) == "" {
		return nil
	}
	number, err := strconv.ParseInt(f.Text(name), 10, 32)
	switch {
	case errors.Is(err, strconv.ErrRange):
		f.Problems.Add(name, "This number is too large.")
	case err != nil:
		f.Problems.Add(name, "Enter a whole number, such as 3.")
	default:
		return new(int32(number))
	}
	return nil
}

// SetNumber fills in an optional whole number.
func (f *Form) SetNumber(name string, number *int32) {
	if number != nil {
		f.Set(name, strconv.Itoa(int(*number)))
	}
}

// EndOfDay returns the last second, in UTC, of an optional date, and notes a
// problem if it is not one.
func (f *Form) EndOfDay(name string) *time.Time {
	if f.Text(name) == "" {
		return nil
	}
	day, err := time.Parse(time.DateOnly, f.Text(name))
	if err != nil {
		f.Problems.Add(name, "Enter a date, such as 2030-12-31.")
		return nil
	}
	return new(day.Add(24*time.Hour - time.Second))
}

// Err is the problems noted while reading the form, or nil.
func (f *Form) Err() error { return f.Problems.Err() }

// Rejects reports whether err is something that the user can correct in the form. If so, it
// adds the error's problems to the form, so that the form can be shown again.
func (f *Form) Rejects(err error) bool {
	refusal, ok := errors.AsType[*domain.Error](err)
	correctable := []domain.ErrorKind{
		domain.KindInvalid,
		domain.KindMalformed,
		domain.KindConflict,
		domain.KindThrottled,
	}
	if !ok || !slices.Contains(correctable, refusal.Kind) {
		return false
	}
	if len(refusal.Fields) == 0 {
		f.Problems.Add("", "%s", refusal.Message)
	}
	for _, problem := range refusal.Fields {
		f.Problems.Add(problem.Field, "%s", problem.Message)
	}
	return true
}

func (f *Form) takeProblem(name string) string {
	f.shown = append(f.shown, name)
	return f.Problems.On(name)
}

// Field describes a control.
type Field struct {
	Name  string
	Label string
	Hint  string
	// Type is the input's type. A password is never filled in again.
	Type        string
	Placeholder string
	Optional    bool
	// Class may be "short" or "mono".
	Class string
	// Attrs are further attributes of the control.
	Attrs templ.Attributes
}

func (f Field) id() string { return "field-" + strings.ReplaceAll(f.Name, ".", "-") }

// inputType makes an address a text input. From an input of type email, Chromium posts
// straße.example as strasse.example, which is another domain.
func (f Field) inputType() string {
	if f.Type == "" || f.Type == "email" {
		return "text"
	}
	return f.Type
}

// attributes ties a control to its label, hint and problem.
func (f Field) attributes(form *Form) templ.Attributes {
	attrs := templ.Attributes{"id": f.id(), "name": f.Name, "required": !f.Optional, "dir": "auto"}
	if f.Type == "email" {
		attrs["inputmode"] = "email"
		attrs["autocapitalize"] = "none"
		attrs["autocorrect"] = "off"
		attrs["spellcheck"] = "false"
	}
	var describedBy []string
	if form.Problems.On(f.Name) != "" {
		attrs["aria-invalid"], describedBy = "true", append(describedBy, f.id()+"-problem")
	}
	if f.Hint != "" {
		describedBy = append(describedBy, f.id()+"-hint")
	}
	for name, value := range map[string]string{
		"aria-describedby": strings.Join(describedBy, " "),
		"placeholder":      f.Placeholder,
		"class":            f.Class,
	} {
		if value != "" {
			attrs[name] = value
		}
	}
	for name, value := range f.Attrs {
		attrs[name] = value
	}
	return attrs
}

// Number is a field for an optional whole number. unset is the placeholder that says what
// empty means. It is a text input, so that invalid text is kept and shown with its problem.
func Number(name, label, unset, hint string) Field {
	return Field{
		Name: name, Label: label, Hint: hint, Placeholder: unset, Optional: true, Class: "short",
		Attrs: templ.Attributes{"inputmode": "numeric", "autocomplete": "off"},
	}
}

// Option is one value of a select, or of a group of radio buttons or checkboxes.
type Option struct {
	Value string
	Label string
	Hint  string
}
