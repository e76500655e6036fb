package dashboard

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	views "github.com/grantline/grantline/views/dashboard"
)

// maxRetryPolls is how often Home reloads its alerts after a retry. That is about five minutes.
const maxRetryPolls = 150

// followRetry makes Home show how a retry goes. The parameter "retried" holds the id of the
// grant, or the kind of any other alert.
func (h Handler) followRetry(c echo.Context, page *views.HomePage) error {
	retried := web.Param(c.Request().URL, "retried")
	unsettled := slices.ContainsFunc(page.Troubles, func(a domain.Alert) bool { return string(a.Kind) == retried })
	if strings.HasPrefix(retried, domain.PrefixGrant) {
		grants, err := h.Holdings.GetAll(c.Request().Context(), businessID(c), []string{retried})
		if err != nil {
			return err
		}
		if len(grants) > 0 {
			page.Retried = &grants[0]
			unsettled = grants[0].Awaiting == domain.PartyPlatform
		}
	}
	polls, _ := strconv.Atoi(c.QueryParam("polls"))
	if unsettled && polls < maxRetryPolls {
		page.PollURL = root + "?" + url.Values{"retried": {retried}, "polls": {strconv.Itoa(polls + 1)}}.Encode()
	}
	return nil
}
