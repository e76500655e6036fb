package licensing

import (
	"context"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Activation is a device using a key.
type Activation struct {
	Device  domain.Device
	GrantID string
}

// Activate takes one of a key's slots for a device. A fingerprint that already has a slot
// gets the same one. Activate holds the purchase's lock, so the limit is exact and a key
// cannot be activated while it is being revoked.
func (s *Service) Activate(
	ctx context.Context, query KeyQuery, name, fingerprint string,
) (activation Activation, err error) {
	var problems domain.Problems
	problems.Required("name", name, domain.MaxName)
	problems.Line("fingerprint", fingerprint, domain.MaxExternalID)
	if len(problems) > 0 {
		return activation, problems.Err()
	}
	found, verdict, err := s.checkKey(ctx, s.DB.FindKey, query)
	if err != nil || verdict != Valid {
		return activation, refusal(verdict, err)
	}

	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		purchase, err := tx.LockPurchase(ctx, found.BusinessID, found.PurchaseID)
		if err != nil {
			return fmt.Errorf("lock the purchase: %w", err)
		}
		if _, verdict, err := s.checkKey(ctx, tx.FindKey, query); err != nil || verdict != Valid {
			return refusal(verdict, err)
		}
		activation.GrantID = found.GrantID
		activation.Device, err = tx.GetDeviceByFingerprint(ctx, found.BusinessID, found.ID, fingerprint)
		exists, err := store.Found(err)
		if err != nil {
			return err
		}
		if exists {
			return nil
		}
		if err := s.checkActivationLimit(ctx, tx, found.BusinessID, found.ID); err != nil {
			return err
		}
		activation.Device = domain.Device{
			ID: domain.NewID(domain.PrefixDevice), BusinessID: found.BusinessID, KeyID: found.ID,
			Name: strings.TrimSpace(name), Fingerprint: fingerprint, CreatedAt: s.Now(),
		}
		if err := tx.InsertDevice(ctx, store.InsertDeviceParams(activation.Device)); err != nil {
			return fmt.Errorf("save the device: %w", err)
		}
		actor := domain.Actor{Kind: domain.ActorCustomer}
		return s.appendHistory(ctx, tx, purchase, found.GrantID, domain.StepDeviceAdded, activation.Device, actor)
	})
	return activation, err
}

func (s *Service) checkActivationLimit(ctx context.Context, tx *store.Tx, businessID, keyID string) error {
	rows, err := tx.GetLicenseKeys(ctx, businessID, []string{keyID})
	if err != nil {
		return fmt.Errorf("count the devices: %w", err)
	}
	if key := (domain.KeyDetails{LicenseKey: rows[0].LicenseKey, Activations: rows[0].Devices}); key.Full() {
		return domain.Refuse(domain.KindInvalid,
			"This key has reached its activation limit of %d. Deactivate a device to free a slot, in the app or at %s",
			*key.ActivationsLimit, s.Links.Portal(businessID)).WithCode("LICENSE_KEY_LIMIT_REACHED")
	}
	return nil
}

// Deactivate frees the slot of the query's device, whatever the key's status.
func (s *Service) Deactivate(ctx context.Context, query KeyQuery) error {
	if query.DeviceID == "" {
		return domain.Invalid("license_key_instance_id", "This is required.")
	}
	found, verdict, err := s.checkKey(ctx, s.DB.FindKey, query)
	if err != nil || verdict == UnknownKey {
		return refusal(verdict, err)
	}
	caller := domain.Caller{BusinessID: found.BusinessID, Actor: domain.Actor{Kind: domain.ActorCustomer}}
	_, err = s.RemoveDevice(ctx, caller, found.GrantID, query.DeviceID)
	if domain.KindOf(err) == domain.KindNotFound {
		return refusal(UnknownDevice, nil)
	}
	return err
}

// RemoveDevice frees a slot of a grant's key.
func (s *Service) RemoveDevice(
	ctx context.Context, caller domain.Caller, grantID, deviceID string,
) (device domain.Device, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		grant, err := tx.GetGrant(ctx, caller.BusinessID, grantID)
		if err != nil {
			return store.OrNotFound(err, "grant")
		}
		purchase, err := tx.LockPurchase(ctx, caller.BusinessID, grant.PurchaseID)
		if err != nil {
			return fmt.Errorf("lock the purchase: %w", err)
		}
		device, err = tx.DeleteDevice(ctx, caller.BusinessID, grant.KeyID, deviceID)
		if err != nil {
			return store.OrNotFound(err, "device")
		}
		return s.appendHistory(ctx, tx, purchase, grantID, domain.StepDeviceRemoved, device, caller.Actor)
	})
	return device, err
}

// RenameDevice changes the name that a device is listed under.
func (s *Service) RenameDevice(
	ctx context.Context, caller domain.Caller, deviceID, name string,
) (domain.Device, error) {
	var problems domain.Problems
	problems.Required("name", name, domain.MaxName)
	if len(problems) > 0 {
		return domain.Device{}, problems.Err()
	}
	device, err := s.DB.RenameDevice(ctx, caller.BusinessID, deviceID, strings.TrimSpace(name))
	return device, store.OrNotFound(err, "license key instance")
}

func (s *Service) appendHistory(
	ctx context.Context, tx *store.Tx, purchase domain.Purchase, grantID string,
	step domain.Step, device domain.Device, actor domain.Actor,
) error {
	return tx.AppendHistory(ctx, &domain.History{
		BusinessID: purchase.BusinessID, CustomerID: purchase.CustomerID, PurchaseID: purchase.ID, GrantID: grantID,
		Step: step, Detail: device.Name, ActorKind: actor.Kind, ActorName: actor.Name, At: s.Now(),
	})
}

// refusal returns err if it is set, and otherwise the error for a verdict other than [Valid].
func refusal(verdict Verdict, err error) error {
	switch {
	case err != nil:
		return err
	case verdict == UnknownKey:
		return domain.NotFound("license key")
	case verdict == UnknownDevice:
		return domain.Refuse(domain.KindForbidden, "This key has no instance with that id.").
			WithCode("LICENSE_KEY_NOT_FOUND")
	case verdict == WrongProduct:
		return domain.Refuse(domain.KindForbidden, "This license key is for another product.").
			WithCode("LICENSE_KEY_WRONG_PRODUCT")
	default:
		return domain.Refuse(domain.KindForbidden, "This license key is %s.", verdict).WithCode("INACTIVE_LICENSE_KEY")
	}
}
