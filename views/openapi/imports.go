package openapi

import (
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

func importExportSection() Section {
	return Section{Name: "Import and export", Intro: "Customers, access and keys as CSV. " +
		"An export can be imported as it is.", Routes: []Route{
		{
			Pattern: "POST /imports", ID: "createImport", Summary: "Import a file", Scope: writeEntitlements,
			Notes: "The body is a CSV file of up to 100 MiB, with the column email and any of name, product (id or " +
				"name), key, expires_at, " +
				"activations_limit, quantity, status, key_expires_at and entitlement. " +
				"Rows with errors are left out, and rows that are here already are skipped.",
			Query: []Parameter{
				query("dry_run", false, "Stores nothing, and answers 200 with what would happen."),
				query("send_email", false, "Sends each customer the delivery e-mail."),
				{
					Name:        "date_order",
					In:          "query",
					Description: "How to read dates such as 01/02/2030, which are errors otherwise.",
					Schema:      oneOf("dmy", "mdy"),
				},
			},
			TakesCSV: true, Status: 202, Answer: wire.Import{}, DryRun: wire.DryRun{},
		},
		{
			Pattern: "GET /imports/{id}",
			ID:      "getImport",
			Summary: "Follow an import",
			Scope:   readEntitlements,
			Answer:  wire.Import{},
		},
		{
			Pattern:  "GET /exports/customers.csv",
			ID:       "exportCustomers",
			Summary:  "Export customers",
			Scope:    domain.ScopeCustomersRead,
			GivesCSV: true,
		},
		{
			Pattern:  "GET /exports/access.csv",
			ID:       "exportAccess",
			Summary:  "Export access and keys",
			Scope:    domain.ScopeCustomersRead,
			GivesCSV: true,
		},
	}}
}
