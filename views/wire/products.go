package wire

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// ProductFields is the body of POST /products and PATCH /products/{id}.
type ProductFields struct {
	Name         domain.Patch[string]          `json:"name" doc:"Required to create one."`
	Description  domain.Patch[string]          `json:"description" doc:"Null clears it."`
	Price        domain.Patch[json.RawMessage] `json:"price" schema:"Price"`
	TaxCategory  domain.Patch[string]          `json:"tax_category" doc:"Kept and returned, and otherwise unused."`
	Entitlements *[]Attachment                 `json:"entitlements" doc:"Replaces the set, for later purchases. At most 50."`
	ExternalIDs  *[]ExternalID                 `json:"external_ids" doc:"Replaces the providers’ ids that stand for this product."`
	Bundled      *[]string                     `json:"bundled_product_ids" doc:"Replaces the products that come with this one."`
	AccessDays   domain.Patch[int32]           `json:"access_duration_days" doc:"How long one payment gives access for. Null for ever."`
	UsageLimit   domain.Patch[int32]           `json:"usage_limit" doc:"How many uses one purchase gives. Null for no limit."`
	Metadata     domain.Patch[domain.Metadata] `json:"metadata" doc:"Replaces the whole object. Null clears it."`
}

// Attachment names an entitlement that a product delivers.
type Attachment struct {
	EntitlementID string `json:"entitlement_id" need:"true"`
}

// ExternalID is a provider's product, price or variant id.
type ExternalID struct {
	Provider domain.Provider `json:"provider" need:"true"`
	ID       string          `json:"id" need:"true"`
}

// Price is the part of a price that is read here. The rest is only kept.
type Price struct {
	Type       string `json:"type" need:"true" enum:"one_time_price,recurring_price,usage_based_price"`
	Currency   string `json:"currency" need:"true"`
	Price      *int64 `json:"price" doc:"In minor units. Nothing is charged here."`
	FixedPrice *int64 `json:"fixed_price" doc:"In place of price, for usage_based_price."`
}

func (p Price) recurs() bool { return p.Type != "" && p.Type != "one_time_price" }

// ProductBase is what a product has both in a list and by itself.
type ProductBase struct {
	ID           string               `json:"product_id"`
	BusinessID   string               `json:"business_id"`
	Name         string               `json:"name"`
	Description  *string              `json:"description"`
	TaxCategory  string               `json:"tax_category"`
	IsRecurring  bool                 `json:"is_recurring"`
	Entitlements []ProductEntitlement `json:"entitlements"`
	ExternalIDs  []ExternalID         `json:"external_ids"`
	Bundled      []string             `json:"bundled_product_ids"`
	AccessDays   *int32               `json:"access_duration_days"`
	UsageLimit   *int32               `json:"usage_limit"`
	Metadata     domain.Metadata      `json:"metadata"`
	CreatedAt    time.Time            `json:"created_at"`
	UpdatedAt    time.Time            `json:"updated_at"`
}

// ProductEntitlement is an entitlement as a product lists it.
type ProductEntitlement struct {
	ID          string                 `json:"id"`
	Name        string                 `json:"name"`
	Description *string                `json:"description"`
	Type        domain.IntegrationType `json:"integration_type"`
	Config      json.RawMessage        `json:"integration_config" schema:"IntegrationConfigResponse"`
}

// Product is a product by itself.
type Product struct {
	ProductBase
	BrandID           string           `json:"brand_id"`
	Price             *json.RawMessage `json:"price" schema:"Price"`
	LicenseKeyEnabled bool             `json:"license_key_enabled" doc:"Whether it attaches a license-key entitlement."`
	Credits           []struct{}       `json:"credit_entitlements" doc:"Always empty."`
}

// ListedProduct is a product in a list, where the price is a number.
type ListedProduct struct {
	ProductBase
	Price       *int64           `json:"price"`
	Currency    *string          `json:"currency"`
	PriceDetail *json.RawMessage `json:"price_detail" schema:"Price"`
}

// Product converts a product. entitlements holds, by id, those that it attaches.
func (s Shaper) Product(p domain.Product, entitlements map[string]Entitlement, links []domain.ProductLink) Product {
	result := Product{BrandID: s.Business.BrandID, Credits: []struct{}{}, ProductBase: ProductBase{
		ID: p.ID, BusinessID: p.BusinessID, Name: p.Name, Description: orNull(p.Description),
		TaxCategory: cmp.Or(p.TaxCategory, "digital_products"), Entitlements: []ProductEntitlement{},
		ExternalIDs: ItemsOf(links, func(l domain.ProductLink) ExternalID {
			return ExternalID{l.Provider, l.ExternalID}
		}).Items,
		Bundled: orEmpty(p.BundledProductIDs), AccessDays: p.AccessDays, UsageLimit: p.UsageLimit,
		Metadata: p.Metadata, CreatedAt: p.CreatedAt, UpdatedAt: p.UpdatedAt,
	}}
	if price := priceOf(&p.Price); price.Type != "" {
		result.Price = &p.Price
		result.IsRecurring = price.recurs()
	}
	for _, id := range p.EntitlementIDs {
		if e, ok := entitlements[id]; ok {
			result.Entitlements = append(result.Entitlements, ProductEntitlement{
				e.ID,
				e.Name,
				e.Description,
				e.Type,
				e.Config,
			})
			result.LicenseKeyEnabled = result.LicenseKeyEnabled || e.Type == domain.TypeLicenseKey
		}
	}
	return result
}

// Listed is the product as a list shows it.
func (p Product) Listed() ListedProduct {
	price := priceOf(p.Price)
	return ListedProduct{
		ProductBase: p.ProductBase,
		Price:       cmp.Or(price.Price, price.FixedPrice),
		Currency:    orNull(price.Currency),
		PriceDetail: p.Price,
	}
}

// priceOf reads a stored price, which was checked on its way in. It is zero for none.
func priceOf(stored *json.RawMessage) (price Price) {
	if stored != nil {
		_ = json.Unmarshal(*stored, &price)
	}
	return price
}
