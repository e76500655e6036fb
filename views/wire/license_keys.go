package wire

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// SuppliedKey is the body of POST /grants/{grant_id}/license-key.
type SuppliedKey struct {
	Key              *string           `json:"key" need:"true" doc:"White space around it is dropped."`
	ActivationsLimit *int32            `json:"activations_limit" doc:"Left out, it comes from the entitlement."`
	ExpiresAt        *domain.Timestamp `json:"expires_at" doc:"Left out, it comes from the entitlement. A subscription’s key has none."`
}

// ImportedKey is the body of POST /license_keys.
type ImportedKey struct {
	CustomerID       string            `json:"customer_id" need:"true"`
	ProductID        string            `json:"product_id" need:"true"`
	Key              string            `json:"key" need:"true"`
	ActivationsLimit *int32            `json:"activations_limit" doc:"Left out, there is no limit."`
	ExpiresAt        *domain.Timestamp `json:"expires_at" doc:"Left out, it never expires."`
}

// LicenseKeyPatch is the body of PATCH /license_keys/{id}.
type LicenseKeyPatch struct {
	Disabled         *bool                          `json:"disabled" doc:"True revokes the key’s grant, and false lifts that again."`
	ActivationsLimit domain.Patch[int32]            `json:"activations_limit" doc:"Null removes the limit."`
	ExpiresAt        domain.Patch[domain.Timestamp] `json:"expires_at" doc:"Null removes the expiry."`
}

// TimePatch is a patch of a request's time as the use cases take it.
func TimePatch(p domain.Patch[domain.Timestamp]) domain.Patch[time.Time] {
	return domain.Patch[time.Time]{Given: p.Given, Value: p.Value.Time()}
}

// LicenseKey is a license key.
type LicenseKey struct {
	ID               string           `json:"id"`
	BusinessID       string           `json:"business_id"`
	BrandID          string           `json:"brand_id"`
	CustomerID       string           `json:"customer_id"`
	ProductID        string           `json:"product_id" doc:"Empty for a key granted without a product."`
	Key              string           `json:"key"`
	Status           domain.KeyStatus `json:"status"`
	Source           domain.KeyOrigin `json:"source"`
	InstancesCount   int64            `json:"instances_count"`
	ActivationsLimit *int32           `json:"activations_limit"`
	ExpiresAt        *time.Time       `json:"expires_at"`
	PaymentID        *string          `json:"payment_id"`
	SubscriptionID   *string          `json:"subscription_id"`
	CreatedAt        time.Time        `json:"created_at"`
}

// LicenseKey converts the key of a grant that has one.
func (s Shaper) LicenseKey(details domain.GrantDetails) LicenseKey {
	return LicenseKey{
		ID:               details.Key.ID,
		BusinessID:       details.BusinessID,
		BrandID:          s.Business.BrandID,
		CustomerID:       details.CustomerID,
		ProductID:        details.ProductID,
		Key:              details.Key.Text,
		Status:           details.Key.Status,
		Source:           details.Key.Origin,
		InstancesCount:   details.Key.Activations,
		ActivationsLimit: details.Key.ActivationsLimit,
		ExpiresAt:        details.Key.ExpiresAt,
		PaymentID:        orNull(details.Purchase.PaymentID()),
		SubscriptionID:   orNull(details.Purchase.SubscriptionID()),
		CreatedAt:        details.Key.CreatedAt,
	}
}

// Instance is one activation of a key.
type Instance struct {
	ID         string    `json:"id"`
	BusinessID string    `json:"business_id"`
	KeyID      string    `json:"license_key_id"`
	Name       string    `json:"name"`
	CreatedAt  time.Time `json:"created_at"`
}

// InstanceOf converts a device.
func InstanceOf(d domain.Device) Instance {
	return Instance{ID: d.ID, BusinessID: d.BusinessID, KeyID: d.KeyID, Name: d.Name, CreatedAt: d.CreatedAt}
}

// InstancePatch is the body of PATCH /license_key_instances/{id}.
type InstancePatch struct {
	Name string `json:"name" need:"true"`
}

