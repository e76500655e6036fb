package dashboard

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// businessHeader is [ui.BusinessFieldName] for a request that the page's script makes.
const businessHeader = "For-Business"

// RequireNamedBusiness refuses a request from a page of another business or mode than the
// login has now. All of a browser's tabs share one login, so any of them can have switched it.
//
// A post that names no business is refused if a browser sent it, since its page is from an
// earlier release and may be such a tab. A program has no other tabs, and is admitted.
func (h Handler) RequireNamedBusiness(c echo.Context) (err error) {
	request := c.Request()
	isPost := request.Method == http.MethodPost
	values := c.QueryParams()
	if isPost {
		values, err = web.PeekForm(c)
		if err != nil {
			return err
		}
	}
	named := cmp.Or(values.Get(ui.BusinessFieldName), request.Header.Get(businessHeader))
	switch {
	case named == businessID(c):
		return nil
	case named == "" && (!isPost || !isFromBrowser(request)):
		return nil
	case named == "" && web.FromScript(c):
		return domain.Refuse(domain.KindConflict, "This page is from before an upgrade. Reload it, and try again.")
	case named == "":
		return h.renderOtherBusiness(c, member(c).Business, values)
	}

	business, err := h.ownBusiness(c, named)
	switch {
	case err != nil:
		return err
	case web.FromScript(c) || !isPost:
		return domain.Refuse(domain.KindConflict,
			"This page is for %s, and another tab has switched to %s. Switch back there, or reload this page.",
			views.BusinessAndMode(business), views.BusinessAndMode(member(c).Business))
	case !values.Has(views.SwitchBackField):
		return h.renderOtherBusiness(c, business, values)
	}
	if err := h.Accounts.Switch(request.Context(), *member(c), business.LiveID, business.Mode); err != nil {
		return err
	}
	// The role may differ there. Yet another tab may also have switched again just now.
	if err := h.RequireMember(c); err != nil {
		return err
	}
	if !c.Response().Committed && businessID(c) != named {
		return h.renderOtherBusiness(c, business, values)
	}
	return nil
}

// isFromBrowser relies on what every browser sends with a post, also over plain HTTP.
func isFromBrowser(request *http.Request) bool {
	return request.Header.Get(echo.HeaderOrigin) != "" && strings.HasPrefix(request.UserAgent(), "Mozilla/")
}

// ownBusiness returns a business or test twin that the user belongs to.
func (h Handler) ownBusiness(c echo.Context, id string) (domain.Business, error) {
	ctx := c.Request().Context()
	business, err := h.DB.GetBusiness(ctx, domain.CleanLine(id, domain.MaxExternalID))
	if err != nil && !store.IsMissing(err) {
		return domain.Business{}, err
	}
	rows, err := h.DB.ListUserBusinesses(ctx, member(c).User.ID)
	if err != nil {
		return domain.Business{}, err
	}
	for _, row := range rows {
		if row.Business.ID == business.LiveID {
			return business, nil
		}
	}
	return domain.Business{}, domain.Refuse(domain.KindForbidden,
		"This page is for a business that you do not belong to, so nothing was done.")
}

// renderOtherBusiness keeps a refused form's values, with a button that sends them to business.
func (h Handler) renderOtherBusiness(c echo.Context, business domain.Business, values url.Values) error {
	page := views.OtherBusinessPage{
		Named: business, Present: member(c).Business, Action: c.Request().URL.RequestURI(), Values: values,
		Multipart: web.IsMultipart(c),
	}
	if page.Multipart {
		// Fields can also follow the file. If the form is cut short, those before the cut are kept.
		form, _ := web.ReadFileForm(c, domain.MaxFileSize, func(*ui.Form, string, io.Reader) error {
			page.HadFile = true
			return nil
		})
		page.Values = form.Values
	}
	page.Values.Del(ui.BusinessFieldName)
	page.Values.Del(views.SwitchBackField)
	return h.render(c, http.StatusConflict, "Nothing was changed", views.OtherBusiness(page))
}
