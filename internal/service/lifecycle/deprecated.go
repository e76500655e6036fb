package lifecycle

import "github.com/grantline/grantline/internal/domain"

// withDeprecatedFields copies the deprecated fields into those that replaced them.
func (i Issue) withDeprecatedFields() Issue {
	if i.ShopifyCustomerID != "" {
		i.ExternalCustomer = ExternalCustomer{Provider: domain.ProviderShopify, ID: i.ShopifyCustomerID}
	}
	return i
}
