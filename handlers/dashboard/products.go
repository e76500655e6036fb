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

const productsPath = root + "/products"

// Products lists products with what each delivers.
func (h Handler) Products(c echo.Context) error {
	ctx := c.Request().Context()
	page := views.ProductsPage{Archived: c.QueryParam("archived") == "true", Search: web.Param(c.Request().URL, "q")}
	products, paging, err := web.ListPage(c.Request().URL, pageSize,
		func(p store.Page) ([]domain.Product, error) {
			return h.DB.ListProducts(ctx, businessID(c), store.ProductFilter{
				Archived: page.Archived,
				Name:     page.Search,
			}, p)
		},
		func(product domain.Product) string { return product.ID })
	if err != nil {
		return err
	}
	var productIDs, entitlementIDs []string
	for _, product := range products {
		productIDs = append(productIDs, product.ID)
		entitlementIDs = append(entitlementIDs, product.EntitlementIDs...)
	}
	entitlements, entitlementsErr := h.DB.GetEntitlements(ctx, businessID(c), entitlementIDs)
	links, linksErr := h.DB.ListProductLinks(ctx, businessID(c), productIDs)
	emptyIDs, emptyErr := h.DB.ListEmptyEntitlements(ctx, businessID(c), entitlementIDs)
	if err := errors.Join(entitlementsErr, linksErr, emptyErr); err != nil {
		return err
	}

	delivered, linked := map[string]views.Chip{}, map[string][]views.Chip{}
	for _, e := range entitlements {
		delivered[e.ID] = views.Chip{Icon: h.Integrations.Describe(e.Type).Icon, Label: e.Name}
	}
	for _, link := range links {
		linked[link.ProductID] = append(linked[link.ProductID], views.Chip{
			Caption: h.Providers.Describe(link.Provider).Label,
			Label:   link.ExternalID,
		})
	}
	for _, product := range products {
		row := views.ProductRow{Product: product, Links: linked[product.ID]}
		for _, id := range product.EntitlementIDs {
			row.Delivers = append(row.Delivers, delivered[id])
			row.LacksFiles = row.LacksFiles || slices.Contains(emptyIDs, id)
		}
		page.Rows = append(page.Rows, row)
	}
	page.Paging = paging
	return h.render(c, http.StatusOK, "Products", views.Products(page))
}

// ArchiveProduct takes a product off the list.
func (h Handler) ArchiveProduct(c echo.Context) error {
	err := h.Catalog.ArchiveProduct(c.Request().Context(), caller(c), c.Param("product_id"), true)
	return h.finish(c, err, productsPath, "The product is archived.")
}

// UnarchiveProduct puts a product back on the list.
func (h Handler) UnarchiveProduct(c echo.Context) error {
	err := h.Catalog.ArchiveProduct(c.Request().Context(), caller(c), c.Param("product_id"), false)
	return h.finish(c, err, productsPath, "The product is back on your list.")
}

// DismissProductAlert stops Home from listing a product that is sold with no entitlement.
func (h Handler) DismissProductAlert(c echo.Context) error {
	err := h.Catalog.DismissProductAlert(c.Request().Context(), caller(c), c.Param("product_id"))
	return h.finish(c, err, root, "Home no longer lists this product.")
}
