package dashboard

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

// SearchPage shows what the URL's text finds.
func (h Handler) SearchPage(c echo.Context) error {
	page, err := h.search(c, web.Param(c.Request().URL, "q"))
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Search", views.Search(page))
}

// Search handles the search box, and redirects to the result if there is one exact match. The
// box uses POST because the text may be a license key. The text is put in a URL only when it
// is known to be part of a customer's name or address.
func (h Handler) Search(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	page, err := h.search(c, licensekey.Trim(domain.CleanLine(form.Get("q"), licensekey.MaxLength)))
	if err != nil {
		return err
	}
	exact := slices.DeleteFunc(slices.Clone(page.Matches), func(m domain.SearchResult) bool { return !m.Exact })
	switch {
	case len(exact) == 1:
		return web.Redirect(c, views.MatchURL(exact[0]))
	case len(exact) == 0 && len(page.Customers) > 0:
		return web.Redirect(c, root+"/search?q="+url.QueryEscape(page.Text))
	default:
		return h.render(c, http.StatusOK, "Search", views.Search(page))
	}
}

func (h Handler) search(c echo.Context, text string) (page views.SearchPage, err error) {
	page.Text = text
	if text == "" {
		return page, nil
	}
	ctx := c.Request().Context()
	search := store.Search{Text: text, Providers: h.Providers.Names()}
	search.ExactHash, search.LooseHash = licensekey.Hashes(h.Keyring, text)
	page.Matches, err = h.DB.Find(ctx, businessID(c), search)
	if err != nil {
		return page, err
	}
	page.Customers, err = h.DB.FindCustomers(ctx, businessID(c), text, store.Page{Limit: pageSize + 1})
	page.More = len(page.Customers) > pageSize
	if page.More {
		page.Customers = page.Customers[:pageSize]
	}
	return page, err
}

// searchLimit returns the limit on matches if a search for customers exceeds it, and otherwise 0.
func (h Handler) searchLimit(c echo.Context, text string) (int, error) {
	if text == "" {
		return 0, nil
	}
	tooMany, err := h.DB.MatchesTooMany(c.Request().Context(), businessID(c), text)
	if err != nil {
		return 0, err
	}
	if !tooMany {
		return 0, nil
	}
	return store.MaxMatches, nil
}
