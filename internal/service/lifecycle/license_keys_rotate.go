package lifecycle

import (
	"bytes"
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Rotation is how a key is replaced.
type Rotation struct {
	// Text is the new key. If it is empty, a key is taken from the entitlement's pool or generated.
	Text              string
	DeactivateDevices bool
}

// RotateKey gives a key a new text and e-mails it to the customer. The old text stops
// working at the commit. The key keeps its id, limit and expiry.
func (s *Service) RotateKey(ctx context.Context, caller domain.Caller, keyID string, in Rotation) error {
	key, err := s.DB.GetLicenseKey(ctx, caller.BusinessID, keyID)
	if err != nil {
		return store.OrNotFound(err, "license key")
	}
	return s.withGrant(ctx, caller, key.GrantID, func(c *change) error {
		if err := c.rotateKey(ctx, key, c.ledger.FindGrant(key.GrantID).EntitlementID, in); err != nil {
			return err
		}
		return c.queueDeliveryEmail(ctx, []string{key.GrantID})
	})
}

func (c *change) rotateKey(ctx context.Context, key domain.LicenseKey, entitlementID string, in Rotation) error {
	text, err := c.nextKeyText(ctx, entitlementID, licensekey.Trim(in.Text))
	if err != nil {
		return err
	}
	exact, loose := licensekey.Hashes(c.Keyring, text)
	if bytes.Equal(loose, key.LooseHash) {
		return domain.Invalid("key",
			"The new key must differ from the present one in more than letter case and spacing.")
	}
	err = c.tx.ReplaceLicenseKeyText(ctx, store.ReplaceLicenseKeyTextParams{
		BusinessID: key.BusinessID,
		ID:         key.ID,
		Sealed:     c.Keyring.Seal(key.ID, text),
		ExactHash:  exact,
		LooseHash:  loose,
	})
	if isKeyTaken(err) {
		return keyInUse()
	}
	if err != nil {
		return fmt.Errorf("save the license key: %w", err)
	}

	history := []domain.History{{Step: domain.StepKeyRotated, GrantID: key.GrantID}}
	if in.DeactivateDevices {
		names, err := c.tx.DeleteKeyDevices(ctx, key.BusinessID, key.ID)
		if err != nil {
			return fmt.Errorf("deactivate the devices: %w", err)
		}
		for _, name := range names {
			history = append(history, domain.History{
				Step:    domain.StepDeviceRemoved,
				GrantID: key.GrantID,
				Detail:  name,
			})
		}
	}
	return c.appendHistory(ctx, history...)
}

var errPoolEmpty = domain.Refuse(domain.KindConflict,
	"The pool is empty. Add keys to it, or supply the new key yourself.")

func (c *change) nextKeyText(ctx context.Context, entitlementID, supplied string) (string, error) {
	if supplied != "" {
		return supplied, KeyInput{Text: supplied}.check()
	}
	if err := c.loadEntitlements(ctx, []string{entitlementID}); err != nil {
		return "", err
	}
	config := licensekey.ConfigOf(c.entitlements[entitlementID])
	if config.Fulfilment != licensekey.Pool {
		return config.Generate(), nil
	}
	texts, err := c.takeFromPool(ctx, entitlementID, 1)
	if err != nil {
		return "", err
	}
	if len(texts) == 0 {
		return "", errPoolEmpty
	}
	return texts[0], nil
}

func isKeyTaken(err error) bool { return store.IsDuplicate(err, "license_keys_unique_text") }

func keyInUse() *domain.Error {
	return domain.Refuse(domain.KindConflict, "This license key is already in use.").
		WithCode("LICENSE_KEY_ALREADY_EXISTS").OnField("key")
}
