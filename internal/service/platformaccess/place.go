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
	underWay    = domain.PlatformOutcome{Status: domain.GrantPending, Awaiting: domain.PartyPlatform}
	needConsent = domain.PlatformOutcome{Status: domain.GrantPending, Awaiting: domain.PartyCustomer}
	delivered   = domain.PlatformOutcome{Status: domain.GrantDelivered}
)

// Place binds a customer's live grants of one type to their placements and
// releases the others, all in one commit. So when one plan replaces another
// with the same target, no removal sees a gap between them. The same commit
// records why a grant cannot be bound, and queues [queue.Converge].
func (s *Service) Place(ctx context.Context, businessID, customerID string, kind domain.IntegrationType) error {
	// An account that is linked meanwhile queues another Place, which this lock makes run afterwards.
	lock, err := s.DB.Lock(ctx, "customer "+owner(businessID, kind, customerID))
	if err != nil {
		return err
	}
	defer lock.Release(ctx)
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		p := &placing{Service: s, tx: tx, outcomes: map[string]domain.PlatformOutcome{}}
		return p.run(ctx, businessID, customerID, kind)
	})
}

type placing struct {
	*Service
	tx   *store.Tx
	conn *ConnectionDetails
	// touched holds the placements to converge.
	touched []string
	// outcomes is for the grants that cannot be bound yet.
	outcomes map[string]domain.PlatformOutcome
}

func (p *placing) run(ctx context.Context, businessID, customerID string, kind domain.IntegrationType) (err error) {
	if p.conn, err = p.load(ctx, p.tx.Queries, businessID, kind); err != nil {
		return err
	}
	grants, err := p.tx.ListCustomerGrantsOfType(ctx, businessID, customerID, kind)
	if err != nil {
		return fmt.Errorf("load the customer's grants: %w", err)
	}
	rows, err := p.tx.ListGrantBindings(ctx, businessID, idsOf(grants))
	if err != nil {
		return fmt.Errorf("load the bindings: %w", err)
	}
	bound := map[string]*store.ListGrantBindingsRow{}
	for i, row := range rows {
		if row.Binding.ReleasedAt == nil {
			bound[row.Binding.GrantID] = &rows[i]
		}
	}
	wants := map[string]*wanted{}
	for _, grant := range grants {
		wants[grant.ID], err = p.want(ctx, grant, bound[grant.ID])
		if err != nil {
			return fmt.Errorf("place grant %s: %w", grant.ID, err)
		}
	}
	// This locks purchases, which every transaction does before it writes placements or bindings.
	if err := p.recordOutcomes(ctx, grants); err != nil {
		return err
	}
	for _, grant := range grants {
		if err := p.place(ctx, grant, bound[grant.ID], wants[grant.ID]); err != nil {
			return fmt.Errorf("place grant %s: %w", grant.ID, err)
		}
	}
	converge(p.tx, businessID, p.touched...)
	return nil
}

func (p *placing) recordOutcomes(ctx context.Context, grants []domain.Grant) error {
	byPurchase := func(a, b domain.Grant) int { return cmp.Compare(a.PurchaseID, b.PurchaseID) }
	for _, grant := range slices.SortedStableFunc(slices.Values(grants), byPurchase) {
		outcome, ok := p.outcomes[grant.ID]
		if !ok {
			continue
		}
		caller := p.asPlatform(grant.BusinessID, grant.Type)
		if err := p.Lifecycle.ApplyOutcome(ctx, p.tx, caller, grant, outcome, false); err != nil {
			return err
		}
	}
	return nil
}

