package platformaccess

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/store"
)

const (
	// doubtPeriod is how long a call that got no answer is thought able to take effect.
	doubtPeriod = time.Minute
	// stuckRetry is the pace of a removal that the platform refuses.
	stuckRetry = 30 * time.Minute
)

// visit is work on one placement, under its account's lock.
type visit struct {
	*Service
	conn      *ConnectionDetails
	placement domain.Placement
	rows      []store.ListPlacementBindingsRow
}

// onPlacement runs fn on the placement as it stands once the lock is held. The
// lock covers all of an account's targets, since they share its token.
func (s *Service) onPlacement(ctx context.Context, businessID, placementID string, fn func(*visit) error) error {
	placement, err := s.DB.GetPlacement(ctx, businessID, placementID)
	if err != nil {
		return store.OrNotFound(err, "placement")
	}
	lock, err := s.DB.Lock(ctx, "account "+owner(businessID, placement.Type, cmp.Or(placement.Scope, placement.AccountID)))
	if err != nil {
		return err
	}
	defer lock.Release(ctx)
	v := &visit{Service: s}
	if v.placement, err = s.DB.GetPlacement(ctx, businessID, placementID); err != nil {
		return fmt.Errorf("load the placement: %w", err)
	}
	if v.rows, err = s.DB.ListPlacementBindings(ctx, businessID, placementID); err != nil {
		return fmt.Errorf("load the bindings: %w", err)
	}
	if v.conn, err = s.Connection(ctx, businessID, placement.Type); err != nil {
		return err
	}
	return fn(v)
}

// Converge gives an account what its live grants call for at a target, and
// takes back the rest. It returns [RetryAfter] when it knows how long to wait.
func (s *Service) Converge(ctx context.Context, businessID, placementID string) error {
	return s.onPlacement(ctx, businessID, placementID, func(v *visit) error {
		var results []error
		var released []string
		for i, row := range v.rows {
			if row.Binding.ReleasedAt != nil {
				released = append(released, row.Binding.ID)
			} else if v.isDue(row) {
				results = append(results, v.deliver(ctx, &v.rows[i]))
			}
		}
		if len(released) > 0 {
			results = append(results, v.remove(ctx, released))
		}
		return soonest(results)
	})
}

// soonest is the error that brings the job back first.
func soonest(results []error) (first error) {
	shortest := time.Duration(1<<63 - 1)
	for _, err := range results {
		later, known := errors.AsType[RetryAfter](err)
		if err != nil && !known {
			return err
		}
		if known && later.Wait < shortest {
			first, shortest = later, later.Wait
		}
	}
	return first
}

func (v *visit) isDue(row store.ListPlacementBindingsRow) bool {
	switch grant := row.Grant.At(v.Now()); grant.Status {
	case domain.GrantPending:
		return grant.Awaiting != domain.PartyCustomer
	case domain.GrantDelivered:
		return row.Binding.Applied != row.Binding.Asked
	default:
		return false
	}
}

// order describes the placement to the adapter. grant says whose token it carries, and may be zero.
func (v *visit) order(ctx context.Context, grant domain.Grant, config json.RawMessage) (*integration.AccessRequest, error) {
	p := &v.placement
	order := &integration.AccessRequest{
		Connection: v.conn.App, Target: p.Target, Account: integration.Account{ID: p.AccountID}, Config: config,
		Presence: p.Presence, Receipt: p.Receipt,
	}
	for _, row := range v.rows {
		if row.Binding.ReleasedAt == nil && (row.Grant.Status != domain.GrantFailed || row.Grant.ID == grant.ID) {
			order.Wanted = append(order.Wanted, row.Binding.Config)
		}
	}
	if grant.ID != "" {
		account, err := v.account(ctx, v.DB.Queries, grant)
		if err != nil {
			return nil, err
		}
		if account.ID == p.AccountID {
			order.Account = account
		}
	}
	order.SaveReceipt = func(ctx context.Context, receipt json.RawMessage) error {
		p.Receipt = receipt
		return v.DB.SaveReceipt(ctx, p.BusinessID, p.ID, receipt)
	}
	order.SaveToken = func(ctx context.Context, token oauthclient.Token) error {
		return v.DB.SaveAccountToken(ctx, store.SaveAccountTokenParams{
			BusinessID: p.BusinessID, OwnerID: v.conn.Platform.Describe().AccountOwner(grant), Type: p.Type,
			LinkedAt: order.Account.LinkedAt, Sealed: v.seal(accountOwner(p.BusinessID, p.Type, p.AccountID), token),
		})
	}
	return order, nil
}

