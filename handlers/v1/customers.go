package v1

import (
	"fmt"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// ListOfCustomer serves GET /v1/customers/{id}/entitlements.
func (h Handler) ListOfCustomer(c echo.Context) error {
	if err := h.requireCustomer(c); err != nil {
		return err
	}
	return h.listCustomerAccess(c, store.AccessFilter{CustomerID: c.Param("id")})
}

// ListOfShopifyCustomer serves GET /v1/customers/shopify/{shopify_customer_id}/entitlements.
// An unknown Shopify customer gets an empty list, not an error.
func (h Handler) ListOfShopifyCustomer(c echo.Context) error {
	id := c.Param("shopify_customer_id")
	if id == "" {
		return domain.NotFound("customer")
	}
	return h.listCustomerAccess(c, store.AccessFilter{ShopifyCustomerID: id})
}

func (h Handler) listCustomerAccess(c echo.Context, filter store.AccessFilter) error {
	q := web.ReadQuery(c)
	filter.Status = web.OneOf(q, "status", wire.AccessStatuses()...)
	rows, pagination, err := h.listPage(c, q, filter)
	if err != nil {
		return err
	}
	return respondWithPage(h, c, wire.ItemsOf(rows, wire.CustomerAccessOf).Items, pagination)
}

// ListDownloads serves GET /v1/customers/{id}/downloads. Files come from the
// grants, so one that the merchant has revoked gets no link.
func (h Handler) ListDownloads(c echo.Context) error {
	if err := h.requireCustomer(c); err != nil {
		return err
	}
	ctx := c.Request().Context()
	customerID := c.Param("id")
	rows, pagination, err := h.listPage(c, web.ReadQuery(c), store.AccessFilter{
		CustomerID: customerID,
		Status:     domain.AccessActive,
	})
	if err != nil {
		return err
	}
	products, err := h.DB.GetProducts(ctx, web.BusinessID(c), wire.ItemsOf(rows, func(a domain.Access) string {
		return a.ProductID
	}).Items)
	if err != nil {
		return fmt.Errorf("load products: %w", err)
	}
	names := map[string]string{}
	for _, product := range products {
		names[product.ID] = product.Name
	}
	grants, err := h.Holdings.List(ctx, web.BusinessID(c), store.GrantFilter{
		CustomerID: customerID,
		Type:       domain.TypeDigitalFiles,
	}, store.Page{})
	if err != nil {
		return err
	}
	granted := map[[2]string][]domain.File{}
	for _, grant := range grants {
		granted[[2]string{grant.PurchaseID, grant.EntitlementID}] = grant.Files
	}

	list, err := wire.TryItemsOf(rows, func(a domain.Access) (wire.AccessDownloads, error) {
		var given []domain.File
		for _, id := range a.EntitlementIDs {
			given = append(given, granted[[2]string{a.PurchaseID, id}]...)
		}
		linked, err := wire.TryItemsOf(given, func(f domain.File) (wire.AccessFile, error) {
			link, err := h.Files.Link(ctx, f)
			return wire.AccessFile{
				ID:          f.ID,
				Name:        f.Name,
				Size:        f.Size,
				ContentType: f.ContentType,
				DownloadURL: link,
			}, err
		})
		return wire.AccessDownloads{
			AccessID:    a.ID,
			ProductID:   a.ProductID,
			ProductName: names[a.ProductID],
			Files:       linked.Items,
		}, err
	})
	if err != nil {
		return err
	}
	return respondWithPage(h, c, list.Items, pagination)
}

func (h Handler) requireCustomer(c echo.Context) error {
	_, err := h.DB.GetCustomer(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return store.OrNotFound(err, "customer")
}
