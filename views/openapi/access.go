package openapi

import (
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// withCursor adds the paging of the access API to a list's filters.
func withCursor(filters ...Parameter) []Parameter {
	return append(
		filters,
		query("limit", int32(0), "From 1 to 100. The default is 25."),
		query("cursor", "", "The next_cursor of the page before."),
	)
}

func accessSections() []Section {
	var (
		one        = wire.Envelope[wire.Access]{}
		byStatus   = query("status", domain.AccessStatus(""), "In any letter case.")
		byCustomer = []Parameter{byCustomer, query("shopify_customer_id", "", "In place of customer_id.")}
		byParties  = append(byCustomer, byProduct, query("shopify_product_id", "", "In place of product_id."))
	)
	access := Section{
		Name: "Access",
		Intro: "The access API. What it calls an entitlement is one customer’s right to one product, from a " +
			"purchase or made here.",
		Routes: []Route{
			{
				Pattern: "GET /v1/entitlements/check",
				ID:      "checkAccess",
				Summary: "Check access",
				Scope:   readEntitlements,
				Notes:   "Needs a customer and a product. It answers from committed state, and never with 404.",
				Query:   byParties,
				Answer:  wire.Envelope[wire.Check]{},
			},
			{
				Pattern: "GET /v1/entitlements",
				ID:      "listAccess",
				Summary: "List access",
				Scope:   readEntitlements,
				Notes:   "Needs at least one filter.",
				Query: withCursor(slices.Concat(byParties, []Parameter{
					byStatus, query("source", domain.Origin(""), "In any letter case."),
					query("granted_after", time.Time{}, ""), query("granted_before", time.Time{}, ""),
				})...),
				Answer: wire.Paged[wire.Access]{},
			},
			{
				Pattern: "GET /v1/entitlements/{id}",
				ID:      "getAccess",
				Summary: "Get an access",
				Scope:   readEntitlements,
				Answer:  one,
			},
			{
				Pattern:  "POST /v1/entitlements",
				ID:       "createAccess",
				Summary:  "Give access",
				Scope:    writeEntitlements,
				Notes:    "Delivers the product’s entitlements and its bundle, as a purchase would.",
				Body:     wire.NewAccess{},
				Status:   201,
				Answer:   one,
				Once:     true,
				Refusals: refusals{404: "The customer or the product is unknown."},
			},
			{
				Pattern: "PATCH /v1/entitlements/{id}",
				ID:      "updateAccess",
				Summary: "Update an access",
				Scope:   writeEntitlements,
				Notes:   "An expired access stays expired until it is reactivated.",
				Body:    wire.AccessPatch{},
				Answer:  one,
			},
			{
				Pattern:  "POST /v1/entitlements/{id}/revoke",
				ID:       "revokeAccess",
				Summary:  "Revoke an access",
				Scope:    writeEntitlements,
				Notes:    "This is final.",
				Body:     wire.Ruling{},
				Answer:   one,
				Refusals: refusals{409: "It is expired or revoked."},
			},
			{
				Pattern:  "POST /v1/entitlements/{id}/suspend",
				ID:       "suspendAccess",
				Summary:  "Suspend an access",
				Scope:    writeEntitlements,
				Body:     wire.Ruling{},
				Answer:   one,
				Refusals: refusals{409: "It is not active."},
			},
			{
				Pattern:  "POST /v1/entitlements/{id}/reactivate",
				ID:       "reactivateAccess",
				Summary:  "Reactivate an access",
				Scope:    writeEntitlements,
				Notes:    "Starts a pending access, lifts your suspension, or clears whichever limit ran out.",
				Body:     struct{}{},
				Answer:   one,
				Refusals: refusals{409: "It is active or revoked, or its provider or bundle holds it."},
			},
			{
				Pattern:  "POST /v1/entitlements/{id}/usage",
				ID:       "spendAccess",
				Summary:  "Record usage",
				Scope:    writeEntitlements,
				Notes:    "Takes all the uses or none. Spending the last one expires the access.",
				Body:     wire.Usage{},
				Answer:   one,
				Once:     true,
				Refusals: refusals{409: "It is not active, or too few uses remain."},
			},
		},
	}
	reads := Section{Name: "Access views", Intro: "The access API’s view of customers and products.", Routes: []Route{
		{
			Pattern: "GET /v1/customers/{id}/entitlements",
			ID:      "listCustomerAccess",
			Summary: "List a customer’s access",
			Scope:   readCustomers,
			Query:   withCursor(byStatus),
			Answer:  wire.Paged[wire.CustomerAccess]{},
		},
		{
			Pattern: "GET /v1/customers/shopify/{shopify_customer_id}/entitlements",
			ID:      "listShopifyCustomerAccess",
			Summary: "List a Shopify customer’s access",
			Notes:   "An unknown customer has an empty list.",
			Scope:   readCustomers,
			Query:   withCursor(byStatus),
			Answer:  wire.Paged[wire.CustomerAccess]{},
		},
		{
			Pattern: "GET /v1/customers/{id}/downloads",
			ID:      "listCustomerDownloads",
			Summary: "List a customer’s downloads",
			Scope:   readCustomers,
			Notes:   "One entry for each active access.",
			Query:   withCursor(),
			Answer:  wire.Paged[wire.AccessDownloads]{},
		},
		{
			Pattern: "GET /v1/products",
			ID:      "listAccessProducts",
			Summary: "List products",
			Scope:   readProducts,
			Query:   withCursor(query("status", "", "Either active, the default, or archived.")),
			Answer:  wire.Paged[wire.AccessProduct]{},
		},
		{
			Pattern: "GET /v1/products/{id}", ID: "getAccessProduct", Summary: "Get a product", Scope: readProducts,
			Answer: wire.Envelope[wire.AccessProductDetail]{},
		},
	}}
	return []Section{access, reads}
}
