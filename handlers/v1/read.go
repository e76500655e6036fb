package v1

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// Check serves GET /v1/entitlements/check from committed state. Whatever is
// unknown has no access, so it never answers 404; an outage is an error, never a no.
func (h Handler) Check(c echo.Context) error {
	q := web.ReadQuery(c)
	asked := store.AccessQuestion{
		BusinessID: web.BusinessID(c), Now: h.Now(),
		CustomerID: q.String("customer_id"), ShopifyCustomerID: domain.ShopifyID(q.String("shopify_customer_id")),
		ProductID: q.String("product_id"), ShopifyProductID: domain.ShopifyID(q.String("shopify_product_id")),
	}
	if err := cmp.Or(q.Err(), needParties(cmp.Or(asked.CustomerID, asked.ShopifyCustomerID), cmp.Or(asked.ProductID, asked.ShopifyProductID))); err != nil {
		return err
	}
	access, err := h.DB.CheckAccess(c.Request().Context(), asked)
	switch {
	case err != nil:
		return fmt.Errorf("check access: %w", err)
	case access == nil:
		return answer(h, c, http.StatusOK, wire.Check{})
	}
	return answer(h, c, http.StatusOK, wire.Entitled(*access))
}

// List serves GET /v1/entitlements.
func (h Handler) List(c echo.Context) error {
	q := web.ReadQuery(c)
	filter := store.AccessFilter{
		CustomerID: q.String("customer_id"), ShopifyCustomerID: domain.ShopifyID(q.String("shopify_customer_id")),
		ProductID: q.String("product_id"), ShopifyProductID: domain.ShopifyID(q.String("shopify_product_id")),
		Status: web.OneOf(q, "status", wire.AccessStatuses()...), Origin: web.OneOf(q, "source", wire.Origins()...),
		GrantedAfter: q.Time("granted_after"), GrantedBefore: q.Time("granted_before"),
	}
	if filter == (store.AccessFilter{}) && q.Err() == nil {
		return missing("Give at least one of customer_id, shopify_customer_id, product_id, status, source, granted_after and granted_before.")
	}
	rows, pagination, err := h.page(c, q, filter)
	if err != nil {
		return err
	}
	shaped, err := h.shape(c, rows...)
	if err != nil {
		return err
	}
	return answerPage(h, c, shaped, pagination)
}

// Get serves GET /v1/entitlements/{id}.
func (h Handler) Get(c echo.Context) error {
	access, err := h.find(c)
	return h.answerAccess(c, http.StatusOK, access, err)
}

// find loads the access that the path names. One that only carries a grant
// without a product is no part of this API.
func (h Handler) find(c echo.Context) (domain.Access, error) {
	access, err := h.DB.GetAccess(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	if err == nil && access.ProductID == "" {
		err = domain.NotFound("entitlement")
	}
	return access, store.OrNotFound(err, "entitlement")
}

// page returns one page of the access that matches, as it stands now.
func (h Handler) page(c echo.Context, q *web.Query, filter store.AccessFilter) ([]domain.Access, wire.Pagination, error) {
	ctx, page, now := c.Request().Context(), readPage(q, domain.PrefixAccess), h.Now()
	if err := q.Err(); err != nil {
		return nil, wire.Pagination{}, err
	}
	rows, err := h.DB.ListAccess(ctx, web.BusinessID(c), filter, now, page)
	total := int64(len(rows))
	if whole := page.Before == "" && len(rows) < page.Limit; err == nil && !whole {
		total, err = h.DB.CountAccess(ctx, web.BusinessID(c), filter, now)
	}
	for i := range rows {
		rows[i] = rows[i].At(now)
	}
	rows, pagination := trimPage(rows, page, total, accessID)
	return rows, pagination, err
}

func accessID(a domain.Access) string { return a.ID }

func (h Handler) shape(c echo.Context, rows ...domain.Access) ([]wire.Access, error) {
	refs, err := h.DB.ListShopifyRefs(c.Request().Context(), web.BusinessID(c), wire.ItemsOf(rows, accessID).Items)
	byAccess := make(map[string]store.ListShopifyRefsRow, len(refs))
	for _, ref := range refs {
		byAccess[ref.AccessID] = ref
	}
	return wire.ItemsOf(rows, func(a domain.Access) wire.Access {
		return wire.AccessOf(a, byAccess[a.ID].CustomerID, byAccess[a.ID].OrderID)
	}).Items, err
}

// answerAccess sends an access as it stands now, unless getting it failed.
func (h Handler) answerAccess(c echo.Context, status int, access domain.Access, err error) error {
	if err != nil {
		return err
	}
	shaped, err := h.shape(c, access.At(h.Now()))
	if err != nil {
		return err
	}
	return answer(h, c, status, shaped[0])
}
