package wire

import (
	"strings"

	"github.com/grantline/grantline/internal/domain"
)

// NewAccess is the body of POST /v1/entitlements.
type NewAccess struct {
	CustomerID        string            `json:"customer_id" doc:"This or shopify_customer_id is required."`
	ShopifyCustomerID string            `json:"shopify_customer_id" doc:"An unknown one creates the customer."`
	ProductID         string            `json:"product_id" doc:"This or shopify_product_id is required."`
	ShopifyProductID  string            `json:"shopify_product_id"`
	ExpiresAt         *domain.Timestamp `json:"expires_at" doc:"Left out, it comes from the product."`
	UsageLimit        *int32            `json:"usage_limit" doc:"Left out, it comes from the product."`
	Metadata          domain.Metadata   `json:"metadata" doc:"Any JSON object."`
	Source            string            `json:"source" enum:"api,manual,rule,flow,import" doc:"The default is api."`
	Status            string            `json:"status" enum:"active,pending" doc:"A pending one delivers nothing until it is reactivated."`
	IdempotencyKey    string            `json:"idempotency_key" doc:"A repeat returns the first access, however much later."`
}

// AccessPatch is the body of PATCH /v1/entitlements/{id}.
type AccessPatch struct {
	ExpiresAt domain.Patch[domain.Timestamp] `json:"expires_at" doc:"Null removes the expiry."`
	Metadata  domain.Patch[domain.Metadata]  `json:"metadata" doc:"Replaces the whole object. Null clears it."`
}

// Ruling is the body of a revoke or a suspend.
type Ruling struct {
	Reason string `json:"reason" doc:"Free text, kept with the access."`
}

// Usage is the body of POST /v1/entitlements/{id}/usage.
type Usage struct {
	Quantity       *int32 `json:"quantity" doc:"The default is 1."`
	IdempotencyKey string `json:"idempotency_key" doc:"A repeat on the same access spends nothing."`
}

// AccessBase is what every view of an access has.
type AccessBase struct {
	ID        string              `json:"id"`
	ProductID string              `json:"product_id"`
	Status    domain.AccessStatus `json:"status"`
	GrantedAt Millis              `json:"granted_at"`
	ExpiresAt *Millis             `json:"expires_at" doc:"The end of its own term or of its bundle’s, whichever comes first."`
	Metadata  domain.Metadata     `json:"metadata"`
}

func accessBase(a domain.Access) AccessBase {
	return AccessBase{
		ID:        a.ID,
		ProductID: a.ProductID,
		Status:    a.Status,
		GrantedAt: Millis(a.GrantedAt),
		ExpiresAt: (*Millis)(a.Expiry()),
		Metadata:  a.Metadata,
	}
}

// Access is one customer's right to one product. The access API calls it an entitlement.
type Access struct {
	AccessBase
	CustomerID        string        `json:"customer_id"`
	Source            domain.Origin `json:"source"`
	ParentID          *string       `json:"parent_entitlement_id" doc:"The access to the bundle that this one came with."`
	UsageCount        int32         `json:"usage_count"`
	UsageLimit        *int32        `json:"usage_limit"`
	RevokedAt         *Millis       `json:"revoked_at"`
	RevocationReason  *string       `json:"revocation_reason" doc:"The reason that was given, or ours, such as refund."`
	SuspensionReason  *string       `json:"suspension_reason" doc:"The reason that was given, or ours, such as dispute."`
	ShopifyCustomerID *string       `json:"shopify_customer_id"`
	ShopifyOrderID    *string       `json:"shopify_order_id"`
	ShopifyLineItemID *string       `json:"shopify_line_item_id"`
	CreatedAt         Millis        `json:"created_at"`
	UpdatedAt         Millis        `json:"updated_at"`
}

// AccessOf converts an access. Shopify's ids may be empty.
func AccessOf(a domain.Access, shopifyCustomerID, shopifyOrderID string) Access {
	result := Access{
		AccessBase: accessBase(a), CustomerID: a.CustomerID, Source: a.Origin, ParentID: orNull(a.ParentID),
		UsageCount: a.UsageCount, UsageLimit: a.UsageLimit, RevokedAt: (*Millis)(a.RevokedAt),
		ShopifyCustomerID: orNull(shopifyCustomerID), ShopifyOrderID: orNull(shopifyOrderID),
		CreatedAt: Millis(a.CreatedAt), UpdatedAt: Millis(a.UpdatedAt),
	}
	// A line that the order gave no id is keyed by our product.
	if shopifyOrderID != "" && !strings.HasPrefix(a.Line, domain.PrefixProduct) {
		result.ShopifyLineItemID = orNull(a.Line)
	}
	// The note explains the merchant's own ruling, and not a refund that came after it.
	reason := string(a.Reason)
	if a.Note != "" && (a.Reason == domain.ReasonManual || a.Reason == domain.ReasonAccessSuspended) &&
		a.Ruling == a.Status {
		reason = a.Note
	}
	switch a.Status {
	case domain.AccessRevoked:
		result.RevocationReason = orNull(reason)
	case domain.AccessSuspended:
		result.SuspensionReason = orNull(reason)
	}
	return result
}

// CustomerAccess is an access in a customer's list.
type CustomerAccess struct {
	AccessBase
	Source domain.Origin `json:"source"`
}

// CustomerAccessOf converts an access in brief.
func CustomerAccessOf(a domain.Access) CustomerAccess {
	return CustomerAccess{AccessBase: accessBase(a), Source: a.Origin}
}

// Check is the response of GET /v1/entitlements/check.
type Check struct {
	Entitled bool           `json:"entitled"`
	Access   *CheckedAccess `json:"entitlement"`
}

// CheckedAccess is the access that makes a check say yes.
type CheckedAccess struct {
	AccessBase
	Type string `json:"access_type" enum:"direct,bundle"`
}

// Entitled is the response for a customer who has this active access.
func Entitled(a domain.Access) Check {
	checked := &CheckedAccess{AccessBase: accessBase(a), Type: "direct"}
	if a.ParentID != "" {
		checked.Type = "bundle"
	}
	return Check{Entitled: true, Access: checked}
}

// AccessStatuses lists the values of an access's status.
func AccessStatuses() []domain.AccessStatus {
	return []domain.AccessStatus{
		domain.AccessPending,
		domain.AccessActive,
		domain.AccessSuspended,
		domain.AccessExpired,
		domain.AccessRevoked,
	}
}

// DirectOrigins lists the sources that a program can give an access.
func DirectOrigins() []domain.Origin {
	return []domain.Origin{
		domain.OriginAPI,
		domain.OriginManual,
		domain.OriginRule,
		domain.OriginFlow,
		domain.OriginImport,
	}
}

// Origins lists the values of an access's source.
func Origins() []domain.Origin {
	return append([]domain.Origin{
		domain.OriginOrder,
		domain.OriginSubscription,
		domain.OriginBundle,
	}, DirectOrigins()...)
}
