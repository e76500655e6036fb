package ui

import (
	"context"
	"net/http"
	"strings"

	"github.com/a-h/templ"
)

type permitKey struct{}

// WithPermit stores the function that says which requests the reader may make. Components ask
// it, and leave out the forms and links that would be refused.
func WithPermit(ctx context.Context, permits func(method, url string) bool) context.Context {
	return context.WithValue(ctx, permitKey{}, permits)
}

// Limited reports whether there is anything that the reader may not use.
func Limited(ctx context.Context) bool { return ctx.Value(permitKey{}) != nil }

func permitted(ctx context.Context, method, url string) bool {
	permits, limited := ctx.Value(permitKey{}).(func(method, url string) bool)
	return !limited || permits(method, url)
}

// MayOpen reports whether the reader's role can follow a link.
func MayOpen(ctx context.Context, url string) bool { return permitted(ctx, http.MethodGet, url) }

// MayPost reports whether the reader's role can send a form.
func MayPost(ctx context.Context, url string) bool { return permitted(ctx, http.MethodPost, url) }

// Href returns the attributes of a text link whose target may be closed to the
// reader's role. In that case it has no href and reads as plain text. It is not a
// component, because templ drops the spaces around a component in a sentence.
func Href(ctx context.Context, url, class string) templ.Attributes {
	if !MayOpen(ctx, url) {
		return templ.Attributes{"class": strings.TrimSpace(class + " unlinked")}
	}
	attributes := templ.Attributes{"href": string(templ.URL(url))}
	if class != "" {
		attributes["class"] = class
	}
	return attributes
}