// ActivateRequest is the body of POST /licenses/activate.
type ActivateRequest struct {
	Key           string `json:"license_key" need:"true"`
	Name          string `json:"name" need:"true" doc:"What the customer sees this device as."`
	Fingerprint   string `json:"fingerprint" doc:"A stable id of the device. Activating it again takes no second slot."`
	ProductID     string `json:"product_id" doc:"Refuses a key of another product. A plan change changes the product."`
	EntitlementID string `json:"entitlement_id" doc:"Refuses a key of another entitlement. It holds across plans."`
}

// ValidateRequest is the body of POST /licenses/validate.
type ValidateRequest struct {
	Key           string `json:"license_key" need:"true"`
	InstanceID    string `json:"license_key_instance_id" doc:"If given, it must still be active on the key."`
	ProductID     string `json:"product_id" doc:"Refuses a key of another product. A plan change changes the product."`
	EntitlementID string `json:"entitlement_id" doc:"Refuses a key of another entitlement. It holds across plans."`
}

// DeactivateRequest is the body of POST /licenses/deactivate.
type DeactivateRequest struct {
	Key        string `json:"license_key" need:"true"`
	InstanceID string `json:"license_key_instance_id" need:"true"`
}

// Validation is the response to POST /licenses/validate.
type Validation struct {
	Valid  bool   `json:"valid"`
	Reason string `json:"reason,omitempty" enum:"not_found,revoked,disabled,expired,wrong_product,instance_not_found" doc:"Only when it is not valid."`

	// The rest is left out unless the key is valid. The outer pointers let a valid answer
	// have an empty product id and a null expiry.
	ProductID     *string     `json:"product_id,omitempty" doc:"Only when it is valid. Empty if granted without a product."`
	EntitlementID string      `json:"entitlement_id,omitempty" doc:"Only when it is valid."`
	ExpiresAt     **time.Time `json:"expires_at,omitempty" doc:"Only when it is valid. When the key or its access ends, or null."`
}

// Activation is the response to POST /licenses/activate.
type Activation struct {
	Instance
	Customer ActivationCustomer `json:"customer"`
	Product  ActivationProduct  `json:"product"`
}

// ActivationCustomer is the owner of an activated key.
type ActivationCustomer struct {
	ID       string          `json:"customer_id"`
	Email    string          `json:"email"`
	Name     string          `json:"name"`
	Phone    *string         `json:"phone_number" doc:"Null without an API key that has customers:read."`
	Metadata domain.Metadata `json:"metadata" doc:"Empty without an API key that has customers:read."`
}

// ActivationProduct is what an activated key was sold for.
type ActivationProduct struct {
	ID   string  `json:"product_id"`
	Name *string `json:"name"`
}

// ActivationOf converts a device with the grant whose key it uses.
func ActivationOf(d domain.Device, details domain.GrantDetails) Activation {
	c := details.Customer
	return Activation{
		Instance: InstanceOf(d),
		Customer: ActivationCustomer{
			ID:       c.ID,
			Email:    c.Email,
			Name:     c.Name,
			Phone:    orNull(c.Phone),
			Metadata: c.Metadata,
		},
		Product: ActivationProduct{ID: details.ProductID, Name: orNull(details.Product.Name)},
	}
}

// WithoutPrivateFields empties what the merchant keeps about the customer. Anyone who has
// the license key can ask for an activation.
func (a Activation) WithoutPrivateFields() Activation {
	a.Customer.Phone = nil
	a.Customer.Metadata = domain.Metadata{}
	return a
}

// KeyStatuses lists the values of a key's status.
func KeyStatuses() []domain.KeyStatus {
	return []domain.KeyStatus{domain.KeyActive, domain.KeyExpired, domain.KeyDisabled}
}

// KeyOrigins lists the values of a key's source.
func KeyOrigins() []domain.KeyOrigin {
	return []domain.KeyOrigin{domain.KeyGenerated, domain.KeyImported, domain.KeySupplied}
}

// KeyRotation is the body of POST /license_keys/{id}/rotate.
type KeyRotation struct {
	Key               string `json:"key" doc:"Your own new key. Left out, the next of the entitlement’s pool is taken, or one is made."`
	DeactivateDevices bool   `json:"deactivate_instances" doc:"Also frees every slot. Otherwise devices carry on with the new key."`
}