// place moves a grant from its present binding to the wanted one. Either may be nil.
func (p *placing) place(
	ctx context.Context, grant domain.Grant, bound *store.ListGrantBindingsRow, want *wanted,
) error {
	if bound != nil {
		stays := want != nil && want.target == bound.Placement.Target && want.account.ID == bound.Placement.AccountID &&
			bytes.Equal(want.config, bound.Binding.Config)
		if !stays || grant.Awaiting == domain.PartyPlatform {
			p.touched = append(p.touched, bound.Placement.ID)
		}
		if stays {
			return nil
		}
		if err := p.tx.ReleaseBinding(ctx, grant.BusinessID, bound.Binding.ID, new(p.Now())); err != nil {
			return err
		}
	}
	if want == nil {
		return nil
	}
	claim := store.GetOrCreatePlacementParams{
		ID: domain.NewID(domain.PrefixPlacement), BusinessID: grant.BusinessID, Type: grant.Type, Target: want.target, AccountID: want.account.ID,
	}
	if want.account.ID == "" || p.conn.Platform.Describe().ConsentPerGrant {
		claim.Scope = grant.ID
	}
	placementID, err := p.tx.GetOrCreatePlacement(ctx, claim)
	if err != nil {
		return err
	}
	p.touched = append(p.touched, placementID)
	return p.tx.InsertBinding(ctx, store.InsertBindingParams{
		ID: domain.NewID(domain.PrefixBinding), BusinessID: grant.BusinessID, PlacementID: placementID, GrantID: grant.ID,
		Config: want.config, AccountName: want.account.Name,
	})
}

type wanted struct {
	target  string
	account integration.Account
	config  json.RawMessage
}

// want says where a grant belongs, or nil for nowhere. A Delivered grant keeps
// the settings that it was delivered with, whatever has been edited since.
func (p *placing) want(ctx context.Context, grant domain.Grant, bound *store.ListGrantBindingsRow) (*wanted, error) {
	if grant.Status == domain.GrantRevoked {
		return nil, nil
	}
	var want wanted
	if bound != nil && grant.Status == domain.GrantDelivered {
		want.target, want.config = bound.Placement.Target, bound.Binding.Config
	} else {
		entitlements, err := p.tx.GetEntitlements(ctx, grant.BusinessID, []string{grant.EntitlementID})
		if err != nil || len(entitlements) == 0 {
			return nil, err
		}
		want.config = entitlements[0].Config
		if p.conn.Platform.Handover(want.config) != domain.HandoverByPlatform {
			p.outcomes[grant.ID] = delivered
			return nil, nil
		}
		var problems domain.Problems
		if want.target, problems = p.conn.Platform.Target(p.conn.App, want.config); len(problems) > 0 {
			p.outcomes[grant.ID] = waitFor(integration.Fail(integration.Broken, "not_connected", problems[0].Message, ""))
			if bound == nil {
				return nil, nil
			}
			want.target, want.config = bound.Placement.Target, bound.Binding.Config
		}
	}
	var err error
	if want.account, err = p.account(ctx, p.tx.Queries, grant); err != nil {
		return nil, err
	}
	if _, asks := p.conn.Platform.(integration.Consenter); asks && want.account.ID == "" {
		p.outcomes[grant.ID] = needConsent
		return nil, nil
	}
	// A new account is what a grant that waits for the customer was waiting for.
	isNew := bound == nil || bound.Placement.AccountID != want.account.ID
	if _, settled := p.outcomes[grant.ID]; !settled && isNew && grant.Awaiting == domain.PartyCustomer {
		p.outcomes[grant.ID] = underWay
	}
	return &want, nil
}

// account returns the linked account that serves a grant, or the zero one.
func (s *Service) account(ctx context.Context, q *store.Queries, grant domain.Grant) (integration.Account, error) {
	rows, err := q.GetLinkedAccounts(ctx, grant.BusinessID, []string{s.Integrations.Describe(grant.Type).AccountOwner(grant)})
	if err != nil {
		return integration.Account{}, fmt.Errorf("load the linked account: %w", err)
	}
	for _, row := range rows {
		if row.Type == grant.Type {
			account := integration.Account{ID: row.AccountID, Name: row.Name, LinkedAt: row.LinkedAt}
			return account, s.unseal(accountOwner(row.BusinessID, row.Type, row.AccountID), row.Sealed, &account.Token)
		}
	}
	return integration.Account{}, nil
}

// accountOwner seals a token to the platform's account, so it survives a merge of customers.
func accountOwner(businessID string, kind domain.IntegrationType, accountID string) string {
	return owner(businessID, kind, "account/"+accountID)
}

func converge(tx *store.Tx, businessID string, placementIDs ...string) {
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
