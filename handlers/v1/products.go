package v1

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// ListProducts serves GET /v1/products.
func (h Handler) ListProducts(c echo.Context) error {
	ctx := c.Request().Context()
	q := web.ReadQuery(c)
	archived := web.OneOf(q, "status", "active", "archived") == "archived"
	page := readPage(q, domain.PrefixProduct)
	if err := q.Err(); err != nil {
		return err
	}
	products, err := h.DB.ListProducts(ctx, web.BusinessID(c), store.ProductFilter{Archived: archived}, page)
	if err != nil {
		return fmt.Errorf("list products: %w", err)
	}
	total, err := h.DB.CountProductsByArchived(ctx, web.BusinessID(c), archived)
	if err != nil {
		return fmt.Errorf("count products: %w", err)
	}
	idOf := func(p domain.Product) string { return p.ID }
	products, pagination := trimPage(products, page, total, idOf)
	linked, err := h.shopifyLinks(c, wire.ItemsOf(products, idOf).Items...)
	if err != nil {
		return fmt.Errorf("load the providers’ ids: %w", err)
	}
	list := wire.ItemsOf(products, func(p domain.Product) wire.AccessProduct {
		return wire.AccessProductOf(p, nil).WithShopify(linked).AccessProduct
	})
	return respondWithPage(h, c, list.Items, pagination)
}

// GetProduct serves GET /v1/products/{id}.
func (h Handler) GetProduct(c echo.Context) error {
	ctx := c.Request().Context()
	product, err := h.DB.GetProduct(ctx, web.BusinessID(c), c.Param("id"))
	if err != nil {
		return store.OrNotFound(err, "product")
	}
	linked, linksErr := h.shopifyLinks(c, product.ID)
	entitlements, entitlementsErr := h.DB.GetEntitlements(ctx, product.BusinessID, product.EntitlementIDs)
	attached, filesErr := h.DB.FilesByEntitlement(ctx, product.BusinessID, product.EntitlementIDs)
	if err := cmp.Or(linksErr, entitlementsErr, filesErr); err != nil {
		return fmt.Errorf("load what the product refers to: %w", err)
	}
	slices.SortFunc(entitlements, func(a, b domain.Entitlement) int {
		return slices.Index(product.EntitlementIDs, a.ID) - slices.Index(product.EntitlementIDs, b.ID)
	})
	converted := wire.AccessProductOf(product, nil).WithShopify(linked)
	converted.Fulfilment = wire.FulfilmentOf(entitlements, attached)
	return respond(h, c, http.StatusOK, converted)
}

func (h Handler) shopifyLinks(c echo.Context, productIDs ...string) ([]domain.ShopifyLink, error) {
	rows, err := h.DB.ListShopifyIDs(c.Request().Context(), web.BusinessID(c), productIDs)
	return wire.ItemsOf(rows, func(row store.ListShopifyIDsRow) domain.ShopifyLink {
		return domain.ShopifyLink(row)
	}).Items, err
}
