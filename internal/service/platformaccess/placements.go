package platformaccess

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// The outcomes that carry no detail.
var (
	waitingForPlatform = domain.PlatformOutcome{Status: domain.GrantPending, Awaiting: domain.PartyPlatform}
	waitingForConsent  = domain.PlatformOutcome{Status: domain.GrantPending, Awaiting: domain.PartyCustomer}
	delivered          = domain.PlatformOutcome{Status: domain.GrantDelivered}
)

// PlaceGrants binds a customer's live grants of one type to their placements and
// releases the others, all in one commit. So when one plan replaces another
// with the same target, no removal sees a gap between them. The same commit
// records why a grant cannot be bound, and queues [queue.Converge].
func (s *Service) PlaceGrants(ctx context.Context, businessID, customerID string, kind domain.IntegrationType) error {
	// An account that is linked meanwhile queues another job, which waits for this lock.
	lock, err := s.DB.Lock(ctx, "customer "+scopedKey(businessID, kind, customerID))
	if err != nil {
		return err
	}
	defer lock.Release(ctx)
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		b := &binder{Service: s, tx: tx, outcomes: map[string]domain.PlatformOutcome{}}
		return b.run(ctx, businessID, customerID, kind)
	})
}

// binder holds the state of one [Service.PlaceGrants] transaction.
type binder struct {
	*Service
	tx   *store.Tx
	conn *ConnectionDetails
	// toConverge holds the ids of the placements that need a Converge job.
	toConverge []string
	// outcomes holds what to record for the grants that cannot be bound, or that stop waiting for the customer.
	outcomes map[string]domain.PlatformOutcome
}

func (b *binder) run(ctx context.Context, businessID, customerID string, kind domain.IntegrationType) (err error) {
	b.conn, err = b.loadConnection(ctx, b.tx.Queries, businessID, kind)
	if err != nil {
		return err
	}
	grants, err := b.tx.ListCustomerGrantsOfType(ctx, businessID, customerID, kind)
	if err != nil {
		return fmt.Errorf("load the customer's grants: %w", err)
	}
	rows, err := b.tx.ListGrantBindings(ctx, businessID, idsOf(grants))
	if err != nil {
		return fmt.Errorf("load the bindings: %w", err)
	}
	bound := map[string]*store.ListGrantBindingsRow{}
	for i, row := range rows {
		if row.Binding.ReleasedAt == nil {
			bound[row.Binding.GrantID] = &rows[i]
		}
	}
	desired := map[string]*bindingSpec{}
	for _, grant := range grants {
		desired[grant.ID], err = b.desiredBinding(ctx, grant, bound[grant.ID])
		if err != nil {
			return fmt.Errorf("place grant %s: %w", grant.ID, err)
		}
	}
	// Purchases are locked before placements and bindings are written, as in every other transaction.
	if err := b.recordOutcomes(ctx, grants); err != nil {
		return err
	}
	for _, grant := range grants {
		if err := b.rebind(ctx, grant, bound[grant.ID], desired[grant.ID]); err != nil {
			return fmt.Errorf("place grant %s: %w", grant.ID, err)
		}
	}
	queueConverge(b.tx, businessID, b.toConverge...)
	return nil
}

func (b *binder) recordOutcomes(ctx context.Context, grants []domain.Grant) error {
	byPurchase := func(a, b domain.Grant) int { return cmp.Compare(a.PurchaseID, b.PurchaseID) }
	for _, grant := range slices.SortedStableFunc(slices.Values(grants), byPurchase) {
		outcome, ok := b.outcomes[grant.ID]
		if !ok {
			continue
		}
		caller := b.asPlatform(grant.BusinessID, grant.Type)
		if err := b.Lifecycle.ApplyOutcome(ctx, b.tx, caller, grant, outcome, false); err != nil {
			return err
		}
	}
	return nil
}

