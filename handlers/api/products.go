package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// CreateProduct serves POST /products.
func (h Handler) CreateProduct(c echo.Context) error {
	fields, err := readProduct(c)
	if err != nil {
		return err
	}
	product, err := h.Catalog.CreateProduct(c.Request().Context(), web.ProgramCaller(c), fields)
	return h.respondWithProduct(c, product, err)
}

// ListProducts serves GET /products.
func (h Handler) ListProducts(c echo.Context) error {
	q := web.ReadQuery(c)
	archived := q.Bool("archived")
	brand := q.String("brand_id")
	filter := store.ProductFilter{Archived: archived != nil && *archived, Recurring: q.Bool("recurring")}
	page, err := readPage(q)
	var products []domain.Product
	if err == nil && (brand == "" || brand == web.Program(c).Business.BrandID) {
		products, err = h.DB.ListProducts(c.Request().Context(), web.BusinessID(c), filter, page)
	}
	if err != nil {
		return err
	}
	converted, err := h.convertProducts(c, products...)
	return respond(c, wire.ItemsOf(converted, wire.Product.Listed), err)
}

// GetProduct serves GET /products/{id}.
func (h Handler) GetProduct(c echo.Context) error {
	product, err := h.DB.GetProduct(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return h.respondWithProduct(c, product, store.OrNotFound(err, "product"))
}

// UpdateProduct serves PATCH /products/{id}.
func (h Handler) UpdateProduct(c echo.Context) error {
	patch, err := readProduct(c)
	if err == nil {
		_, err = h.Catalog.UpdateProduct(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), patch)
	}
	return respondEmpty(c, err)
}

// ArchiveProduct serves DELETE /products/{id}.
func (h Handler) ArchiveProduct(c echo.Context) error {
	return respondEmpty(c, h.Catalog.ArchiveProduct(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), true))
}

// UnarchiveProduct serves POST /products/{id}/unarchive.
func (h Handler) UnarchiveProduct(c echo.Context) error {
	return respondEmpty(c, h.Catalog.ArchiveProduct(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), false))
}

func readProduct(c echo.Context) (patch catalog.ProductPatch, err error) {
	var body wire.ProductFields
	if err := web.ReadJSON(c, &body); err != nil {
		return patch, err
	}
	patch = catalog.ProductPatch{
		Name: body.Name, Description: body.Description, TaxCategory: body.TaxCategory, Metadata: body.Metadata,
		AccessDays: body.AccessDays, UsageLimit: body.UsageLimit, BundledProductIDs: body.Bundled,
	}
	if body.Entitlements != nil {
		patch.EntitlementIDs = new(wire.ItemsOf(*body.Entitlements, func(a wire.Attachment) string {
			return a.EntitlementID
		}).Items)
	}
	if body.ExternalIDs != nil {
		patch.Links = new(wire.ItemsOf(*body.ExternalIDs, func(id wire.ExternalID) catalog.Link {
			return catalog.Link(id)
		}).Items)
	}
	var problems domain.Problems
	if body.Price.Value != nil {
		price, priceProblems := checkPrice(*body.Price.Value)
		patch.Price = domain.Set(price)
		problems.Nest("price", priceProblems)
	}
	return patch, problems.Err()
}

// checkPrice returns a price as it is to be stored, with all its fields.
func checkPrice(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	var price wire.Price
	problems := domain.DecodeJSON(raw, &price)
	if len(problems) > 0 {
		return nil, problems
	}
	field, amount := "price", price.Price
	switch price.Type {
	case "one_time_price", "recurring_price":
	case "usage_based_price":
		field, amount = "fixed_price", price.FixedPrice
	default:
		problems.Add("type", "Use one_time_price, recurring_price or usage_based_price.")
	}
	if amount == nil || *amount < 0 {
		problems.Add(field, "Give a whole number of minor units, 0 or more.")
	}
	problems.Required("currency", price.Currency, 10)

	// The database parses a price, and refuses escapes that are not valid text. Encoding the price
	// again repairs all of them except NUL.
	var whole any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.UseNumber()
	err := decoder.Decode(&whole)
	stored, _ := json.Marshal(whole)
	if err != nil || bytes.Contains(stored, []byte(`\u0000`)) {
		problems.Add("", "Remove the NUL character.")
	}
	return stored, problems
}

func (h Handler) respondWithProduct(c echo.Context, product domain.Product, err error) error {
	if err != nil {
		return err
	}
	converted, err := h.convertProducts(c, product)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, converted[0])
}

func (h Handler) convertProducts(c echo.Context, products ...domain.Product) ([]wire.Product, error) {
	ctx := c.Request().Context()
	var ids, entitlementIDs []string
	for _, product := range products {
		ids = append(ids, product.ID)
		entitlementIDs = append(entitlementIDs, product.EntitlementIDs...)
	}
	entitlements, err := h.DB.GetEntitlements(ctx, web.BusinessID(c), entitlementIDs)
	if err != nil {
		return nil, fmt.Errorf("load entitlements: %w", err)
	}
	attached, err := h.convertEntitlements(c, entitlements...)
	if err != nil {
		return nil, err
	}
	byID := make(map[string]wire.Entitlement, len(attached.Items))
	for _, entitlement := range attached.Items {
		byID[entitlement.ID] = entitlement
	}
	linked, err := h.DB.ListProductLinks(ctx, web.BusinessID(c), ids)
	if err != nil {
		return nil, fmt.Errorf("load the providers’ ids: %w", err)
	}
	byProduct := map[string][]domain.ProductLink{}
	for _, link := range linked {
		byProduct[link.ProductID] = append(byProduct[link.ProductID], link)
	}
	converter := h.converter(c)
	return wire.ItemsOf(products, func(p domain.Product) wire.Product {
		return converter.Product(p, byID, byProduct[p.ID])
	}).Items, nil
}
