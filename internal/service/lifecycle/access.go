package lifecycle

import (
	"context"
	"math"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// SuspendAccess withholds an active access until it is reactivated.
func (s *Service) SuspendAccess(ctx context.Context, caller domain.Caller, id, note string) (domain.Access, error) {
	return s.editAccess(ctx, caller, id, func(a *domain.Access, _ time.Time) error {
		return withNote(note, a.Suspend)
	})
}

// RevokeAccess ends an access permanently.
func (s *Service) RevokeAccess(ctx context.Context, caller domain.Caller, id, note string) (domain.Access, error) {
	return s.editAccess(ctx, caller, id, func(a *domain.Access, _ time.Time) error {
		return withNote(note, a.Revoke)
	})
}

func withNote(note string, command func(note string) error) error {
	var problems domain.Problems
	problems.Text("reason", note, domain.MaxDescription)
	if len(problems) > 0 {
		return problems.Err()
	}
	return command(note)
}

// ReactivateAccess ends the merchant's own suspension, starts a pending access, or removes
// the limit that expired one. It cannot override the payments or a bundle: if only those
// keep the access inactive, it returns a conflict.
func (s *Service) ReactivateAccess(
	ctx context.Context, caller domain.Caller, id string,
) (access domain.Access, err error) {
	err = s.withAccess(ctx, caller, id, func(c *change) error {
		hadRuling := c.ledger.FindAccess(id).Ruling != ""
		access, err = c.editAccess(ctx, id, (*domain.Access).Reactivate)
		if err != nil {
			return err
		}
		if access.Status == domain.AccessActive || (hadRuling && access.Status != domain.AccessRevoked) {
			return nil
		}
		return domain.Refuse(domain.KindConflict,
			"This access follows its purchase or bundle, which leaves it %s (%s). "+
				"Create a new access to give the product anyway.",
			access.Status, access.Reason).WithCode("INVALID_STATUS_TRANSITION")
	})
	return access, err
}

// AccessPatch is a change to an access's term or metadata.
type AccessPatch struct {
	ExpiresAt domain.Patch[time.Time]
	Metadata  domain.Patch[domain.Metadata]
}

// UpdateAccess changes an access's expiry or metadata. An expiry in the past expires it at
// once. An access that has expired stays expired until it is reactivated.
func (s *Service) UpdateAccess(
	ctx context.Context, caller domain.Caller, id string, patch AccessPatch,
) (domain.Access, error) {
	return s.editAccess(ctx, caller, id, func(a *domain.Access, _ time.Time) error {
		patch.ExpiresAt.ApplyNullable(&a.ExpiresAt)
		patch.Metadata.Apply(&a.Metadata)
		var problems domain.Problems
		problems.Metadata("metadata", a.Metadata)
		return problems.Err()
	})
}

// SpendAccess records uses of an access. Spending the last one expires it. A
// repeat of an idempotency key spends nothing, and returns the access as it is.
func (s *Service) SpendAccess(
	ctx context.Context, caller domain.Caller, id string, uses int32, idempotencyKey string,
) (access domain.Access, repeat bool, err error) {
	var problems domain.Problems
	problems.Line("idempotency_key", idempotencyKey, domain.MaxExternalID)
	problems.Range("quantity", &uses, 1, math.MaxInt32)
	if len(problems) > 0 {
		return domain.Access{}, false, problems.Err()
	}
	err = s.withAccess(ctx, caller, id, func(c *change) error {
		access = *c.ledger.FindAccess(id)
		repeat, err = c.recordUseKey(ctx, id, idempotencyKey, uses)
		if err != nil {
			return err
		}
		if repeat {
			return nil
		}
		access, err = c.editAccess(ctx, id, func(a *domain.Access, _ time.Time) error { return a.Spend(uses) })
		return err
	})
	return access, repeat, err
}

// recordUseKey saves the idempotency key of a use, and reports whether it was already saved.
func (c *change) recordUseKey(ctx context.Context, accessID, key string, uses int32) (repeat bool, err error) {
	if key == "" {
		return false, nil
	}
	spent, err := c.tx.GetAccessUse(ctx, c.business.ID, accessID, key)
	switch {
	case store.IsMissing(err):
		return false, c.tx.InsertAccessUse(ctx, c.business.ID, accessID, key, uses)
	case err == nil && spent != uses:
		return true, domain.KeyReused()
	default:
		return true, err
	}
}

type accessCommand func(access *domain.Access, now time.Time) error

func (s *Service) editAccess(
	ctx context.Context, caller domain.Caller, id string, command accessCommand,
) (access domain.Access, err error) {
	err = s.withAccess(ctx, caller, id, func(c *change) error {
		access, err = c.editAccess(ctx, id, command)
		return err
	})
	return access, err
}

// withAccess runs fn under the lock of the access's purchase.
func (s *Service) withAccess(ctx context.Context, caller domain.Caller, id string, fn func(*change) error) error {
	access, err := s.DB.GetAccess(ctx, caller.BusinessID, id)
	if err != nil {
		return store.OrNotFound(err, "access")
	}
	return s.withPurchase(ctx, caller, access.PurchaseID, fn)
}

// editAccess runs a merchant's command. If that moves the access's end, the keys that ended
// with it move too.
func (c *change) editAccess(ctx context.Context, id string, command accessCommand) (domain.Access, error) {
	before := c.ledger
	access, err := c.applyCommand(ctx, id, command)
	if err != nil {
		return access, err
	}
	if sameTime(before.FindAccess(id).Expiry(), access.Expiry()) {
		return access, nil
	}
	return access, c.moveKeyExpiries(ctx, before, id, c.followEdit)
}

func (c *change) applyCommand(ctx context.Context, id string, command accessCommand) (domain.Access, error) {
	_, err := c.apply(ctx, edit{change: func(l *domain.Ledger) error { return command(l.FindAccess(id), c.now) }})
	return *c.ledger.FindAccess(id), err
}

// ExtendAccess gives an access a new expiry and usage limit, where nil means no limit. An
// access that had expired becomes active in the same commit, with the same grants and keys.
func (s *Service) ExtendAccess(
	ctx context.Context, caller domain.Caller, id string, until *time.Time, uses *int32,
) (access domain.Access, err error) {
	err = s.withAccess(ctx, caller, id, func(c *change) error {
		before := c.ledger
		access, err = c.applyCommand(ctx, id, func(a *domain.Access, now time.Time) error {
			return a.Extend(now, until, uses)
		})
		if err != nil {
			return err
		}
		if access.Status == domain.AccessExpired {
			return domain.Refuse(domain.KindConflict,
				"This came with a bundle that has run out. Extend the bundle instead.")
		}
		return c.moveKeyExpiries(ctx, before, id, c.followExtend)
	})
	return access, err
}
