package platformaccess

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
	"github.com/grantline/grantline/store"
)

const (
	// lateEffectPeriod is how long we assume that a call without a response may still take effect.
	lateEffectPeriod = time.Minute
	// stuckRemovalInterval is the wait between attempts at a removal that the platform refuses.
	stuckRemovalInterval = 30 * time.Minute
)

// lockedPlacement is a placement with its bindings, loaded while its account's lock is held.
type lockedPlacement struct {
	*Service
	conn      *ConnectionDetails
	placement domain.Placement
	rows      []store.ListPlacementBindingsRow
}

// withPlacement takes the account's lock, loads the placement and runs fn. The
// lock covers all of an account's targets, since they share its token.
func (s *Service) withPlacement(
	ctx context.Context, businessID, placementID string, fn func(*lockedPlacement) error,
) error {
	placement, err := s.DB.GetPlacement(ctx, businessID, placementID)
	if err != nil {
		return store.OrNotFound(err, "placement")
	}
	account := cmp.Or(placement.Scope, placement.AccountID)
	lock, err := s.DB.Lock(ctx, "account "+scopedKey(businessID, placement.Type, account))
	if err != nil {
		return err
	}
	defer lock.Release(ctx)
	p := &lockedPlacement{Service: s}
	p.placement, err = s.DB.GetPlacement(ctx, businessID, placementID)
	if err != nil {
		return fmt.Errorf("load the placement: %w", err)
	}
	p.rows, err = s.DB.ListPlacementBindings(ctx, businessID, placementID)
	if err != nil {
		return fmt.Errorf("load the bindings: %w", err)
	}
	p.conn, err = s.Connection(ctx, businessID, placement.Type)
	if err != nil {
		return err
	}
	return fn(p)
}

// Converge gives an account the access that its live grants need at a target, and
// removes the rest. It returns [RetryAfter] when it knows how long to wait.
func (s *Service) Converge(ctx context.Context, businessID, placementID string) error {
	return s.withPlacement(ctx, businessID, placementID, func(p *lockedPlacement) error {
		var results []error
		var released []string
		for i, row := range p.rows {
			if row.Binding.ReleasedAt != nil {
				released = append(released, row.Binding.ID)
			} else if p.needsDelivery(row) {
				results = append(results, p.deliver(ctx, &p.rows[i]))
			}
		}
		if len(released) > 0 {
			results = append(results, p.remove(ctx, released))
		}
		return earliestRetry(results)
	})
}

// earliestRetry returns the first error without a known wait, or else the shortest [RetryAfter].
func earliestRetry(results []error) (first error) {
	shortest := time.Duration(math.MaxInt64)
	for _, err := range results {
		retry, known := errors.AsType[RetryAfter](err)
		if err != nil && !known {
			return err
		}
		if known && retry.Wait < shortest {
			first = retry
			shortest = retry.Wait
		}
	}
	return first
}

// needsDelivery reports whether the platform must be called for a binding that is not released.
func (p *lockedPlacement) needsDelivery(row store.ListPlacementBindingsRow) bool {
	grant := row.Grant.At(p.Now())
	switch grant.Status {
	case domain.GrantPending:
		return grant.Awaiting != domain.PartyCustomer
	case domain.GrantDelivered:
		return row.Binding.Applied != row.Binding.Asked
	default:
		return false
	}
}

// accessRequest describes the placement to the adapter. It carries the token of
// grant's linked account, or none if grant is zero.
func (p *lockedPlacement) accessRequest(
	ctx context.Context, grant domain.Grant, config json.RawMessage,
) (*integration.AccessRequest, error) {
	placement := &p.placement
	req := &integration.AccessRequest{
		Connection: p.conn.App, Target: placement.Target, Account: integration.Account{ID: placement.AccountID},
		Config: config, Presence: placement.Presence, Receipt: placement.Receipt,
	}
	for _, row := range p.rows {
		if row.Binding.ReleasedAt == nil && (row.Grant.Status != domain.GrantFailed || row.Grant.ID == grant.ID) {
			req.Wanted = append(req.Wanted, row.Binding.Config)
		}
	}
	if grant.ID != "" {
		account, err := p.linkedAccount(ctx, p.DB.Queries, grant)
		if err != nil {
			return nil, err
		}
		if account.ID == placement.AccountID {
			req.Account = account
		}
	}
	req.SaveReceipt = func(ctx context.Context, receipt json.RawMessage) error {
		placement.Receipt = receipt
		return p.DB.SaveReceipt(ctx, placement.BusinessID, placement.ID, receipt)
	}
	req.SaveToken = func(ctx context.Context, token oauthclient.Token) error {
		ownerID, err := p.accountOwner(ctx, p.DB.Queries, grant)
		if err != nil {
			return err
		}
		return p.DB.SaveAccountToken(ctx, store.SaveAccountTokenParams{
			BusinessID: placement.BusinessID, Type: placement.Type,
			OwnerID: ownerID, LinkedAt: req.Account.LinkedAt,
			Sealed: p.seal(accountKey(placement.BusinessID, placement.Type, placement.AccountID), token),
		})
	}
	req.RedeliverAt = p.redeliverAt
	return req, nil
}

