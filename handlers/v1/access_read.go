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

// Check serves GET /v1/entitlements/check from committed state. An unknown customer or product
// has no access, so it never responds with 404. An outage is an error, never "not entitled".
func (h Handler) Check(c echo.Context) error {
	q := web.ReadQuery(c)
	query := store.AccessQuestion{
		BusinessID: web.BusinessID(c), Now: h.Now(),
		CustomerID: q.String("customer_id"), ShopifyCustomerID: domain.ShopifyID(q.String("shopify_customer_id")),
		ProductID: q.String("product_id"), ShopifyProductID: domain.ShopifyID(q.String("shopify_product_id")),
	}
	customer := cmp.Or(query.CustomerID, query.ShopifyCustomerID)
	product := cmp.Or(query.ProductID, query.ShopifyProductID)
	if err := cmp.Or(q.Err(), requireCustomerAndProduct(customer, product)); err != nil {
		return err
	}
	access, err := h.DB.CheckAccess(c.Request().Context(), query)
	switch {
	case err != nil:
		return fmt.Errorf("check access: %w", err)
	case access == nil:
		return respond(h, c, http.StatusOK, wire.Check{})
	}
	return respond(h, c, http.StatusOK, wire.Entitled(*access))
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
		return missingField(
			"Give at least one of customer_id, shopify_customer_id, product_id, status, source, granted_after and " +
				"granted_before.",
		)
	}
	rows, pagination, err := h.listPage(c, q, filter)
	if err != nil {
		return err
	}
	converted, err := h.convertAccess(c, rows...)
	if err != nil {
		return err
	}
	return respondWithPage(h, c, converted, pagination)
}

// Get serves GET /v1/entitlements/{id}.
func (h Handler) Get(c echo.Context) error {
	access, err := h.findAccess(c)
	return h.respondWithAccess(c, http.StatusOK, access, err)
}

// findAccess loads the access that the path names. This API does not show an access without a
// product, which exists only to hold a directly issued grant.
func (h Handler) findAccess(c echo.Context) (domain.Access, error) {
	access, err := h.DB.GetAccess(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	if err == nil && access.ProductID == "" {
		err = domain.NotFound("entitlement")
	}
	return access, store.OrNotFound(err, "entitlement")
}

// listPage returns one page of the matching access, in its current state.
func (h Handler) listPage(
	c echo.Context, q *web.Query, filter store.AccessFilter,
) ([]domain.Access, wire.Pagination, error) {
	ctx := c.Request().Context()
	page := readPage(q, domain.PrefixAccess)
	now := h.Now()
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

func (h Handler) convertAccess(c echo.Context, rows ...domain.Access) ([]wire.Access, error) {
	refs, err := h.DB.ListShopifyRefs(c.Request().Context(), web.BusinessID(c), wire.ItemsOf(rows, accessID).Items)
	byAccess := make(map[string]store.ListShopifyRefsRow, len(refs))
	for _, ref := range refs {
		byAccess[ref.AccessID] = ref
	}
	return wire.ItemsOf(rows, func(a domain.Access) wire.Access {
		return wire.AccessOf(a, byAccess[a.ID].CustomerID, byAccess[a.ID].OrderID)
	}).Items, err
}

// respondWithAccess sends an access's current state. If err is not nil, it returns err instead.
func (h Handler) respondWithAccess(c echo.Context, status int, access domain.Access, err error) error {
	if err != nil {
		return err
	}
	converted, err := h.convertAccess(c, access.At(h.Now()))
	if err != nil {
		return err
	}
	return respond(h, c, status, converted[0])
}
