// Package licensing answers the software that holds a license key: whether the
// key is good, and which devices use it. The key itself is the credential.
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

// KeyQuery is a key as someone presents it.
type KeyQuery struct {
	Mode domain.Mode
	Key  string
	// DeviceID and ProductID, when given, must belong to the key.
	DeviceID  string
	ProductID string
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

// Validate judges a claim from committed state, in one round trip. An outage
// is an error, never a verdict.
func (s *Service) Validate(ctx context.Context, claim KeyQuery) (Verdict, error) {
	_, verdict, err := s.judge(ctx, s.DB.FindKey, claim)
	return verdict, err
}

type keyFinder func(context.Context, store.KeyQuestion) (store.FoundKey, error)

func (s *Service) judge(ctx context.Context, find keyFinder, claim KeyQuery) (store.FoundKey, Verdict, error) {
	var problems domain.Problems
	if licensekey.Trim(claim.Key) == "" {
		problems.Add("license_key", "This is required.")
	}
	problems.Text("license_key", claim.Key, 2*licensekey.MaxLength)
	problems.Line("license_key_instance_id", claim.DeviceID, domain.MaxExternalID)
	problems.Line("product_id", claim.ProductID, domain.MaxExternalID)
	if len(problems) > 0 {
		return store.FoundKey{}, UnknownKey, problems.Err()
	}

	exact, loose := licensekey.Hashes(s.Keyring, claim.Key)
	found, err := find(ctx, store.KeyQuestion{
		ExactHash: exact, LooseHash: loose, Mode: claim.Mode, DeviceID: claim.DeviceID, ProductID: claim.ProductID,
	})
	if err != nil {
		return store.FoundKey{}, UnknownKey, fmt.Errorf("look up the key: %w", err)
	}
	if found.ID == "" {
		return store.FoundKey{}, UnknownKey, nil
	}
	return found, verdictOf(found, s.Now()), nil
}

func verdictOf(row store.FoundKey, now time.Time) Verdict {
	grant := domain.Grant{Status: row.Status, Reason: row.Reason, LapsesAt: row.LapsesAt, LapseReason: row.LapseReason}
	switch status := (domain.LicenseKey{ExpiresAt: row.ExpiresAt}).Status(grant, now); {
	case status == domain.KeyExpired:
		return Expired
	case status == domain.KeyDisabled && grant.Reason == domain.ReasonKeyDisabled:
		return Disabled
	case status == domain.KeyDisabled:
		return Revoked
	case !row.ProductMatches:
		return WrongProduct
	case !row.DeviceMatches:
		return UnknownDevice
	default:
		return Valid
	}
}