// call runs one of the adapter's methods, unless the connection is halted or paused.
func (v *visit) call(ctx context.Context, fn func() error) error {
	if halt := v.conn.halt(); halt != nil {
		return halt
	}
	if wait := v.conn.pause(v.Now()); wait > 0 {
		return integration.Throttle(v.conn.label(), wait)
	}
	err := fn()
	if err != nil {
		if heedErr := v.heed(context.WithoutCancel(ctx), v.conn, integration.FailureOf(err)); heedErr != nil {
			return heedErr
		}
	}
	return err
}

// give calls Grant and notes where it left the account.
func (v *visit) give(ctx context.Context, row store.ListPlacementBindingsRow, repair bool) error {
	order, err := v.order(ctx, row.Grant, row.Binding.Config)
	if err != nil {
		return err
	}
	order.Repair = repair
	var result integration.Result
	err = v.call(ctx, func() (err error) {
		result, err = v.conn.Platform.Grant(ctx, order)
		return err
	})
	ctx = context.WithoutCancel(ctx)
	if errors.Is(err, integration.ErrNoAnswer) {
		v.placement.DoubtUntil = new(v.Now().Add(doubtPeriod))
		return errors.Join(err, v.DB.SetDoubt(ctx, v.placement.BusinessID, v.placement.ID, v.placement.DoubtUntil))
	}
	if err != nil {
		return err
	}
	return v.see(ctx, result.Presence, result.URL)
}

func (v *visit) see(ctx context.Context, presence domain.Presence, url string) error {
	v.placement.Presence, v.placement.URL = presence, url
	return v.DB.SavePresence(ctx, v.placement.BusinessID, v.placement.ID, presence, url)
}

func (v *visit) deliver(ctx context.Context, row *store.ListPlacementBindingsRow) error {
	// The same access passing from one grant to the next needs no call.
	carried := slices.ContainsFunc(v.rows, func(other store.ListPlacementBindingsRow) bool {
		b := other.Binding
		return b.ReleasedAt != nil && b.Applied == b.Asked && bytes.Equal(b.Config, row.Binding.Config)
	})
	var err error
	if !carried || v.placement.Presence != domain.PresenceIn {
		err = v.give(ctx, *row, false)
	}
	outcome, retry := delivered, error(nil)
	if err != nil {
		outcome, retry = outcomeOf(err)
	}
	waits := retry != nil || (outcome.Status == domain.GrantPending && outcome.Awaiting == domain.PartyMerchant)
	if waits && row.Grant.Status == domain.GrantDelivered {
		return retry
	}

	ctx = context.WithoutCancel(ctx)
	recorded, err := v.recordOutcome(ctx, *row, outcome)
	if err != nil {
		return err
	}
	if !recorded {
		return nil
	}
	if waits {
		return retry
	}
	row.Grant.Status = outcome.Status
	var applied int32
	if outcome.Status == domain.GrantDelivered {
		applied = row.Binding.Asked
	}
	return v.DB.SetApplied(ctx, applied, row.Binding.BusinessID, []string{row.Binding.ID})
}

