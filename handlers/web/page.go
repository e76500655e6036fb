package web

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/ui"
)

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
	"font-src 'self'; " +
	"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// Render sends a page. It renders into a buffer first, so a failure gives an error page and
// not half a page.
func Render(c echo.Context, status int, page templ.Component) error {
	var html bytes.Buffer
	// An error page may be rendered after the request's deadline, and templ refuses a cancelled context.
	ctx := context.WithoutCancel(c.Request().Context())
	if err := page.Render(ctx, &html); err != nil {
		return fmt.Errorf("render the page: %w", err)
	}
	header := c.Response().Header()
	header.Set(echo.HeaderContentSecurityPolicy, contentSecurityPolicy)
	header.Set(echo.HeaderReferrerPolicy, "same-origin")
	return c.HTMLBlob(status, html.Bytes())
}

// StatusOf is the status of a page that shows a form: 422 if it was rejected.
func StatusOf(form *ui.Form) int {
	if len(form.Problems) > 0 {
		return http.StatusUnprocessableEntity
	}
	return http.StatusOK
}

// FromScript reports whether htmx or the page's script made the request. Both
// ask for whole pages and pick what they need, so only redirects and errors differ.
func FromScript(c echo.Context) bool { return c.Request().Header.Get("HX-Request") == "true" }

// Redirect sends the browser to another page.
func Redirect(c echo.Context, target string) error {
	if FromScript(c) {
		c.Response().Header().Set("HX-Redirect", target)
		return c.NoContent(http.StatusOK)
	}
	return c.Redirect(http.StatusSeeOther, target)
}

// ReadForm returns the posted form.
func ReadForm(c echo.Context) (*ui.Form, error) {
	request := c.Request()
	request.Body = http.MaxBytesReader(c.Response().Writer, request.Body, MaxBodySize)
	if err := request.ParseForm(); err != nil {
		return nil, readError(err, MaxBodySize)
	}
	return &ui.Form{Values: request.PostForm}, nil
}

// Param returns a parameter of a page's URL as text that is safe to search for.
func Param(pageURL *url.URL, name string) string {
	return domain.CleanLine(pageURL.Query().Get(name), domain.MaxName)
}

// ListPage reads one page of a list that runs from newest to oldest, by the
// "before" parameter of the URL that shows it, and returns the links to its neighbours.
func ListPage[Row any](
	pageURL *url.URL, size int, list func(store.Page) ([]Row, error), idOf func(Row) string,
) ([]Row, ui.Paging, error) {
	before := Param(pageURL, "before")
	rows, err := list(store.Page{Limit: size + 1, Before: before})
	link := func(before string) string {
		query := pageURL.Query()
		query.Set("before", before)
		if before == "" {
			query.Del("before")
		}
		return (&url.URL{Path: pageURL.Path, RawQuery: query.Encode()}).String()
	}
	var paging ui.Paging
	if before != "" {
		paging.NewestURL = link("")
	}
	if len(rows) > size {
		rows = rows[:size]
		paging.OlderURL = link(idOf(rows[size-1]))
	}
	return rows, paging, err
}

// Within returns target if it is a path under root, and otherwise fallback. This prevents an
// open redirect through a "back" parameter.
func Within(root, target, fallback string) string {
	parsed, err := url.Parse(target)
	if err != nil || !strings.HasPrefix(target, root) || strings.Contains(parsed.Path, "..") ||
		strings.Contains(target, `\`) {
		return fallback
	}
	return target
}
