package openapi

import (
	"github.com/grantline/grantline/views/wire"
)

func productSection() Section {
	return Section{Name: "Products", Intro: "A product is what is sold. Editing one changes only what later " +
		"purchases get.", Routes: []Route{
		{
			Pattern: "POST /products", ID: "createProduct", Summary: "Create a product", Scope: writeProducts,
			Body: wire.ProductFields{}, Answer: wire.Product{}, Once: true,
		},
		{
			Pattern: "GET /products",
			ID:      "listProducts",
			Summary: "List products",
			Scope:   readProducts,
			Answer:  wire.Items[wire.ListedProduct]{},
			Query: paged(
				query("archived", false, "Lists the archived ones in place of the others."),
				query("recurring", false, ""),
				query("brand_id", "", ""),
			),
		},
		{
			Pattern: "GET /products/{id}",
			ID:      "getProduct",
			Summary: "Get a product",
			Scope:   readProducts,
			Answer:  wire.Product{},
		},
		{
			Pattern: "PATCH /products/{id}",
			ID:      "updateProduct",
			Summary: "Update a product",
			Scope:   writeProducts,
			Body:    wire.ProductFields{},
		},
		{
			Pattern: "DELETE /products/{id}", ID: "archiveProduct", Summary: "Archive a product", Scope: writeProducts,
			Notes: "A sale that still arrives is delivered.", Refusals: refusals{410: "It is archived already."},
		},
		{
			Pattern: "POST /products/{id}/unarchive",
			ID:      "unarchiveProduct",
			Summary: "Unarchive a product",
			Scope:   writeProducts,
		},
	}}
}
