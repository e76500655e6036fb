package dashboard

import (
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

const bulkPath = root + "/bulk"

// bulkKinds returns the kinds that the member may see. Applying a product belongs to the
// catalogue, which is for owners only.
func bulkKinds(c echo.Context) []domain.BulkKind {
	if member(c).Role == domain.RoleOwner {
		return []domain.BulkKind{domain.BulkRetry, domain.BulkRevoke, domain.BulkApply}
	}
	return []domain.BulkKind{domain.BulkRetry, domain.BulkRevoke}
}

// CountProductHolders shows whom applying a product would change.
func (h Handler) CountProductHolders(c echo.Context) error {
	id, err := h.Lifecycle.CountProductHolders(c.Request().Context(), caller(c), c.Param("product_id"))
	return h.showCount(c, id, err)
}

// CountSelection shows how many of the ticked grants, or of all that match, can be retried or revoked.
func (h Handler) CountSelection(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	selection := store.GrantSelection{IDs: store.NotNil(form.Values["grant_ids"])}
	if form.Get("scope") == "all" {
		selection = store.GrantSelection{
			GrantFilter: store.GrantFilter{EntitlementID: form.Text("entitlement_id"), Customer: form.Text("q")},
		}
		selection.Status, _ = domain.ParseGrantStatus(form.Text("status"))
	}
	id, err := h.Lifecycle.CountGrants(c.Request().Context(), caller(c), domain.BulkKind(form.Get("kind")), selection)
	return h.showCount(c, id, err)
}

func (h Handler) showCount(c echo.Context, id string, err error) error {
	if err != nil {
		return h.finish(c, err, root+"/grants", "")
	}
	web.Audit(c).About(id)
	return web.Redirect(c, bulkPath+"/"+id)
}

// BulkActions lists the bulk actions that were confirmed.
func (h Handler) BulkActions(c echo.Context) error {
	ctx := c.Request().Context()
	actions, paging, err := web.ListPage(c.Request().URL, pageSize,
		func(p store.Page) ([]domain.BulkAction, error) {
			return h.DB.ListBulkActions(ctx, businessID(c), bulkKinds(c), p)
		},
		func(action domain.BulkAction) string { return action.ID })
	if err != nil {
		return err
	}
	var ids []string
	for _, action := range actions {
		ids = append(ids, action.ProductID)
	}
	products, err := h.DB.ProductsWithBundled(ctx, businessID(c), ids)
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Bulk actions", views.BulkActions(actions, products, paging))
}

func (h Handler) bulkAction(c echo.Context) (domain.BulkAction, error) {
	action, err := h.DB.GetBulkAction(c.Request().Context(), businessID(c), c.Param("bulk_id"))
	if err == nil && !slices.Contains(bulkKinds(c), action.Kind) {
		err = domain.Refuse(
			domain.KindForbidden, "Only an owner of this business can apply a product to its customers.",
		)
	}
	return action, store.OrNotFound(err, "bulk action")
}

// BulkAction shows an action's count, and once it is confirmed its progress.
func (h Handler) BulkAction(c echo.Context) (err error) {
	ctx := c.Request().Context()
	page := views.BulkPage{}
	page.BulkAction, err = h.bulkAction(c)
	if err != nil {
		return err
	}
	if page.Kind == domain.BulkApply {
		page.Product, err = h.DB.GetProduct(ctx, businessID(c), page.ProductID)
		if err != nil {
			return err
		}
	}
	if page.Status == domain.BulkReady {
		var countErr, sampleErr error
		page.Customers, countErr = h.DB.CountBulkCustomers(ctx, businessID(c), page.ID)
		page.Sample, sampleErr = h.DB.SampleBulkCustomers(ctx, businessID(c), page.ID)
		effects, effectsErr := h.DB.ListBulkEffects(ctx, businessID(c), page.ID)
		if err := errors.Join(countErr, sampleErr, effectsErr); err != nil {
			return err
		}
		for _, effect := range effects {
			page.Effects = append(page.Effects, views.BulkEffect(effect))
		}
	}
	return h.render(c, http.StatusOK, "Bulk action", views.Bulk(page))
}

// StartBulk confirms an action.
func (h Handler) StartBulk(c echo.Context) error {
	action, err := h.bulkAction(c)
	if err == nil {
		web.Audit(c).About(string(action.Kind))
		err = h.Lifecycle.StartBulk(c.Request().Context(), caller(c), action.ID)
	}
	return h.finish(c, err, bulkPath+"/"+action.ID, "The bulk action has started.")
}

// StopBulk stops a running action. It does not undo what is done.
func (h Handler) StopBulk(c echo.Context) error {
	action, err := h.bulkAction(c)
	if err == nil {
		err = h.Lifecycle.StopBulk(c.Request().Context(), caller(c), action.ID)
	}
	return h.finish(c, err, bulkPath+"/"+action.ID, "The bulk action is stopped.")
}
