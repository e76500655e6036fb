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
func (r *Reader) addPlatforms(ctx context.Context, businessID string, holdings []domain.GrantDetails) error {
	byID := map[string]*domain.GrantDetails{}
	var grantIDs, ownerIDs []string
	for i := range holdings {
		h := &holdings[i]
		r.addLinks(h)
		if _, ok := integration.As[integration.Platform](r.Integrations, h.Type); ok {
			byID[h.ID], grantIDs = h, append(grantIDs, h.ID)
			ownerIDs = append(ownerIDs, r.Integrations.Describe(h.Type).AccountOwner(h.Grant))
		}
	}
	if len(grantIDs) == 0 {
		return nil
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
		byID[id].Platform.Account, accountIDs[id] = account.Name, account.AccountID
	}

	rows, err := r.DB.ListGrantBindings(ctx, businessID, grantIDs)
	if err != nil {
		return fmt.Errorf("load placements: %w", err)
	}
	for _, row := range rows {
		switch h := byID[row.Binding.GrantID]; {
		case row.Binding.ReleasedAt != nil:
			h.Platform.Removals = append(h.Platform.Removals, row.Binding)
		case h.Status != domain.GrantDelivered:
		case row.Binding.Applied != row.Binding.Asked || row.Placement.AccountID != accountIDs[h.ID]:
			h.Platform.Busy = true
		default:
			h.Platform.Presence, h.Platform.URL = row.Placement.Presence, row.Placement.URL
		}
	}
	return r.addGreetings(ctx, businessID, holdings)
}

func (r *Reader) addGreetings(ctx context.Context, businessID string, holdings []domain.GrantDetails) error {
	appNames := map[domain.IntegrationType]string{}
	for i := range holdings {
		h := &holdings[i]
		listener, ok := integration.As[integration.Listener](r.Integrations, h.Type)
		if !ok || h.Platform.Presence != domain.PresenceInvited || h.Platform.Account != "" {
			continue
		}
		if _, loaded := appNames[h.Type]; !loaded {
			conn, err := r.DB.GetConnection(ctx, businessID, h.Type)
			if err != nil && !store.IsMissing(err) {
				return fmt.Errorf("load the connection: %w", err)
			}
			appNames[h.Type] = conn.AppName
		}
		if name := appNames[h.Type]; name != "" {
			h.Platform.GreetingURL = listener.GreetingURL(h.Platform.URL, name, r.Links.BotLinkCode(businessID, h.ID))
		}
	}
	return nil
}

func (r *Reader) addLinks(h *domain.GrantDetails) {
	linker, isLinker := integration.As[integration.Linker](r.Integrations, h.Type)
	_, isListener := integration.As[integration.Listener](r.Integrations, h.Type)
	_, isConsenter := integration.As[integration.Consenter](r.Integrations, h.Type)
	switch {
	case h.Status == domain.GrantRevoked:
	case isListener || (isLinker && linker.Link(h.Entitlement.Config) != ""):
		h.AccessURL = r.Links.Access(h.Grant)
	case isConsenter && (h.Status == domain.GrantPending || h.Awaiting == domain.PartyCustomer):
		url, expires := r.Links.Accept(h.Grant)
		h.OAuthURL, h.OAuthExpiresAt = url, &expires
	}
}
