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
	// DeviceID and ProductID, when given, must belong to the key.
	DeviceID  string
	ProductID string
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

// Validate checks a key against committed data, in one round trip. A database outage gives
// an error, never a verdict.
func (s *Service) Validate(ctx context.Context, query KeyQuery) (Verdict, error) {
	_, verdict, err := s.checkKey(ctx, s.DB.FindKey, query)
	return verdict, err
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
	return found, verdictOf(found, s.Now()), nil
}

func verdictOf(row store.FoundKey, now time.Time) Verdict {
	grant := domain.Grant{Status: row.Status, Reason: row.Reason, LapsesAt: row.LapsesAt, LapseReason: row.LapseReason}
	status := domain.LicenseKey{ExpiresAt: row.ExpiresAt}.Status(grant, now)
	switch {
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
