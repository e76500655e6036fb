package wire

import (
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/featureflag"
	"github.com/grantline/grantline/internal/domain"
)

// NewGrant is the body of POST /grants.
type NewGrant struct {
	EntitlementID string `json:"entitlement_id" need:"true"`
	CustomerID    string `json:"customer_id" need:"true"`
}

// Grant is one issuance of an entitlement to a customer.
type Grant struct {
	ID             string                 `json:"id"`
	BusinessID     string                 `json:"business_id"`
	BrandID        string                 `json:"brand_id"`
	EntitlementID  string                 `json:"entitlement_id"`
	CustomerID     string                 `json:"customer_id"`
	Type           domain.IntegrationType `json:"integration_type"`
	Status         domain.GrantStatus     `json:"status"`
	PaymentID      *string                `json:"payment_id" doc:"The provider’s id of the one-time payment that pays for it."`
	SubscriptionID *string                `json:"subscription_id" doc:"The provider’s id of the subscription that pays for it."`
	DeliveredAt    *time.Time             `json:"delivered_at"`
	RevokedAt      *time.Time             `json:"revoked_at"`
	Reason         *domain.Reason         `json:"revocation_reason" doc:"Such as refund, dispute, subscription_cancelled or manual."`
	ErrorCode      *string                `json:"error_code"`
	ErrorMessage   *string                `json:"error_message"`
	OAuthURL       *string                `json:"oauth_url" doc:"Where the customer connects their account, for this grant alone."`
	OAuthExpiresAt *time.Time             `json:"oauth_expires_at"`
	AccessURL      *string                `json:"access_url" doc:"What a Framer, Figma or Telegram grant opens."`
	Key            *GrantKey              `json:"license_key"`
	Downloads      *Downloads             `json:"digital_product_delivery" doc:"Empty unless the grant is Delivered."`
	Feature        *Feature               `json:"feature"`
	Metadata       domain.Metadata        `json:"metadata" doc:"The entitlement’s, as it was at the time of issue."`
	CreatedAt      time.Time              `json:"created_at"`
	UpdatedAt      time.Time              `json:"updated_at"`
}

// GrantKey is a license key as its grant shows it.
type GrantKey struct {
	ID               string           `json:"id"`
	Key              string           `json:"key"`
	Status           domain.KeyStatus `json:"status"`
	ActivationsUsed  int64            `json:"activations_used"`
	ActivationsLimit *int32           `json:"activations_limit"`
	ExpiresAt        *time.Time       `json:"expires_at"`
}

// Feature is the flag that a feature-flag grant stands for.
type Feature struct {
	FeatureID   string `json:"feature_id"`
	FeatureType string `json:"feature_type" enum:"boolean"`
}

// Grant converts a grant.
func (s Shaper) Grant(details domain.GrantDetails) (grant Grant, err error) {
	grant = Grant{
		ID:             details.ID,
		BusinessID:     details.BusinessID,
		BrandID:        s.Business.BrandID,
		EntitlementID:  details.EntitlementID,
		CustomerID:     details.CustomerID,
		Type:           details.Type,
		Status:         details.Status,
		PaymentID:      orNull(details.Purchase.PaymentID()),
		SubscriptionID: orNull(details.Purchase.SubscriptionID()),
		DeliveredAt:    details.DeliveredAt,
		RevokedAt:      details.RevokedAt,
		Reason:         orNull(details.Reason),
		ErrorCode:      orNull(details.ErrorCode),
		ErrorMessage:   orNull(details.ErrorMessage),
		OAuthURL:       orNull(details.OAuthURL),
		OAuthExpiresAt: details.OAuthExpiresAt,
		AccessURL:      orNull(details.AccessURL),
		Metadata:       details.Metadata,
		CreatedAt:      details.CreatedAt,
		UpdatedAt:      details.UpdatedAt,
	}
	switch {
	case details.Key != nil:
		grant.Key = &GrantKey{
			ID:               details.Key.ID,
			Key:              details.Key.Text,
			Status:           details.Key.Status,
			ActivationsUsed:  details.Key.Activations,
			ActivationsLimit: details.Key.ActivationsLimit,
			ExpiresAt:        details.Key.ExpiresAt,
		}
	case details.Type == domain.TypeFeatureFlag:
		grant.Feature = new(Feature(featureflag.ConfigOf(details.Entitlement)))
	case details.Type == domain.TypeDigitalFiles:
		grant.Downloads = &Downloads{Files: []File{}}
		if details.Status == domain.GrantDelivered {
			*grant.Downloads, err = s.downloads(details.Entitlement, details.Files)
		}
	}
	return grant, err
}

// CustomerEntitlement is a grant in brief.
type CustomerEntitlement struct {
	GrantID       string                 `json:"grant_id"`
	EntitlementID string                 `json:"entitlement_id"`
	Name          string                 `json:"entitlement_name"`
	Description   *string                `json:"entitlement_description"`
	Type          domain.IntegrationType `json:"integration_type"`
	Status        string                 `json:"status" enum:"pending,delivered,failed,revoked"`
	DeliveredAt   *time.Time             `json:"delivered_at"`
	RevokedAt     *time.Time             `json:"revoked_at"`
	CreatedAt     time.Time              `json:"created_at"`
	UpdatedAt     time.Time              `json:"updated_at"`
}

// CustomerEntitlementOf converts a grant in brief.
func CustomerEntitlementOf(details domain.GrantDetails) CustomerEntitlement {
	return CustomerEntitlement{
		GrantID:       details.ID,
		EntitlementID: details.EntitlementID,
		Name:          details.Entitlement.Name,
		Description:   orNull(details.Entitlement.Description),
		Type:          details.Type,
		Status:        strings.ToLower(string(details.Status)),
		DeliveredAt:   details.DeliveredAt,
		RevokedAt:     details.RevokedAt,
		CreatedAt:     details.CreatedAt,
		UpdatedAt:     details.UpdatedAt,
	}
}
