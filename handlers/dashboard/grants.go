package dashboard

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

func grantPath(c echo.Context) string { return root + "/grants/" + c.Param("grant_id") }

// Grants lists every grant.
func (h Handler) Grants(c echo.Context) error {
	list, err := h.grantList(c, c.Request().URL, "")
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Grants", views.Grants(list))
}

// grantList reads the page of grants that the URL's filters select, of one
// entitlement or of all.
func (h Handler) grantList(c echo.Context, pageURL *url.URL, entitlementID string) (list views.GrantList, err error) {
	ctx := c.Request().Context()
	filter := store.GrantFilter{EntitlementID: entitlementID, Customer: web.Param(pageURL, "q")}
	filter.Status, _ = domain.ParseGrantStatus(web.Param(pageURL, "status"))
	list = views.GrantList{
		Path: pageURL.Path, Here: pageURL.RequestURI(), Status: filter.Status, Search: filter.Customer,
		OfOneEntitlement: entitlementID != "", Integrations: h.Integrations,
	}
	list.Totals, err = h.DB.CountGrants(ctx, businessID(c), filter, h.Now())
	if err != nil {
		return list, err
	}
	list.SearchCut, err = h.searchLimit(c, list.Search)
	if err != nil {
		return list, err
	}
	list.Rows, list.Paging, err = web.ListPage(pageURL, pageSize,
		func(page store.Page) ([]domain.GrantDetails, error) {
			return h.Holdings.List(ctx, businessID(c), filter, page)
		},
		func(grant domain.GrantDetails) string { return grant.ID })
	return list, err
}

// Grant shows one grant with its timeline.
func (h Handler) Grant(c echo.Context) error { return h.renderGrant(c, ui.NewForm()) }

func (h Handler) renderGrant(c echo.Context, keyForm *ui.Form) error {
	ctx := c.Request().Context()
	grant, err := h.Holdings.Get(ctx, businessID(c), c.Param("grant_id"))
	if err != nil {
		return err
	}
	if err := h.Holdings.LoadDevices(ctx, businessID(c), grant); err != nil {
		return err
	}
	order, err := h.order(c, grant.PurchaseID)
	if err != nil {
		return err
	}
	timeline, err := readTimeline(c, grantPath(c), func(page store.Page) ([]domain.TimelineEntry, error) {
		return h.DB.GrantTimeline(ctx, grant.Grant, page)
	})
	if err != nil {
		return err
	}
	if len(keyForm.Problems) > 0 && !grant.AwaitsKey() && (grant.Key == nil || keyForm.Get("key") != "") {
		// The page no longer has the form, so its problem is shown as a message.
		return h.finish(c, keyForm.Err(), grantPath(c), "")
	}
	title := grant.Entitlement.Name + " for " + grant.Customer.Label()
	return h.render(c, web.StatusOf(keyForm), title, views.Grant(views.GrantPage{
		Holding:  grant,
		Kind:     h.Integrations.Describe(grant.Type),
		Order:    order,
		Timeline: timeline,
		Now:      h.Now(),
		KeyForm:  keyForm,
	}))
}

// RevokeGrant withdraws a grant.
func (h Handler) RevokeGrant(c echo.Context) error {
	err := h.Lifecycle.RevokeGrant(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finish(c, err, grantPath(c), "The grant is revoked.")
}

// RestoreGrant lifts the merchant's blocks on a grant.
func (h Handler) RestoreGrant(c echo.Context) error {
	err := h.Lifecycle.RestoreGrant(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finishUnblocking(c, err, "The grant is restored.")
}

// finishUnblocking is [Handler.finish] for lifting a block. It reports it if the grant stays revoked.
func (h Handler) finishUnblocking(c echo.Context, err error, success string) error {
	ctx := c.Request().Context()
	if err == nil {
		var grant domain.Grant
		grant, err = h.DB.GetGrant(ctx, businessID(c), c.Param("grant_id"))
		if grant.Status == domain.GrantRevoked {
			err = domain.Refuse(
				domain.KindConflict,
				"That block is lifted, but the grant stays revoked: %s.",
				words.Reason(grant.Reason),
			)
		}
	}
	return h.finish(c, err, grantPath(c), success)
}

// RetryGrant tries a Failed grant again.
func (h Handler) RetryGrant(c echo.Context) error {
	err := h.Lifecycle.RetryGrant(c.Request().Context(), caller(c), c.Param("grant_id"))
	return h.finish(c, err, grantPath(c), "Delivery is being tried again.")
}