// redeliverAt implements [integration.AccessRequest.RedeliverAt]. Its jobs wait for the account's lock.
func (p *lockedPlacement) redeliverAt(ctx context.Context, targets []string) error {
	businessID := p.placement.BusinessID
	return p.DB.InTx(ctx, func(tx *store.Tx) error {
		placementIDs, err := tx.RequestRedeliveryAtTargets(ctx, businessID, p.conn.Type, targets, p.placement.AccountID)
		queueConverge(tx, businessID, placementIDs...)
		return err
	})
}

// call runs one of the adapter's methods, unless the connection is halted or paused.
func (p *lockedPlacement) call(ctx context.Context, fn func() error) error {
	if failure := p.conn.haltReason(); failure != nil {
		return failure
	}
	if wait := p.conn.remainingPause(p.Now()); wait > 0 {
		return integration.Throttle(p.conn.label(), wait)
	}
	err := fn()
	if err != nil {
		failure := integration.FailureOf(err)
		if recordErr := p.recordFailure(context.WithoutCancel(ctx), p.conn, failure); recordErr != nil {
			return recordErr
		}
	}
	return err
}

// grantAccess calls the platform's Grant, and saves the account's presence.
func (p *lockedPlacement) grantAccess(ctx context.Context, row store.ListPlacementBindingsRow, repair bool) error {
	req, err := p.accessRequest(ctx, row.Grant, row.Binding.Config)
	if err != nil {
		return err
	}
	req.Repair = repair
	var result integration.Result
	err = p.call(ctx, func() (err error) {
		result, err = p.conn.Platform.Grant(ctx, req)
		return err
	})
	ctx = context.WithoutCancel(ctx)
	if errors.Is(err, integration.ErrNoResponse) {
		p.placement.DoubtUntil = new(p.Now().Add(lateEffectPeriod))
		return errors.Join(err, p.DB.SetDoubt(ctx, p.placement.BusinessID, p.placement.ID, p.placement.DoubtUntil))
	}
	if err != nil {
		return err
	}
	return p.savePresence(ctx, result.Presence, result.URL)
}

func (p *lockedPlacement) savePresence(ctx context.Context, presence domain.Presence, url string) error {
	p.placement.Presence = presence
	p.placement.URL = url
	return p.DB.SavePresence(ctx, p.placement.BusinessID, p.placement.ID, presence, url)
}

// deliver gives the access of one binding, and records the outcome on its grant.
func (p *lockedPlacement) deliver(ctx context.Context, row *store.ListPlacementBindingsRow) error {
	// No call is needed if a released binding with the same settings is still applied.
	alreadyApplied := slices.ContainsFunc(p.rows, func(other store.ListPlacementBindingsRow) bool {
		b := other.Binding
		return b.ReleasedAt != nil && b.Applied == b.Asked && bytes.Equal(b.Config, row.Binding.Config)
	})
	var err error
	if !alreadyApplied || p.placement.Presence != domain.PresenceIn {
		err = p.grantAccess(ctx, *row, false)
	}
	outcome := delivered
	var retry error
	if err != nil {
		outcome, retry = outcomeOf(err)
	}
	waits := retry != nil || (outcome.Status == domain.GrantPending && outcome.Awaiting == domain.PartyMerchant)
	if waits && row.Grant.Status == domain.GrantDelivered {
		return retry
	}

	ctx = context.WithoutCancel(ctx)
	recorded, err := p.recordOutcome(ctx, *row, outcome)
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
	return p.DB.SetApplied(ctx, applied, row.Binding.BusinessID, []string{row.Binding.ID})
}

