package domain

import (
	"encoding/json"
	"math"
	"time"
)

// Limits of a product.
const (
	MaxProductName  = 100
	MaxAttachments  = 50
	MaxProductLinks = 100
	MaxDurationDays = 36500
)

// Product is what is sold.
type Product struct {
	ID          string
	BusinessID  string
	Name        string
	Description string
	// Price and TaxCategory are kept for programs written for Dodo. Nothing is charged here.
	Price             json.RawMessage
	TaxCategory       string
	EntitlementIDs    []string
	BundledProductIDs []string
	// AccessDays limits access bought with one payment. A subscription sets its own term.
	AccessDays *int32
	UsageLimit *int32
	Metadata   Metadata
	CreatedAt  time.Time
	UpdatedAt  time.Time
	// ArchivedAt hides it from lists. A sale that still arrives is delivered.
	ArchivedAt *time.Time
}

// Check reports what is wrong with the product's own fields.
func (p Product) Check() Problems {
	var problems Problems
	problems.Required("name", p.Name, MaxProductName)
	problems.Text("description", p.Description, MaxDescription)
	problems.Line("tax_category", p.TaxCategory, 50)
	problems.Range("access_duration_days", p.AccessDays, 1, MaxDurationDays)
	problems.Range("usage_limit", p.UsageLimit, 1, math.MaxInt32)
	problems.FlatMetadata("metadata", p.Metadata)
	if len(p.EntitlementIDs) > MaxAttachments {
		problems.Add("entitlements", "Attach at most %d entitlements.", MaxAttachments)
	}
	if len(p.BundledProductIDs) > MaxAttachments {
		problems.Add("bundled_product_ids", "Bundle at most %d products.", MaxAttachments)
	}
	return problems
}

// ProductLink ties a provider's product, price or variant id to a product.
type ProductLink struct {
	BusinessID string
	Provider   Provider
	ExternalID string
	// ProductID is empty when the merchant chose to ignore sales of that id.
	ProductID string
}

// ExternalProductID is a provider's id of something that it sells, in the form that is stored.
type ExternalProductID struct {
	ID string
	// IsVariant and IsProduct are both false if the id's form does not say which it is.
	IsVariant, IsProduct bool
}
