// Package ui is the components that every page is built from. Their looks are
// in static/app.css. None uses an inline style or script, which the pages'
// content security policy forbids.
package ui

import (
	"context"
	"fmt"
	"io"

	"github.com/a-h/templ"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/static"
)

// Tone is the colour of a state. The text beside it must always give the same information.
type Tone string

// The tones.
const (
	Good    Tone = "good"
	Warn    Tone = "warn"
	Bad     Tone = "bad"
	Info    Tone = "info"
	Neutral Tone = "neutral"
)

func (t Tone) icon() string {
	switch t {
	case Good:
		return "circle-check"
	case Warn:
		return "triangle-alert"
	case Bad:
		return "circle-alert"
	default:
		return "info"
	}
}

// GrantTone is the tone of a grant's status.
func GrantTone(status domain.GrantStatus) Tone {
	switch status {
	case domain.GrantDelivered:
		return Good
	case domain.GrantPending:
		return Warn
	case domain.GrantFailed:
		return Bad
	default:
		return Neutral
	}
}

// Flash is a message about what just happened, shown once on the next page.
type Flash struct {
	Tone    Tone
	Message string
}

// Page is what every page has.
type Page struct {
	Title string
	Flash Flash
	// Styles is the path of a further stylesheet, or "".
	Styles string
}

// Icon renders an icon of static/third_party/lucide. Screen readers skip it, so always add text.
func Icon(name string) templ.Component {
	return templ.ComponentFunc(func(_ context.Context, w io.Writer) error {
		shapes, ok := static.Icon(name)
		if !ok {
			return fmt.Errorf("there is no icon named %q", name)
		}
		_, err := io.WriteString(w, `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true">`+shapes+`</svg>`)
		return err
	})
}

// htmxConfig turns off all that needs eval or inline code, keeps pages (and so
// keys) out of the browser's storage, and swaps in a form rejected with 422.
const htmxConfig = `{"allowEval":false,"allowScriptTags":false,"includeIndicatorStyles":false,` +
	`"attributesToSettle":["class"],` +
	`"historyCacheSize":0,"historyRestoreAsHxRequest":false,"reportValidityOfForms":true,"responseHandling":[` +
	`{"code":"204","swap":false},{"code":"[23]..","swap":true},{"code":"422","swap":true},` +
	`{"code":"...","swap":false,"error":true}]}`
