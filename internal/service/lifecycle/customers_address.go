package lifecycle

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// RecordAddressChange does what must follow when the merchant has saved a customer with
// another mailbox. From then on, no provider changes the address.
func (s *Service) RecordAddressChange(
	ctx context.Context, tx *store.Tx, caller domain.Caller, old, saved domain.Customer,
) error {
	ownKeys := []string{domain.EmailKey(old.Email), saved.EmailKey}
	if err := tx.PinCustomerAddress(ctx, ownKeys, saved.BusinessID, saved.ID); err != nil {
		return fmt.Errorf("record who set the address: %w", err)
	}
	return s.recordAddressChange(ctx, tx, caller, old, saved)
}

// recordAddressChange writes the history of a new address, and ends the customer's links.
func (s *Service) recordAddressChange(
	ctx context.Context, tx *store.Tx, caller domain.Caller, old, saved domain.Customer,
) error {
	detail := "to " + cmp.Or(saved.Email, "none")
	if old.Email != "" {
		detail = "from " + old.Email + " " + detail
	}
	entry := domain.CustomerHistory(caller, saved.ID, domain.StepAddressChanged, detail, saved.UpdatedAt)
	if err := tx.AppendHistory(ctx, entry); err != nil {
		return err
	}
	if err := tx.DeleteEmailAlias(ctx, saved.BusinessID, domain.EmailKey(old.Email), saved.ID); err != nil {
		return fmt.Errorf("forget the old address: %w", err)
	}
	return s.endLinks(ctx, tx, saved)
}

// ResetLinks ends every link and login that a customer has been given so far.
func (s *Service) ResetLinks(ctx context.Context, caller domain.Caller, customerID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		locked, _, err := lockCustomers(ctx, tx, caller.BusinessID, customerID)
		if err != nil {
			return err
		}
		if err := s.endLinks(ctx, tx, locked[customerID]); err != nil {
			return err
		}
		return tx.AppendHistory(ctx, domain.CustomerHistory(caller, customerID, domain.StepLinksReset, "", s.Now()))
	})
}

// endLinks ends a customer's sign-in links, portal logins and grants' links, with the
// consents and the open invitations that those links led to.
func (s *Service) endLinks(ctx context.Context, tx *store.Tx, customer domain.Customer) error {
	for _, end := range []func(context.Context, string, string) error{
		tx.DeleteSignInsOf, tx.DeletePortalLoginsOf, tx.RaiseLinkGenerations, tx.DeleteConsentsOf,
	} {
		if err := end(ctx, customer.BusinessID, customer.ID); err != nil {
			return fmt.Errorf("end the links: %w", err)
		}
	}
	placements, err := tx.ReleaseOpenInvitations(ctx, customer.BusinessID, s.Now(), customer.ID)
	if err != nil {
		return fmt.Errorf("withdraw the invitations: %w", err)
	}
	for _, placement := range placements {
		tx.Enqueue(queue.Converge{BusinessID: customer.BusinessID, PlacementID: placement.ID},
			queue.PlaceGrants{BusinessID: customer.BusinessID, CustomerID: customer.ID, Type: placement.Type})
	}
	return nil
}

// Redelivery is what a merchant can ask for with a new address.
type Redelivery struct {
	// RotateKeys replaces the customer's keys, frees their devices and e-mails the new keys.
	RotateKeys bool
	// Resend e-mails all that is live, in one e-mail for each purchase.
	Resend bool
}

// Redelivered is the result of a [Redelivery].
type Redelivered struct {
	RotatedKeys, Emails int64
	// KeptKeys counts the keys that only the merchant can replace.
	KeptKeys int64
}

// Redeliver carries out a redelivery for purchases that the transaction has locked.
func (s *Service) Redeliver(
	ctx context.Context, tx *store.Tx, caller domain.Caller, purchases []domain.Purchase, in Redelivery,
) (done Redelivered, err error) {
	if in == (Redelivery{}) {
		return done, nil
	}
	if in.RotateKeys {
		if err := s.refuseLargeRotation(ctx, tx, caller.BusinessID, purchases); err != nil {
			return done, err
		}
	}
	business, err := tx.GetBusiness(ctx, caller.BusinessID)
	if err != nil {
		return done, fmt.Errorf("load the business: %w", err)
	}
	for _, purchase := range purchases {
		c, err := s.beginChange(ctx, tx, business, purchase, caller.Actor)
		if err != nil {
			return done, err
		}
		if err := c.redeliver(ctx, in, &done); err != nil {
			return done, err
		}
	}
	return done, nil
}

// refuseLargeRotation refuses to rotate more keys than one request has the time for.
func (s *Service) refuseLargeRotation(
	ctx context.Context, tx *store.Tx, businessID string, purchases []domain.Purchase,
) error {
	ids := make([]string, len(purchases))
	for i, purchase := range purchases {
		ids[i] = purchase.ID
	}
	counts, err := tx.CountPurchaseKeys(ctx, s.Now(), businessID, ids)
	if err != nil {
		return fmt.Errorf("count the keys: %w", err)
	}
	var keys int64
	for _, count := range counts {
		keys += count.Keys
	}
	if keys <= domain.MaxKeysUnapproved {
		return nil
	}
	return domain.Invalid("redelivery", "This customer has %d license keys, and at most %d can be rotated at once. "+
		"Untick “Rotate their license keys” and save again. Their keys then keep working.",
		keys, domain.MaxKeysUnapproved)
}

func (c *change) redeliver(ctx context.Context, in Redelivery, done *Redelivered) error {
	var toSend []string
	for _, grant := range c.ledger.Grants {
		rotated := false
		// A revoked grant's key is replaced too, since a restore would bring it back.
		if in.RotateKeys && grant.KeyID != "" {
			var err error
			rotated, err = c.rotateIfPossible(ctx, grant)
			if err != nil {
				return err
			}
			if rotated {
				done.RotatedKeys++
			} else {
				done.KeptKeys++
			}
		}
		if grant.Status != domain.GrantRevoked && (in.Resend || rotated) {
			toSend = append(toSend, grant.ID)
		}
	}
	mails := c.deliveryEmails(toSend)
	if len(mails) == 0 {
		return nil
	}
	if in.Resend {
		if err := c.tx.SupersedeMails(ctx, c.business.ID, c.ledger.Purchase.ID); err != nil {
			return fmt.Errorf("withdraw the unsent e-mails: %w", err)
		}
	}
	done.Emails += int64(len(mails))
	return c.tx.QueueMails(ctx, mails...)
}

// rotateIfPossible leaves a key that the merchant supplies by hand, since a generated one
// may mean nothing to their software. It spends no pool key on a revoked grant.
func (c *change) rotateIfPossible(ctx context.Context, grant domain.Grant) (rotated bool, err error) {
	if err := c.loadEntitlements(ctx, []string{grant.EntitlementID}); err != nil {
		return false, err
	}
	fulfilment := licensekey.ConfigOf(c.entitlements[grant.EntitlementID]).Fulfilment
	if fulfilment == licensekey.Manual || (fulfilment == licensekey.Pool && grant.Status == domain.GrantRevoked) {
		return false, nil
	}
	key, err := c.tx.GetLicenseKey(ctx, c.business.ID, grant.KeyID)
	if err != nil {
		return false, fmt.Errorf("load the license key: %w", err)
	}
	err = c.rotateKey(ctx, key, grant.EntitlementID, Rotation{DeactivateDevices: true})
	if errors.Is(err, errPoolEmpty) {
		return false, nil
	}
	return err == nil, err
}
