package lifecycle

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// keyExpiryRule returns a key's expiry once its access has changed from before to after.
type keyExpiryRule func(key domain.LicenseKey, grant domain.Grant, before, after domain.Access) *time.Time

// moveKeyExpiries applies a rule to the keys that the purchase had before an edit. It looks
// at the edited access, and at those whose end moved with it because they are in its bundle.
func (c *change) moveKeyExpiries(ctx context.Context, before domain.Ledger, editedID string, rule keyExpiryRule) error {
	affected := map[string]int{}
	for i, old := range before.Access {
		if old.ID == editedID || !sameTime(old.Expiry(), c.ledger.Access[i].Expiry()) {
			affected[old.ID] = i
		}
	}
	for start := 0; start < len(before.Grants); start += writeBatchSize {
		grants := map[string]domain.Grant{}
		for i, old := range batchOf(before, start).Grants {
			grant := c.ledger.Grants[start+i]
			if _, ok := affected[grant.AccessID]; ok && old.KeyID != "" {
				grants[grant.KeyID] = grant
			}
		}
		err := c.setKeyExpiries(ctx, grants, func(key domain.LicenseKey, grant domain.Grant) *time.Time {
			i := affected[grant.AccessID]
			return rule(key, grant, before.Access[i], c.ledger.Access[i])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// setKeyExpiries gives some keys the expiry that expiryOf returns. grants holds their grants, by key id.
func (c *change) setKeyExpiries(
	ctx context.Context, grants map[string]domain.Grant, expiryOf func(domain.LicenseKey, domain.Grant) *time.Time,
) error {
	if len(grants) == 0 {
		return nil
	}
	rows, err := c.tx.GetLicenseKeys(ctx, c.business.ID, slices.Collect(maps.Keys(grants)))
	if err != nil {
		return fmt.Errorf("load the license keys: %w", err)
	}

	// The zero time stands for no expiry.
	keysByExpiry := map[time.Time][]string{}
	for _, row := range rows {
		key := row.LicenseKey
		expiry := expiryOf(key, grants[key.ID])
		if sameTime(expiry, key.ExpiresAt) {
			continue
		}
		var at time.Time
		if expiry != nil {
			at = expiry.UTC()
		}
		keysByExpiry[at] = append(keysByExpiry[at], key.ID)
	}
	for at, ids := range keysByExpiry {
		expiry := &at
		if at.IsZero() {
			expiry = nil
		}
		if err := c.tx.SetKeyExpiries(ctx, expiry, c.business.ID, ids); err != nil {
			return fmt.Errorf("save the keys’ expiry: %w", err)
		}
	}
	return nil
}

func sameTime(a, b *time.Time) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Equal(*b)
}

// followEdit is the rule for a merchant's change to an access.
func (c *change) followEdit(key domain.LicenseKey, _ domain.Grant, before, after domain.Access) *time.Time {
	return key.ExpiryAfterEdit(before, after, c.now)
}

// followExtend is the rule for [Service.ExtendAccess].
func (c *change) followExtend(key domain.LicenseKey, _ domain.Grant, before, after domain.Access) *time.Time {
	var importedEnd *time.Time
	for _, line := range c.ledger.Purchase.Facts.Lines() {
		if line.Key == after.Line && line.Terms != nil {
			importedEnd = line.Terms.ExpiresAt
		}
	}
	return key.ExpiryAfterExtend(before, after, importedEnd, c.now)
}

// followCarry returns the rule for a repeat order whose carried time changes.
func (c *change) followCarry(oldSeconds, newSeconds int64) keyExpiryRule {
	return func(key domain.LicenseKey, grant domain.Grant, before, after domain.Access) *time.Time {
		if sameTime(before.Expiry(), after.Expiry()) {
			return key.ExpiresAt
		}
		return key.ExpiryAfterCarry(
			domain.CarriedTerm{End: *before.Expiry(), Seconds: oldSeconds},
			domain.CarriedTerm{End: *after.Expiry(), Seconds: newSeconds},
			c.issuedExpiry(grant),
		)
	}
}

// issuedExpiry is the expiry that the entitlement gives to a grant's key.
func (c *change) issuedExpiry(grant domain.Grant) *time.Time {
	return licensekey.ConfigOf(c.entitlements[grant.EntitlementID]).Expiry(c.ledger.Purchase.BoughtAt())
}

// carryTimeToNewKeys adds a repeat order's carried time to keys that are made later than its
// access, such as those that the merchant supplies. keys holds the key of each of grants.
func (c *change) carryTimeToNewKeys(
	ctx context.Context, before domain.Ledger, grants []domain.Grant, keys []domain.LicenseKey,
) error {
	if len(before.Access) == 0 {
		return nil
	}
	terms := map[string]domain.CarriedTerm{}
	for i, grant := range grants {
		key := &keys[i]
		access := c.ledger.FindAccess(grant.AccessID)
		if key.ExpiresAt == nil || access.Expiry() == nil || !sameTime(key.ExpiresAt, c.issuedExpiry(grant)) {
			continue
		}
		// The time is carried by the access that sets the end, which may be a bundle.
		for !sameTime(access.ExpiresAt, access.Expiry()) {
			access = c.ledger.FindAccess(access.ParentID)
		}
		term, loaded := terms[access.ID]
		if !loaded {
			seconds, err := c.tx.GetCarriedTime(ctx, c.business.ID, access.ID)
			if err != nil && !store.IsMissing(err) {
				return fmt.Errorf("load the carried time: %w", err)
			}
			term = domain.CarriedTerm{End: *access.ExpiresAt, Seconds: seconds}
			terms[access.ID] = term
		}
		key.ExpiresAt = key.ExpiryAfterCarry(term, term, key.ExpiresAt)
	}
	return nil
}

// extendAccessWithKey gives an imported key's access the key's new expiry, where
// [domain.LicenseKey.ExtendsAccess] says so. The keys of other seats keep theirs.
func (c *change) extendAccessWithKey(ctx context.Context, key domain.LicenseKey, until *time.Time) error {
	accessID := c.ledger.FindGrant(key.GrantID).AccessID
	if !key.ExtendsAccess(*c.ledger.FindAccess(accessID), until) {
		return nil
	}
	_, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error {
		access := l.FindAccess(accessID)
		access.ExpiresAt = until
		// The plan expires it again if the new date has passed too, or its uses are spent.
		access.RanOut = false
		return nil
	}})
	return err
}
