// Package licensing serves the software that holds a license key: it validates keys and
// manages their devices. The key itself is the credential. It also fills key pools.
package licensing

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB      *store.DB
	Keyring *secrets.Keyring
	Links   *links.Builder
	Now     domain.Clock
}

// KeyQuery is a license key that a client presents, with what it must match.
type KeyQuery struct {
	Mode domain.Mode
	Key  string
	// DeviceID, ProductID and EntitlementID, when given, must belong to the key.
	DeviceID      string
	ProductID     string
	EntitlementID string
	// LiveBusinessID is the business that asks, if it is known. A key of any business but
	// that one and its test-mode twin is then unknown.
	LiveBusinessID string
}

// Verdict is why a key is not valid, or [Valid]. The API exposes the values.
type Verdict string

// The verdicts.
const (
	Valid         Verdict = ""
	UnknownKey    Verdict = "not_found"
	Revoked       Verdict = "revoked"
	Disabled      Verdict = "disabled"
	Expired       Verdict = "expired"
	WrongProduct  Verdict = "wrong_product"
	UnknownDevice Verdict = "instance_not_found"
)

// Validation is the result of checking a key. Unless the key is [Valid], only Verdict is set.
type Validation struct {
	Verdict Verdict
	// ProductID is empty for a key that was granted without a product.
	ProductID     string
	EntitlementID string
	// ExpiresAt is when the key or its access ends, whichever is first. It is nil if no end is known.
	ExpiresAt *time.Time
}

// ValidateKey checks a key against committed data, in one round trip. A database outage
// gives an error, never a verdict.
func (s *Service) ValidateKey(ctx context.Context, query KeyQuery) (Validation, error) {
	found, verdict, err := s.checkKey(ctx, s.DB.FindKey, query)
	if err != nil {
		return Validation{Verdict: UnknownKey}, err
	}
	if verdict != Valid {
		return Validation{Verdict: verdict}, nil
	}
	return Validation{ProductID: found.ProductID, EntitlementID: found.EntitlementID, ExpiresAt: endOf(found)}, nil
}

type keyFinder func(context.Context, store.KeyQuestion) (store.FoundKey, error)

func (s *Service) checkKey(ctx context.Context, find keyFinder, query KeyQuery) (store.FoundKey, Verdict, error) {
	var problems domain.Problems
	if licensekey.Trim(query.Key) == "" {
		problems.Add("license_key", "This is required.")
	}
	problems.Text("license_key", query.Key, 2*licensekey.MaxLength)
	problems.Line("license_key_instance_id", query.DeviceID, domain.MaxExternalID)
	problems.Line("product_id", query.ProductID, domain.MaxExternalID)
	problems.Line("entitlement_id", query.EntitlementID, domain.MaxExternalID)
	if len(problems) > 0 {
		return store.FoundKey{}, UnknownKey, problems.Err()
	}

	exact, loose := licensekey.Hashes(s.Keyring, query.Key)
	found, err := find(ctx, store.KeyQuestion{
		ExactHash:      exact,
		LooseHash:      loose,
		Mode:           query.Mode,
		DeviceID:       query.DeviceID,
		ProductID:      query.ProductID,
		LiveBusinessID: query.LiveBusinessID,
	})
	if err != nil {
		return store.FoundKey{}, UnknownKey, fmt.Errorf("look up the key: %w", err)
	}
	if found.ID == "" {
		return store.FoundKey{}, UnknownKey, nil
	}
	return found, verdictOf(found, query, s.Now()), nil
}

func grantOf(row store.FoundKey) domain.Grant {
	return domain.Grant{Status: row.Status, Reason: row.Reason, LapsesAt: row.LapsesAt, LapseReason: row.LapseReason}
}

func endOf(row store.FoundKey) *time.Time {
	return domain.LicenseKey{ExpiresAt: row.ExpiresAt}.End(grantOf(row))
}

func verdictOf(row store.FoundKey, query KeyQuery, now time.Time) Verdict {
	grant := grantOf(row)
	status := domain.LicenseKey{ExpiresAt: row.ExpiresAt}.Status(grant, now)
	switch {
	case status == domain.KeyExpired:
		return Expired
	case status == domain.KeyDisabled && grant.Reason == domain.ReasonKeyDisabled:
		return Disabled
	case status == domain.KeyDisabled:
		return Revoked
	case !row.ProductMatches, query.EntitlementID != "" && query.EntitlementID != row.EntitlementID:
		return WrongProduct
	case !row.DeviceMatches:
		return UnknownDevice
	default:
		return Valid
	}
}
