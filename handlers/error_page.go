package handlers

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	portalviews "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/ui"
)

// isPage reports whether the path belongs to the HTML pages and not to an API.
func isPage(c echo.Context) bool {
	first, _, _ := strings.Cut(strings.TrimPrefix(c.Request().URL.Path, "/"), "/")
	return first == "dashboard" || first == "portal" || first == "files" || first == "oauth"
}

var errorHeadings = map[int]string{
	http.StatusForbidden:           "That is not allowed",
	http.StatusNotFound:            "Not found",
	http.StatusMethodNotAllowed:    "Not found",
	http.StatusGone:                "No longer available",
	http.StatusTooManyRequests:     "Too many attempts",
	http.StatusInternalServerError: "Something went wrong",
	http.StatusServiceUnavailable:  "Back in a moment",
}

// writeErrorPage renders the error with a link to continue. A request from the page's script
// gets only the message, which the script shows as a toast.
func writeErrorPage(c echo.Context, status int, refusal *domain.Error) error {
	if web.FromScript(c) {
		return c.String(status, web.InWords(refusal))
	}
	request := c.Request()
	next, requestID := ui.Link{Label: "Go to your purchases", URL: "/portal"}, ""
	id := c.Param("business_id")
	switch {
	case status >= http.StatusInternalServerError && request.Method == http.MethodGet:
		next = ui.Link{Label: "Try again", URL: request.URL.RequestURI()}
	case strings.HasPrefix(request.URL.Path, "/dashboard"):
		next = ui.Link{Label: "Go to the dashboard", URL: "/dashboard"}
	case id != "" && request.URL.Path != links.PortalPath(id):
		next.URL = links.PortalPath(id)
	}
	if status == http.StatusInternalServerError {
		requestID = web.RequestID(c)
	}
	heading, known := errorHeadings[status]
	if !known {
		heading = "That did not work"
	}
	if shell, inPortal := portal.ErrorShell(c, heading); inPortal {
		return web.Render(c, status, portalviews.Error(shell, heading, web.InWords(refusal), requestID, next))
	}
	return web.Render(c, status, ui.ErrorPage(heading, web.InWords(refusal), requestID, next))
}
