package grantdetails

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// addPlatforms fills in the links of grants that have them, and what is known
// of each grant on its platform.
func (r *Reader) addPlatforms(ctx context.Context, businessID string, grants []domain.GrantDetails) error {
	byID := map[string]*domain.GrantDetails{}
	var grantIDs, purchaseIDs []string
	for i := range grants {
		grant := &grants[i]
		r.addLinks(grant)
		if _, ok := integration.As[integration.Platform](r.Integrations, grant.Type); ok {
			byID[grant.ID] = grant
			grantIDs = append(grantIDs, grant.ID)
			purchaseIDs = append(purchaseIDs, grant.PurchaseID)
		}
	}
	if len(grantIDs) == 0 {
		return nil
	}

	separate, err := r.DB.FindSeparatePurchases(ctx, businessID, purchaseIDs)
	if err != nil {
		return fmt.Errorf("find whose accounts serve the grants: %w", err)
	}
	ownerIDs := make([]string, len(grantIDs))
	for i, id := range grantIDs {
		ownerIDs[i] = r.Integrations.Describe(byID[id].Type).AccountOwnerAmong(separate, byID[id].Grant)
	}
	accounts, err := r.DB.GetLinkedAccounts(ctx, businessID, ownerIDs)
	if err != nil {
		return fmt.Errorf("load linked accounts: %w", err)
	}
	linked := map[[2]string]domain.LinkedAccount{}
	for _, account := range accounts {
		linked[[2]string{account.OwnerID, string(account.Type)}] = account
	}
	accountIDs := map[string]string{}
	for i, id := range grantIDs {
		account := linked[[2]string{ownerIDs[i], string(byID[id].Type)}]
		byID[id].Platform.Account = account.Name
		accountIDs[id] = account.AccountID
	}

	rows, err := r.DB.ListGrantBindings(ctx, businessID, grantIDs)
	if err != nil {
		return fmt.Errorf("load placements: %w", err)
	}
	for _, row := range rows {
		grant := byID[row.Binding.GrantID]
		switch {
		case row.Binding.ReleasedAt != nil:
			grant.Platform.Removals = append(grant.Platform.Removals, row.Binding)
		case grant.Status != domain.GrantDelivered:
		case row.Binding.Applied != row.Binding.Asked || row.Placement.AccountID != accountIDs[grant.ID]:
			grant.Platform.Busy = true
		default:
			grant.Platform.Presence = row.Placement.Presence
			grant.Platform.URL = row.Placement.URL
			if reporter, ok := integration.As[integration.LossReporter](r.Integrations, grant.Type); ok {
				grant.Platform.Losses = reporter.Losses(row.Placement.Receipt)
			}
		}
	}
	return r.addBotLinks(ctx, businessID, grants)
}

func (r *Reader) addBotLinks(ctx context.Context, businessID string, grants []domain.GrantDetails) error {
	appNames := map[domain.IntegrationType]string{}
	for i := range grants {
		grant := &grants[i]
		poller, ok := integration.As[integration.UpdatePoller](r.Integrations, grant.Type)
		if !ok || grant.Platform.Presence != domain.PresenceInvited || grant.Platform.Account != "" {
			continue
		}
		if _, loaded := appNames[grant.Type]; !loaded {
			conn, err := r.DB.GetConnection(ctx, businessID, grant.Type)
			if err != nil && !store.IsMissing(err) {
				return fmt.Errorf("load the connection: %w", err)
			}
			appNames[grant.Type] = conn.AppName
		}
		if name := appNames[grant.Type]; name != "" {
			code := r.Links.For(*grant).BotLinkCode(businessID, grant.ID)
			grant.Platform.GreetingURL = poller.BotLinkURL(grant.Platform.URL, name, code)
		}
	}
	return nil
}

func (r *Reader) addLinks(grant *domain.GrantDetails) {
	linker, isLinker := integration.As[integration.Linker](r.Integrations, grant.Type)
	_, isPolled := integration.As[integration.UpdatePoller](r.Integrations, grant.Type)
	_, needsOAuth := integration.As[integration.CustomerOAuth](r.Integrations, grant.Type)
	switch {
	case grant.Status == domain.GrantRevoked:
	case isPolled || (isLinker && linker.Link(grant.Entitlement.Config) != ""):
		grant.AccessURL = r.Links.For(*grant).Access(grant.Grant)
	case needsOAuth && (grant.Status == domain.GrantPending || grant.Awaiting == domain.PartyCustomer):
		url, expires := r.Links.For(*grant).Accept(grant.Grant)
		grant.OAuthURL = url
		grant.OAuthExpiresAt = &expires
	}
}
