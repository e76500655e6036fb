package openapi

import (
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

func certificateSection() Section {
	return Section{Name: "Offline certificates", Intro: "For software that checks a key without a connection. These need no API key.", Routes: []Route{
		{
			Pattern: "POST /licenses/certificate", ID: "certifyLicense", Summary: "Get a certificate",
			Notes: "It lasts 30 days or as the entitlement says, and never longer than the key or its access. Test keys are under the prefix /test.",
			Body:  wire.ValidateRequest{}, Answer: wire.Certificate{},
			Refusals: refusals{403: "The key is not active, is for another product, or has no such instance.", 404: "The key is unknown."},
		},
		{Pattern: "GET /businesses/{id}/jwks.json", ID: "getKeySet", Summary: "Get the key that verifies certificates", Answer: wire.KeySet{}},
	}}
}

func poolSection() Section {
	const noPool = "The entitlement has no pool."
	return Section{Name: "Key pools", Intro: "Your own keys, for an entitlement whose fulfillment_mode is pool.", Routes: []Route{
		{
			Pattern: "GET /entitlements/{id}/pool", ID: "getPool", Summary: "Count a pool", Scope: readEntitlements,
			Answer: wire.KeyPool{}, Refusals: refusals{409: noPool},
		},
		{
			Pattern: "POST /entitlements/{id}/pool", ID: "addToPool", Summary: "Add keys", Scope: writeEntitlements,
			Notes: "All are added or none. Grants that wait are then delivered, oldest first.", Body: wire.PoolKeys{}, Answer: wire.KeyPool{},
			Once: true, Refusals: refusals{409: noPool + " A key is a duplicate."},
		},
	}}
}

func transferSection() Section {
	return Section{Name: "Import and export", Intro: "Customers, access and keys as CSV. An export can be imported as it is.", Routes: []Route{
		{
			Pattern: "POST /imports", ID: "createImport", Summary: "Import a file", Scope: writeEntitlements,
			Notes: "The body is a CSV file of up to 100 MiB, with the column email and any of name, product (id or name), key, expires_at, " +
				"activations_limit, quantity, status, key_expires_at and entitlement. Rows with errors are left out, and rows that are here already are skipped.",
			Query: []Parameter{
				query("dry_run", false, "Stores nothing, and answers 200 with what would happen."),
				query("send_email", false, "Sends each customer the delivery e-mail."),
				{Name: "date_order", In: "query", Description: "How to read dates such as 01/02/2030, which are errors otherwise.", Schema: oneOf("dmy", "mdy")},
			},
			TakesCSV: true, Status: 202, Answer: wire.Import{}, DryRun: wire.DryRun{},
		},
		{Pattern: "GET /imports/{id}", ID: "getImport", Summary: "Follow an import", Scope: readEntitlements, Answer: wire.Import{}},
		{Pattern: "GET /exports/customers.csv", ID: "exportCustomers", Summary: "Export customers", Scope: domain.ScopeCustomersRead, GivesCSV: true},
		{Pattern: "GET /exports/access.csv", ID: "exportAccess", Summary: "Export access and keys", Scope: domain.ScopeCustomersRead, GivesCSV: true},
	}}
}