// recordOutcome records the outcome of a call, unless the binding was released
// during that call, as when the customer switches accounts. It checks that under
// the purchase's lock, so a late outcome cannot overwrite that of the next binding.
func (v *visit) recordOutcome(
	ctx context.Context, row store.ListPlacementBindingsRow, outcome domain.PlatformOutcome,
) (recorded bool, err error) {
	grant := row.Grant
	err = v.DB.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockPurchase(ctx, grant.BusinessID, grant.PurchaseID); err != nil {
			return store.OrNotFound(err, "purchase")
		}
		bindings, err := tx.ListGrantBindings(ctx, grant.BusinessID, []string{grant.ID})
		if err != nil {
			return fmt.Errorf("load the bindings: %w", err)
		}
		recorded = slices.ContainsFunc(bindings, func(current store.ListGrantBindingsRow) bool {
			return current.Binding.ID == row.Binding.ID && current.Binding.ReleasedAt == nil
		})
		if !recorded {
			return nil
		}
		sendEmail := outcome.Awaiting == domain.PartyCustomer
		return v.Lifecycle.ApplyOutcome(ctx, tx, v.asPlatform(grant.BusinessID, grant.Type), grant, outcome, sendEmail)
	})
	return recorded, err
}

// outcomeOf says what a failed Grant makes of the grant, and how the job is to be retried, if at all.
func outcomeOf(err error) (outcome domain.PlatformOutcome, retry error) {
	failure := integration.FailureOf(err)
	outcome = domain.PlatformOutcome{
		Status: domain.GrantFailed, Code: failure.Code, Message: domain.CleanLine(failure.Message, domain.MaxDescription), Remedy: failure.Remedy,
	}
	switch {
	case failure == integration.ErrConsentNeeded:
		return needConsent, nil
	case failure.Kind == integration.Broken:
		return waitFor(failure), nil
	case failure.Kind == integration.CustomerMustAct:
		outcome.Awaiting = domain.PartyCustomer
	case failure.Kind == integration.MerchantMustAct:
		outcome.Awaiting = domain.PartyMerchant
	case failure.Kind == integration.Permanent:
	default:
		outcome.Status, outcome.Awaiting, retry = domain.GrantPending, domain.PartyPlatform, err
		if failure.RetryAfter > 0 {
			retry = RetryAfter{failure.RetryAfter}
		}
	}
	return outcome, retry
}

// waitFor is a grant that waits for the merchant to mend the connection.
func waitFor(failure *integration.Failure) domain.PlatformOutcome {
	return domain.PlatformOutcome{
		Status: domain.GrantPending, Awaiting: domain.PartyMerchant, Remedy: strings.TrimSpace(failure.Message + " " + failure.Remedy),
	}
}

func (v *visit) remove(ctx context.Context, released []string) error {
	businessID := v.placement.BusinessID
	// From here on they may be half undone, so no grant can take them over.
	if err := v.DB.SetApplied(ctx, 0, businessID, released); err != nil {
		return err
	}
	var revoked domain.Grant
	for _, row := range v.rows {
		if row.Grant.Status == domain.GrantRevoked {
			revoked = row.Grant
		}
	}
	order, err := v.order(ctx, revoked, nil)
	if err != nil {
		return err
	}
	// While an unanswered Grant might yet take effect, the receipt is kept and the removal repeated.
	var doubt time.Duration
	if v.placement.DoubtUntil != nil {
		doubt = v.placement.DoubtUntil.Sub(v.Now())
	}
	if doubt > 0 {
		order.SaveReceipt = func(context.Context, json.RawMessage) error { return nil }
	}
	if v.placement.Receipt != nil {
		err = v.call(ctx, func() error { return v.conn.Platform.Remove(ctx, order) })
	}
	ctx = context.WithoutCancel(ctx)
	switch {
	case err != nil:
		return v.stuck(ctx, released, err)
	case doubt > 0:
		return cmp.Or(v.DB.SetRemovalAlert(ctx, "", "", businessID, released), error(RetryAfter{doubt}))
	}
	return v.DB.DeleteBindings(ctx, businessID, released)
}

// stuck shows the merchant why a removal has not happened, and says when to try again.
func (v *visit) stuck(ctx context.Context, released []string, err error) error {
	failure := integration.FailureOf(err)
	if failure.RetryAfter > 0 {
		return RetryAfter{failure.RetryAfter}
	}
	message := domain.CleanLine(failure.Message, domain.MaxDescription)
	if err := v.DB.SetRemovalAlert(ctx, message, failure.Remedy, v.placement.BusinessID, released); err != nil {
		return err
	}
	if failure.Kind == integration.RetryLater {
		return err
	}
	return RetryAfter{stuckRetry}
}