// recordOutcome records the outcome of a call, unless the binding was released
// during that call, as when the customer switches accounts. It checks that under
// the purchase's lock, so a late outcome cannot overwrite that of the next binding.
func (p *lockedPlacement) recordOutcome(
	ctx context.Context, row store.ListPlacementBindingsRow, outcome domain.PlatformOutcome,
) (recorded bool, err error) {
	grant := row.Grant
	err = p.DB.InTx(ctx, func(tx *store.Tx) error {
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
		return p.Lifecycle.ApplyOutcome(ctx, tx, p.asPlatform(grant.BusinessID, grant.Type), grant, outcome, sendEmail)
	})
	return recorded, err
}

// outcomeOf converts the error of a failed Grant to the grant's outcome. retry is
// the error that makes the job run again, or nil.
func outcomeOf(err error) (outcome domain.PlatformOutcome, retry error) {
	failure := integration.FailureOf(err)
	outcome = domain.PlatformOutcome{
		Status:  domain.GrantFailed,
		Code:    failure.Code,
		Message: domain.CleanLine(failure.Message, domain.MaxDescription),
		Remedy:  failure.Remedy,
	}
	switch {
	case failure == integration.ErrConsentNeeded:
		return waitingForConsent, nil
	case failure.Kind == integration.Broken:
		return waitForMerchant(failure), nil
	case failure.Kind == integration.CustomerMustAct:
		outcome.Awaiting = domain.PartyCustomer
	case failure.Kind == integration.MerchantMustAct:
		outcome.Awaiting = domain.PartyMerchant
	case failure.Kind == integration.Permanent:
	default:
		outcome.Status = domain.GrantPending
		outcome.Awaiting = domain.PartyPlatform
		retry = err
		if failure.RetryAfter > 0 {
			retry = RetryAfter{failure.RetryAfter}
		}
	}
	return outcome, retry
}

// waitForMerchant returns the outcome of a grant that waits for the merchant to fix the connection.
func waitForMerchant(failure *integration.Failure) domain.PlatformOutcome {
	return domain.PlatformOutcome{
		Status:   domain.GrantPending,
		Awaiting: domain.PartyMerchant,
		Remedy:   strings.TrimSpace(failure.Message + " " + failure.Remedy),
	}
}

// remove takes back the access of released bindings, and then deletes them.
func (p *lockedPlacement) remove(ctx context.Context, released []string) error {
	businessID := p.placement.BusinessID
	// The removal may stop half way, so from now on no other grant may count on this access.
	if err := p.DB.SetApplied(ctx, 0, businessID, released); err != nil {
		return err
	}
	var revoked domain.Grant
	for _, row := range p.rows {
		if row.Grant.Status == domain.GrantRevoked {
			revoked = row.Grant
		}
	}
	req, err := p.accessRequest(ctx, revoked, nil)
	if err != nil {
		return err
	}
	// While a Grant that got no response may still take effect, keep the receipt and repeat the removal.
	var lateEffectWait time.Duration
	if p.placement.DoubtUntil != nil {
		lateEffectWait = p.placement.DoubtUntil.Sub(p.Now())
	}
	if lateEffectWait > 0 {
		req.SaveReceipt = func(context.Context, json.RawMessage) error { return nil }
	}
	if p.placement.Receipt != nil {
		err = p.call(ctx, func() error { return p.conn.Platform.Remove(ctx, req) })
	}
	ctx = context.WithoutCancel(ctx)
	switch {
	case err != nil:
		return p.recordStuckRemoval(ctx, released, err)
	case lateEffectWait > 0:
		return cmp.Or(p.DB.SetRemovalAlert(ctx, "", "", businessID, released), error(RetryAfter{lateEffectWait}))
	}
	return p.DB.DeleteBindings(ctx, businessID, released)
}

// recordStuckRemoval shows the merchant why a removal has not happened, and returns when to try again.
func (p *lockedPlacement) recordStuckRemoval(ctx context.Context, released []string, err error) error {
	failure := integration.FailureOf(err)
	if failure.RetryAfter > 0 {
		return RetryAfter{failure.RetryAfter}
	}
	message := domain.CleanLine(failure.Message, domain.MaxDescription)
	if err := p.DB.SetRemovalAlert(ctx, message, failure.Remedy, p.placement.BusinessID, released); err != nil {
		return err
	}
	if failure.Kind == integration.RetryLater {
		return err
	}
	return RetryAfter{stuckRemovalInterval}
}
