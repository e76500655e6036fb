package openapi

import (
	"github.com/grantline/grantline/views/wire"
)

func customerSection() Section {
	taken := refusals{409: "Another customer has that address."}
	return Section{Name: "Customers", Intro: "A purchase creates its customer, so these are " +
		"rarely needed first.", Routes: []Route{
		{
			Pattern: "POST /customers", ID: "createCustomer", Summary: "Create a customer", Scope: writeCustomers,
			Body: wire.CustomerFields{}, Answer: wire.Customer{}, Once: true, Refusals: taken,
		},
		{
			Pattern: "GET /customers",
			ID:      "listCustomers",
			Summary: "List customers",
			Scope:   readCustomers,
			Answer:  wire.Items[wire.Customer]{},
			Query: paged(
				query("email", "", "The whole address, in any letter case."),
				query("name", "", "Any part of the name."),
				createdFrom,
				createdTo,
			),
		},
		{
			Pattern: "GET /customers/{id}",
			ID:      "getCustomer",
			Summary: "Get a customer",
			Scope:   readCustomers,
			Answer:  wire.Customer{},
		},
		{
			Pattern:  "PATCH /customers/{id}",
			ID:       "updateCustomer",
			Summary:  "Update a customer",
			Scope:    writeCustomers,
			Notes:    "A new address signs them out of the portal.",
			Body:     wire.CustomerFields{},
			Answer:   wire.Customer{},
			Refusals: taken,
		},
		{
			Pattern: "GET /customers/{id}/entitlement-grants",
			ID:      "listCustomerGrants",
			Summary: "List a customer’s grants",
			Scope:   readCustomers,
			Query:   paged(byGrantStatus, byType),
			Answer:  wire.Items[wire.Grant]{},
		},
		{
			Pattern: "GET /customers/{id}/entitlements",
			ID:      "listCustomerEntitlements",
			Summary: "List a customer’s grants in brief",
			Notes:   "It is not paged.",
			Scope:   readCustomers,
			Answer:  wire.Items[wire.CustomerEntitlement]{},
		},
		{
			Pattern: "POST /customers/{id}/customer-portal/session",
			ID:      "createPortalSession",
			Summary: "Make a portal link",
			Scope:   writeCustomers,
			Query: []Parameter{
				query("send_email", false, "Also e-mails the link."),
				query("return_url", "", "Your page to lead back to."),
			},
			Answer: wire.PortalSession{}, Once: true,
		},
	}}
}
