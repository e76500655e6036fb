package lifecycle

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// KeyInput is a license key that the merchant supplies.
type KeyInput struct {
	Text             string
	ActivationsLimit *int32
	ExpiresAt        *time.Time
}

func (in KeyInput) check() error {
	var problems domain.Problems
	problems.Required("key", licensekey.Trim(in.Text), licensekey.MaxLength)
	problems.Range("activations_limit", in.ActivationsLimit, 1, math.MaxInt32)
	return problems.Err()
}

// suppliedKey is a key that the merchant supplied or imported. It is for the grant grantID,
// or for the first seat of entitlementID in a new issue.
type suppliedKey struct {
	KeyInput
	origin        domain.KeyOrigin
	grantID       string
	entitlementID string
}

func (k *suppliedKey) isFor(g domain.Grant) bool {
	return k != nil && (k.grantID == g.ID || (k.entitlementID == g.EntitlementID && g.Seat == 0))
}

// FulfilKey delivers a grant that waits for the merchant's key. If in has no limit or no
// expiry, the entitlement's is used.
func (s *Service) FulfilKey(ctx context.Context, caller domain.Caller, grantID string, in KeyInput) error {
	return s.withGrant(ctx, caller, grantID, func(c *change) error {
		grant := c.ledger.FindGrant(grantID)
		switch {
		case grant.Type != domain.TypeLicenseKey:
			return domain.Refuse(domain.KindMalformed, "This grant is not for a license key.")
		case licensekey.Trim(in.Text) == "":
			return domain.Refuse(domain.KindMalformed, "The license key must not be blank.").OnField("key")
		case !grant.AwaitsKey():
			return domain.Refuse(domain.KindConflict, "This grant is %s and is not waiting for a key.", grant.Status)
		}
		if err := in.check(); err != nil {
			return err
		}
		_, err := c.apply(ctx, edit{
			key: &suppliedKey{KeyInput: in, origin: domain.KeySupplied, grantID: grantID},
			change: func(l *domain.Ledger) error {
				l.FindGrant(grantID).KeyID = domain.NewID(domain.PrefixLicenseKey)
				return nil
			},
		})
		return err
	})
}

// KeyPatch is a change to a license key.
type KeyPatch struct {
	// Disabled revokes the key's grant, or lifts that block again.
	Disabled         *bool
	ActivationsLimit domain.Patch[int32]
	ExpiresAt        domain.Patch[time.Time]
}

// UpdateKey disables or enables a key, or changes its limit or expiry.
func (s *Service) UpdateKey(ctx context.Context, caller domain.Caller, keyID string, patch KeyPatch) error {
	key, err := s.DB.GetLicenseKey(ctx, caller.BusinessID, keyID)
	if err != nil {
		return store.OrNotFound(err, "license key")
	}
	return s.withGrant(ctx, caller, key.GrantID, func(c *change) error {
		if patch.ActivationsLimit.Given || patch.ExpiresAt.Given {
			if err := c.setKeyTerms(ctx, keyID, patch); err != nil {
				return err
			}
		}
		if patch.Disabled == nil {
			return nil
		}
		return c.editGrant(ctx, key.GrantID, func(g *domain.Grant) error {
			if *patch.Disabled {
				g.Block(domain.ReasonKeyDisabled)
			} else {
				g.Unblock(domain.ReasonKeyDisabled)
			}
			return nil
		})
	})
}

func (c *change) setKeyTerms(ctx context.Context, keyID string, patch KeyPatch) error {
	if patch.ExpiresAt.Value != nil && c.ledger.Purchase.Kind == domain.KindSubscription {
		return domain.Refuse(domain.KindMalformed,
			"A subscription’s key lasts as long as the subscription, so it takes no expiry.").
			WithCode("NO_EXPIRY_ON_SUBSCRIPTION_LICENSE_KEYS").OnField("expires_at")
	}
	var problems domain.Problems
	problems.Range("activations_limit", patch.ActivationsLimit.Value, 1, math.MaxInt32)
	if len(problems) > 0 {
		return problems.Err()
	}
	rows, err := c.tx.GetLicenseKeys(ctx, c.business.ID, []string{keyID})
	if err != nil {
		return fmt.Errorf("load the license key: %w", err)
	}
	key, devices := rows[0].LicenseKey, rows[0].Devices
	if limit := patch.ActivationsLimit.Value; limit != nil && int64(*limit) < devices {
		return domain.Refuse(domain.KindInvalid,
			"The key is active on %d devices. Deactivate some before lowering its limit to %d.", devices, *limit).
			WithCode("ACTIVATION_LIMIT_LESS_THAN_CURRENT_AMOUNT").OnField("activations_limit")
	}
	old := key
	patch.ActivationsLimit.ApplyNullable(&key.ActivationsLimit)
	patch.ExpiresAt.ApplyNullable(&key.ExpiresAt)
	if err := c.tx.UpdateLicenseKey(ctx, c.business.ID, keyID, key.ActivationsLimit, key.ExpiresAt); err != nil {
		return fmt.Errorf("save the license key: %w", err)
	}
	if err := c.appendHistory(ctx, domain.History{Step: domain.StepKeyUpdated, GrantID: key.GrantID}); err != nil {
		return err
	}
	return c.extendAccessWithKey(ctx, old, key.ExpiresAt)
}

// makeKeys creates the keys of the grants that have just been given a key id.
func (c *change) makeKeys(grants []domain.Grant, supplied *suppliedKey) []domain.LicenseKey {
	keys := make([]domain.LicenseKey, len(grants))
	for i, grant := range grants {
		config := licensekey.ConfigOf(c.entitlements[grant.EntitlementID])
		text := config.Generate()
		key := domain.LicenseKey{
			ID:               grant.KeyID,
			BusinessID:       c.business.ID,
			Mode:             c.business.Mode,
			GrantID:          grant.ID,
			Origin:           domain.KeyGenerated,
			ActivationsLimit: config.ActivationsLimit,
			ExpiresAt:        config.Expiry(c.ledger.Purchase.BoughtAt()),
			CreatedAt:        c.now,
		}
		if poolKey, ok := c.poolKeys[grant.ID]; ok {
			text = poolKey
			key.Origin = domain.KeySupplied
		}
		if supplied.isFor(grant) {
			text = licensekey.Trim(supplied.Text)
			key.Origin = supplied.origin
			// An imported key was sold on another vendor's terms, and keeps them.
			imported := supplied.origin == domain.KeyImported
			if imported || supplied.ActivationsLimit != nil {
				key.ActivationsLimit = supplied.ActivationsLimit
			}
			if imported || supplied.ExpiresAt != nil {
				key.ExpiresAt = supplied.ExpiresAt
			}
		}
		if c.ledger.Purchase.Kind == domain.KindSubscription {
			key.ExpiresAt = nil
		}
		key.Sealed = c.Keyring.Seal(key.ID, text)
		key.ExactHash, key.LooseHash = licensekey.Hashes(c.Keyring, text)
		keys[i] = key
	}
	return keys
}
