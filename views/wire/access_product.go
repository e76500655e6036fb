package wire

import (
	"cmp"
	"slices"

	"github.com/grantline/grantline/internal/delivery/digitalfiles"
	"github.com/grantline/grantline/internal/domain"
)

// AccessDownloads is the files that one active access gives.
type AccessDownloads struct {
	AccessID    string       `json:"entitlement_id"`
	ProductID   string       `json:"product_id"`
	ProductName string       `json:"product_name"`
	Files       []AccessFile `json:"files"`
}

// AccessFile is a file as the access API lists it.
type AccessFile struct {
	ID          string `json:"file_id"`
	Name        string `json:"file_name"`
	Size        int64  `json:"file_size"`
	ContentType string `json:"mime_type"`
	DownloadURL string `json:"download_url" doc:"Works for 15 minutes."`
}

// AccessProduct is a product as the access API lists it.
type AccessProduct struct {
	ID               string  `json:"id"`
	ShopifyProductID *string `json:"shopify_product_id" doc:"The lowest of the Shopify ids linked to it."`
	Name             string  `json:"name"`
	Description      *string `json:"description"`
	Type             string  `json:"entitlement_type" enum:"permanent,time_limited,usage_limited,subscription_linked"`
	AccessDays       *int32  `json:"access_duration_days"`
	UsageLimit       *int32  `json:"usage_limit"`
	Status           string  `json:"status" enum:"active,archived"`
	CreatedAt        Millis  `json:"created_at"`
}

// AccessProductDetail is a product by itself.
type AccessProductDetail struct {
	AccessProduct
	ShopifyVariantIDs []string          `json:"shopify_variant_ids" doc:"The other Shopify ids linked to it."`
	Fulfilment        FulfillmentConfig `json:"fulfillment_config"`
	Metadata          domain.Metadata   `json:"metadata"`
	UpdatedAt         Millis            `json:"updated_at"`
}

// FulfillmentConfig sums up a product's digital-files entitlements.
type FulfillmentConfig struct {
	Method       string   `json:"delivery_method" enum:"FILE,URL,INSTRUCTIONS"`
	FileIDs      []string `json:"file_ids"`
	URL          *string  `json:"access_url"`
	Instructions *string  `json:"access_instructions"`
}

// AccessProductOf shapes a product, without its fulfilment. links may hold those of other products too.
func AccessProductOf(p domain.Product, links []domain.ProductLink) AccessProductDetail {
	shaped := AccessProductDetail{ShopifyVariantIDs: []string{}, Metadata: p.Metadata, UpdatedAt: Millis(p.UpdatedAt), AccessProduct: AccessProduct{
		ID: p.ID, Name: p.Name, Description: orNull(p.Description), Type: "permanent",
		AccessDays: p.AccessDays, UsageLimit: p.UsageLimit, Status: "active", CreatedAt: Millis(p.CreatedAt),
	}}
	switch {
	case priceOf(&p.Price).recurs():
		shaped.Type = "subscription_linked"
	case p.UsageLimit != nil:
		shaped.Type = "usage_limited"
	case p.AccessDays != nil:
		shaped.Type = "time_limited"
	}
	if p.ArchivedAt != nil {
		shaped.Status = "archived"
	}

	// A link does not say what sort of id it is. Shopify's variant ids run higher than its product ids.
	var ids []string
	for _, link := range links {
		if link.ProductID == p.ID && link.Provider == domain.ProviderShopify {
			ids = append(ids, link.ExternalID)
		}
	}
	slices.SortFunc(ids, func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	if len(ids) > 0 {
		shaped.ShopifyProductID, shaped.ShopifyVariantIDs = &ids[0], ids[1:]
	}
	return shaped
}

// FulfilmentOf sums up entitlements, given their files by entitlement.
func FulfilmentOf(entitlements []domain.Entitlement, files map[string][]domain.File) FulfillmentConfig {
	shaped := FulfillmentConfig{Method: "INSTRUCTIONS", FileIDs: []string{}}
	for _, entitlement := range entitlements {
		if entitlement.Type != domain.TypeDigitalFiles {
			continue
		}
		config := digitalfiles.ConfigOf(entitlement)
		shaped.URL, shaped.Instructions = cmp.Or(shaped.URL, orNull(config.ExternalURL)), cmp.Or(shaped.Instructions, orNull(config.Instructions))
		for _, file := range files[entitlement.ID] {
			shaped.FileIDs = append(shaped.FileIDs, file.ID)
		}
	}
	switch {
	case len(shaped.FileIDs) > 0:
		shaped.Method = "FILE"
	case shaped.URL != nil:
		shaped.Method = "URL"
	}
	return shaped
}
