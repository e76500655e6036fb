package dashboard

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// NewProduct shows an empty form, or one filled from the URL's parameters.
func (h Handler) NewProduct(c echo.Context) error {
	return h.renderProductForm(c, domain.Product{}, &ui.Form{Values: c.QueryParams()})
}

// CreateProduct saves a new product.
func (h Handler) CreateProduct(c echo.Context) error {
	return h.saveProduct(c, domain.Product{}, "The product is created.", func(
		fields catalog.ProductPatch,
	) (domain.Product, error) {
		return h.Catalog.CreateProduct(c.Request().Context(), caller(c), fields)
	})
}

// EditProduct shows a product in a form.
func (h Handler) EditProduct(c echo.Context) error {
	product, err := h.product(c)
	if err != nil {
		return err
	}
	links, err := h.DB.ListProductLinks(c.Request().Context(), businessID(c), []string{product.ID})
	if err != nil {
		return err
	}
	form := ui.NewForm("name", product.Name, "description", product.Description)
	form.SetNumber("access_duration_days", product.AccessDays)
	form.SetNumber("usage_limit", product.UsageLimit)
	form.Values["entitlements"] = product.EntitlementIDs
	for _, id := range product.BundledProductIDs {
		form.Add("bundled_product_ids", id)
	}
	for _, link := range links {
		name := views.LinkField(link.Provider)
		form.Set(name, strings.TrimPrefix(form.Get(name)+", "+link.ExternalID, ", "))
	}
	return h.renderProductForm(c, product, form)
}

// UpdateProduct saves changes to a product.
func (h Handler) UpdateProduct(c echo.Context) error {
	product, err := h.product(c)
	if err != nil {
		return err
	}
	return h.saveProduct(c, product, "Your changes are saved.", func(
		patch catalog.ProductPatch,
	) (domain.Product, error) {
		return h.Catalog.UpdateProduct(c.Request().Context(), caller(c), product.ID, patch)
	})
}

func (h Handler) product(c echo.Context) (domain.Product, error) {
	product, err := h.DB.GetProduct(c.Request().Context(), businessID(c), c.Param("product_id"))
	return product, store.OrNotFound(err, "product")
}

func (h Handler) saveProduct(
	c echo.Context, product domain.Product, success string, save func(catalog.ProductPatch) (domain.Product, error),
) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	var links []catalog.Link
	for _, provider := range h.Providers.Names() {
		for _, id := range strings.FieldsFunc(form.Get(views.LinkField(provider)), func(r rune) bool {
			return r == ',' || unicode.IsSpace(r)
		}) {
			links = append(links, catalog.Link{Provider: provider, ID: id})
		}
	}
	patch := catalog.ProductPatch{
		Name:              domain.Set(form.Text("name")),
		Description:       domain.Set(form.Text("description")),
		AccessDays:        domain.SetOrClear(form.Number("access_duration_days")),
		UsageLimit:        domain.SetOrClear(form.Number("usage_limit")),
		EntitlementIDs:    new(form.Values["entitlements"]),
		BundledProductIDs: new(form.Values["bundled_product_ids"]),
		Links:             &links,
	}
	err = form.Err()
	if err == nil {
		var saved domain.Product
		saved, err = save(patch)
		if product.ID == "" {
			web.Audit(c).About(saved.ID)
		} else if err == nil && !deliverSameItems(saved, product) {
			return h.finish(
				c,
				nil,
				productsPath+"/"+product.ID+"#existing",
				success+" Existing customers get them only when you apply them.",
			)
		}
	}
	if form.Rejects(err) {
		return h.renderProductForm(c, product, form)
	}
	return h.finish(c, err, productsPath, success)
}

func deliverSameItems(a, b domain.Product) bool {
	contents := func(p domain.Product) []string {
		return slices.Sorted(slices.Values(slices.Concat(p.EntitlementIDs, p.BundledProductIDs)))
	}
	return slices.Equal(contents(a), contents(b))
}

func (h Handler) renderProductForm(c echo.Context, product domain.Product, form *ui.Form) error {
	ctx := c.Request().Context()
	id := businessID(c)
	entitlements, entitlementsErr := h.DB.ListEntitlements(ctx, id, store.EntitlementFilter{}, store.Page{})
	others, othersErr := h.DB.ListProducts(ctx, id, store.ProductFilter{}, store.Page{})
	bundled, bundledErr := h.DB.GetProducts(ctx, id, product.BundledProductIDs)
	sources, sourcesErr := h.DB.ListSources(ctx, id)
	emptyIDs, emptyErr := h.DB.ListEmptyEntitlements(ctx, id, product.EntitlementIDs)
	if err := errors.Join(entitlementsErr, othersErr, bundledErr, sourcesErr, emptyErr); err != nil {
		return err
	}

	page := views.ProductFormPage{Product: product, Form: form}
	for _, e := range slices.Backward(entitlements) {
		page.Entitlements = append(page.Entitlements, ui.Option{
			Value: e.ID,
			Label: e.Name,
			Hint:  h.Integrations.Describe(e.Type).Label,
		})
		if slices.Contains(emptyIDs, e.ID) {
			page.EmptyEntitlements = append(page.EmptyEntitlements, e)
		}
	}
	// An archived product that is already bundled must remain an option, or saving would drop it.
	others = append(others, slices.DeleteFunc(bundled, func(p domain.Product) bool { return p.ArchivedAt == nil })...)
	for _, other := range slices.Backward(others) {
		if other.ID != product.ID {
			page.Bundleable = append(page.Bundleable, ui.Option{Value: other.ID, Label: other.Name})
		}
	}
	for i, provider := range h.Providers.Names() {
		option := ui.Option{Value: string(provider), Label: h.Providers.Describe(provider).Label}
		connected := slices.ContainsFunc(sources, func(s domain.Source) bool { return s.Provider == provider })
		if connected || form.Get(views.LinkField(provider)) != "" || (len(sources) == 0 && i == 0) {
			page.Providers = append(page.Providers, option)
		} else {
			page.OtherProviders = append(page.OtherProviders, option)
		}
	}
	return h.render(c, web.StatusOf(form), cmp.Or(product.Name, "New product"), views.ProductForm(page))
}
