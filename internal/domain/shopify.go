package domain

import "strings"

// ShopifyID reduces gid://shopify/Product/123 to 123, the one form in which
// Shopify’s ids are stored and shown. Any other text stays as it is.
func ShopifyID(id string) string {
	if number := id[strings.LastIndex(id, "/")+1:]; strings.HasPrefix(id, "gid://") && number != "" {
		return number
	}
	return id
}

// ShopifyLink is a Shopify id that a product is linked to.
type ShopifyLink struct {
	ProductID  string
	ExternalID string
	IsVariant  bool
	// Known is false for a plain number that has not appeared in an order yet. It may be a
	// product or a variant.
	Known bool
}
