package wire

import (
	"cmp"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration/digitalfiles"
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
	ShopifyProductID *string `json:"shopify_product_id" doc:"The Shopify product linked to it. Null if only variants are."`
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

// AccessProductOf converts a product, without its fulfilment. links may hold those of other products too.
func AccessProductOf(p domain.Product, links []domain.ProductLink) AccessProductDetail {
	result := AccessProductDetail{
		ShopifyVariantIDs: []string{},
		Metadata:          p.Metadata,
		UpdatedAt:         Millis(p.UpdatedAt),
		AccessProduct: AccessProduct{
			ID:          p.ID,
			Name:        p.Name,
			Description: orNull(p.Description),
			Type:        "permanent",
			AccessDays:  p.AccessDays,
			UsageLimit:  p.UsageLimit,
			Status:      "active",
			CreatedAt:   Millis(p.CreatedAt),
		},
	}
	switch {
	case priceOf(&p.Price).recurs():
		result.Type = "subscription_linked"
	case p.UsageLimit != nil:
		result.Type = "usage_limited"
	case p.AccessDays != nil:
		result.Type = "time_limited"
	}
	if p.ArchivedAt != nil {
		result.Status = "archived"
	}

	var own []domain.ShopifyLink
	for _, link := range links {
		if link.Provider == domain.ProviderShopify {
			own = append(own, domain.ShopifyLink{ProductID: link.ProductID, ExternalID: link.ExternalID})
		}
	}
	return result.WithShopify(own)
}

// WithShopify sets the Shopify ids. links may hold those of other products too. If no id is
// known to be a product id, the lowest id of unknown kind is used, because variant ids are
// higher.
func (d AccessProductDetail) WithShopify(links []domain.ShopifyLink) AccessProductDetail {
	links = slices.DeleteFunc(slices.Clone(links), func(l domain.ShopifyLink) bool { return l.ProductID != d.ID })
	slices.SortFunc(links, func(a, b domain.ShopifyLink) int {
		return cmp.Or(len(a.ExternalID)-len(b.ExternalID), cmp.Compare(a.ExternalID, b.ExternalID))
	})
	product := slices.IndexFunc(links, func(l domain.ShopifyLink) bool { return l.Known && !l.IsVariant })
	if product < 0 {
		product = slices.IndexFunc(links, func(l domain.ShopifyLink) bool { return !l.Known })
	}
	d.ShopifyProductID, d.ShopifyVariantIDs = nil, []string{}
	for i, link := range links {
		if i == product {
			d.ShopifyProductID = &link.ExternalID
		} else {
			d.ShopifyVariantIDs = append(d.ShopifyVariantIDs, link.ExternalID)
		}
	}
	return d
}

// FulfilmentOf sums up entitlements, given their files by entitlement.
func FulfilmentOf(entitlements []domain.Entitlement, files map[string][]domain.File) FulfillmentConfig {
	result := FulfillmentConfig{Method: "INSTRUCTIONS", FileIDs: []string{}}
	for _, entitlement := range entitlements {
		if entitlement.Type != domain.TypeDigitalFiles {
			continue
		}
		config := digitalfiles.ConfigOf(entitlement)
		result.URL = cmp.Or(result.URL, orNull(config.ExternalURL))
		result.Instructions = cmp.Or(result.Instructions, orNull(config.Instructions))
		for _, file := range files[entitlement.ID] {
			result.FileIDs = append(result.FileIDs, file.ID)
		}
	}
	switch {
	case len(result.FileIDs) > 0:
		result.Method = "FILE"
	case result.URL != nil:
		result.Method = "URL"
	}
	return result
}