// rebind moves a grant from its present binding to the desired one. Either may be nil.
func (b *binder) rebind(
	ctx context.Context, grant domain.Grant, bound *store.ListGrantBindingsRow, desired *bindingSpec,
) error {
	if bound != nil {
		stays := desired != nil && desired.target == bound.Placement.Target &&
			desired.account.ID == bound.Placement.AccountID && bytes.Equal(desired.config, bound.Binding.Config)
		if !stays || grant.Awaiting == domain.PartyPlatform {
			b.toConverge = append(b.toConverge, bound.Placement.ID)
		}
		if stays {
			return nil
		}
		if err := b.tx.ReleaseBinding(ctx, grant.BusinessID, bound.Binding.ID, new(b.Now())); err != nil {
			return err
		}
	}
	if desired == nil {
		return nil
	}
	params := store.GetOrCreatePlacementParams{
		ID:         domain.NewID(domain.PrefixPlacement),
		BusinessID: grant.BusinessID,
		Type:       grant.Type,
		Target:     desired.target,
		AccountID:  desired.account.ID,
	}
	if desired.account.ID == "" || b.conn.Platform.Describe().ConsentPerGrant {
		params.Scope = grant.ID
	}
	placementID, err := b.tx.GetOrCreatePlacement(ctx, params)
	if err != nil {
		return err
	}
	b.toConverge = append(b.toConverge, placementID)
	return b.tx.InsertBinding(ctx, store.InsertBindingParams{
		ID:          domain.NewID(domain.PrefixBinding),
		BusinessID:  grant.BusinessID,
		PlacementID: placementID,
		GrantID:     grant.ID,
		Config:      desired.config,
		AccountName: desired.account.Name,
	})
}

// bindingSpec is the target, account and settings that a grant should be bound to.
type bindingSpec struct {
	target  string
	account integration.Account
	config  json.RawMessage
}

// desiredBinding returns nil for a grant that should have no binding. A Delivered grant
// keeps the settings that it was delivered with, whatever has been edited since.
func (b *binder) desiredBinding(
	ctx context.Context, grant domain.Grant, bound *store.ListGrantBindingsRow,
) (*bindingSpec, error) {
	if grant.Status == domain.GrantRevoked {
		return nil, nil
	}
	var desired bindingSpec
	if bound != nil && grant.Status == domain.GrantDelivered {
		desired.target = bound.Placement.Target
		desired.config = bound.Binding.Config
	} else {
		entitlements, err := b.tx.GetEntitlements(ctx, grant.BusinessID, []string{grant.EntitlementID})
		if err != nil {
			return nil, err
		}
		if len(entitlements) == 0 {
			return nil, nil
		}
		desired.config = entitlements[0].Config
		if b.conn.Platform.Handover(desired.config) != domain.HandoverByPlatform {
			b.outcomes[grant.ID] = delivered
			return nil, nil
		}
		var problems domain.Problems
		desired.target, problems = b.conn.Platform.Target(b.conn.App, desired.config)
		if len(problems) > 0 {
			failure := integration.Fail(integration.Broken, "not_connected", problems[0].Message, "")
			b.outcomes[grant.ID] = waitForMerchant(failure)
			if bound == nil {
				return nil, nil
			}
			desired.target = bound.Placement.Target
			desired.config = bound.Binding.Config
		}
	}
	var err error
	desired.account, err = b.linkedAccount(ctx, b.tx.Queries, grant)
	if err != nil {
		return nil, err
	}
	if _, needsOAuth := b.conn.Platform.(integration.CustomerOAuth); needsOAuth && desired.account.ID == "" {
		b.outcomes[grant.ID] = waitingForConsent
		return nil, nil
	}
	// A grant that waits for the customer can continue once it has a new account, as after a merge.
	isNew := bound == nil || bound.Placement.AccountID != desired.account.ID
	if _, hasOutcome := b.outcomes[grant.ID]; !hasOutcome && isNew && grant.Awaiting == domain.PartyCustomer {
		b.outcomes[grant.ID] = waitingForPlatform
	}
	return &desired, nil
}

func queueConverge(tx *store.Tx, businessID string, placementIDs ...string) {
	for _, id := range slices.Compact(slices.Sorted(slices.Values(placementIDs))) {
		tx.Enqueue(queue.Converge{BusinessID: businessID, PlacementID: id})
	}
}

func idsOf(grants []domain.Grant) []string {
	ids := make([]string, len(grants))
	for i, grant := range grants {
		ids[i] = grant.ID
	}
	return ids
}
