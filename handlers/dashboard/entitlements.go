package dashboard

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

const (
	entitlementsPath = root + "/entitlements"
	entitlementsSize = 50
)

func entitlementPath(c echo.Context) string {
	return entitlementsPath + "/" + c.Param("entitlement_id")
}

// Entitlements shows the list and, on a wide screen, the newest entitlement beside it.
func (h Handler) Entitlements(c echo.Context) error {
	ctx := c.Request().Context()
	page := views.EntitlementsPage{Integrations: h.Integrations, Search: web.Param(c.Request().URL, "q")}
	list, paging, err := web.ListPage(c.Request().URL, entitlementsSize,
		func(p store.Page) ([]domain.Entitlement, error) {
			return h.DB.ListEntitlements(ctx, businessID(c), store.EntitlementFilter{Name: page.Search}, p)
		},
		func(e domain.Entitlement) string { return e.ID })
	if err != nil {
		return err
	}
	page.List, page.OlderURL = list, paging.OlderURL
	if len(list) > 0 {
		page.Open, err = h.openEntitlement(c, &url.URL{Path: entitlementsPath + "/" + list[0].ID}, list[0])
		if err != nil {
			return err
		}
	}
	return h.render(c, http.StatusOK, "Entitlements", views.Entitlements(page))
}

// Entitlement shows one entitlement with its files and grants.
func (h Handler) Entitlement(c echo.Context) error {
	ctx := c.Request().Context()
	entitlement, err := h.entitlement(c)
	if err != nil {
		return err
	}
	page := views.EntitlementsPage{Integrations: h.Integrations, Chosen: true}
	page.List, err = h.DB.ListEntitlements(
		ctx, businessID(c), store.EntitlementFilter{}, store.Page{Limit: entitlementsSize},
	)
	if err != nil {
		return err
	}
	if len(page.List) == entitlementsSize {
		page.OlderURL = entitlementsPath + "?before=" + page.List[entitlementsSize-1].ID
	}
	page.Open, err = h.openEntitlement(c, c.Request().URL, entitlement)
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, entitlement.Name, views.Entitlements(page))
}

func (h Handler) entitlement(c echo.Context) (domain.Entitlement, error) {
	entitlement, err := h.DB.GetEntitlement(c.Request().Context(), businessID(c), c.Param("entitlement_id"))
	return entitlement, store.OrNotFound(err, "entitlement")
}

func (h Handler) openEntitlement(
	c echo.Context, pageURL *url.URL, e domain.Entitlement,
) (_ *views.OpenEntitlement, err error) {
	ctx := c.Request().Context()
	open := &views.OpenEntitlement{Entitlement: e, Kind: h.Integrations.Describe(e.Type)}
	open.Settings = settingsInWords(e, open.Kind)
	if err := h.replaceIDsWithNames(c, e, open.Settings); err != nil {
		return nil, err
	}
	open.Products, err = h.DB.ListProductsAttaching(ctx, e.BusinessID, e.ID)
	if err != nil {
		return nil, err
	}
	open.Grants, err = h.grantList(c, pageURL, e.ID)
	if err != nil {
		return nil, err
	}
	open.Pool, err = h.DB.GetKeyPool(ctx, e.BusinessID, e.ID)
	if err != nil {
		return nil, err
	}
	totals := open.Grants.Totals
	if open.Grants.Search != "" {
		totals, err = h.DB.CountGrants(ctx, e.BusinessID, store.GrantFilter{EntitlementID: e.ID}, h.Now())
		if err != nil {
			return nil, err
		}
	}
	open.LiveGrants = totals.All() - totals[domain.GrantRevoked]
	files, err := h.DB.FilesByEntitlement(ctx, e.BusinessID, []string{e.ID})
	open.Files = files[e.ID]
	return open, err
}

// DeleteEntitlement stops an entitlement from being issued.
func (h Handler) DeleteEntitlement(c echo.Context) error {
	err := h.Catalog.DeleteEntitlement(c.Request().Context(), caller(c), c.Param("entitlement_id"))
	return h.finish(c, err, entitlementsPath, "The entitlement is deleted. Its grants are unaffected.")
}

// DismissEntitlementAlert stops Home from listing an entitlement that has only instructions.
func (h Handler) DismissEntitlementAlert(c echo.Context) error {
	err := h.Catalog.DismissEntitlementAlert(c.Request().Context(), caller(c), c.Param("entitlement_id"))
	return h.finish(c, err, root, "Home no longer lists this entitlement.")
}
