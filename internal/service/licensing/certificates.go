package licensing

import (
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/store"
)

// certificateClaims is read by merchants' released software, so never rename a field.
type certificateClaims struct {
	jwt.RegisteredClaims
	BusinessID    string `json:"business_id"`
	CustomerID    string `json:"customer_id"`
	ProductID     string `json:"product_id,omitempty"`
	EntitlementID string `json:"entitlement_id"`
	DeviceID      string `json:"license_key_instance_id,omitempty"`
	Fingerprint   string `json:"fingerprint,omitempty"`
}

// Certify returns a signed certificate that a key is valid. It expires after the
// entitlement's certificate lifetime, or when the key or its access ends, whichever is
// first.
func (s *Service) Certify(ctx context.Context, query KeyQuery) (certificate string, expiresAt time.Time, err error) {
	found, verdict, err := s.checkKey(ctx, s.DB.FindKey, query)
	if err != nil || verdict != Valid {
		return "", expiresAt, refusal(verdict, err)
	}
	grant, err := s.DB.GetGrant(ctx, found.BusinessID, found.GrantID)
	if err != nil {
		return "", expiresAt, fmt.Errorf("load the grant: %w", err)
	}
	entitlements, err := s.DB.GetEntitlements(ctx, found.BusinessID, []string{grant.EntitlementID})
	if err != nil {
		return "", expiresAt, fmt.Errorf("load the entitlement: %w", err)
	}
	now := s.Now()
	expiresAt = now.Add(licensekey.ConfigOf(entitlements[0]).CertificateLifetime())
	if end := endOf(found); end != nil && end.Before(expiresAt) {
		expiresAt = *end
	}
	expiresAt = expiresAt.Truncate(time.Second)

	claims := certificateClaims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer:    s.Links.Base,
			Subject:   found.ID,
			IssuedAt:  jwt.NewNumericDate(now),
			ExpiresAt: jwt.NewNumericDate(expiresAt),
		},
		BusinessID:    found.BusinessID,
		CustomerID:    grant.CustomerID,
		ProductID:     grant.ProductID,
		EntitlementID: grant.EntitlementID,
	}
	if query.ProductID != "" {
		claims.ProductID = query.ProductID
	}
	if query.DeviceID != "" {
		device, err := s.DB.GetDevice(ctx, found.BusinessID, query.DeviceID)
		if store.IsMissing(err) {
			return "", expiresAt, refusal(UnknownDevice, nil)
		}
		if err != nil {
			return "", expiresAt, fmt.Errorf("load the device: %w", err)
		}
		claims.DeviceID, claims.Fingerprint = device.ID, device.Fingerprint
	}
	private, public := s.signingKey(found.BusinessID)
	token := jwt.NewWithClaims(jwt.SigningMethodEdDSA, claims)
	token.Header["kid"] = public.ID
	certificate, err = token.SignedString(private)
	return certificate, expiresAt, err
}

// PublicKey verifies a business's certificates.
type PublicKey struct {
	// ID is its RFC 7638 thumbprint, and X the Ed25519 key. Both are in base64url.
	ID, X string
}

// PublicKey returns the key of a business. Its test-mode twin has another.
func (s *Service) PublicKey(ctx context.Context, businessID string) (PublicKey, error) {
	if _, err := s.DB.GetBusiness(ctx, businessID); err != nil {
		return PublicKey{}, store.OrNotFound(err, "business")
	}
	_, public := s.signingKey(businessID)
	return public, nil
}

// signingKey derives a business's key pair from the secret key, so it is stored nowhere and
// every copy of the service has it. Never change the derivation: merchants' released
// software contains the public key.
func (s *Service) signingKey(businessID string) (ed25519.PrivateKey, PublicKey) {
	private := ed25519.NewKeyFromSeed(s.Keyring.MAC("certificate signing key", businessID))
	x := base64.RawURLEncoding.EncodeToString(private[ed25519.SeedSize:])
	thumbprint := sha256.Sum256([]byte(`{"crv":"Ed25519","kty":"OKP","x":"` + x + `"}`))
	return private, PublicKey{ID: base64.RawURLEncoding.EncodeToString(thumbprint[:]), X: x}
}
