package platformaccess

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// linkAccount makes an account the one that serves a grant, and the customer's
// other grants on that platform. The zero account unlinks.
//
// One commit saves the account, puts the grants back to Pending and queues
// [queue.PlaceGrants], so no job sees the account before the grants have changed.
func (s *Service) linkAccount(
	ctx context.Context, grant domain.Grant, account integration.Account, maySwitch bool,
) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		grant, err := s.lockForLinking(ctx, tx, grant.BusinessID, grant.ID)
		if err != nil {
			return err
		}
		ownerID, err := s.accountOwner(ctx, tx.Queries, grant)
		if err != nil {
			return err
		}
		old, err := s.linkedAccount(ctx, tx.Queries, grant)
		if err != nil {
			return err
		}
		switched := old.ID != "" && old.ID != account.ID
		if switched && !maySwitch {
			return ErrOtherAccount
		}
		if err := s.recordAccountChange(ctx, tx, grant, old, account); err != nil {
			return err
		}
		if err := s.restartDeliveries(ctx, tx, grant, ownerID, switched); err != nil {
			return err
		}
		if err := s.saveLinkedAccount(ctx, tx, grant, ownerID, account); err != nil {
			return fmt.Errorf("link the account: %w", err)
		}
		tx.Enqueue(queue.PlaceGrants{BusinessID: grant.BusinessID, CustomerID: grant.CustomerID, Type: grant.Type})
		return nil
	})
}

// lockForLinking locks the linked account and the purchases of a grant's customer,
// and returns the grant as it is now. The customer may have been merged into
// another since the caller read it.
func (s *Service) lockForLinking(ctx context.Context, tx *store.Tx, businessID, grantID string) (domain.Grant, error) {
	before, err := tx.GetGrant(ctx, businessID, grantID)
	if err != nil {
		return domain.Grant{}, store.OrNotFound(err, "grant")
	}
	ownerID := s.Integrations.Describe(before.Type).AccountOwner(before)
	if err := tx.LockKey(ctx, "link "+scopedKey(businessID, before.Type, ownerID)); err != nil {
		return domain.Grant{}, err
	}
	// A merge and an erasure also lock the purchases before they write a linked account.
	if _, err := tx.LockCustomerPurchases(ctx, businessID, before.CustomerID); err != nil {
		return domain.Grant{}, fmt.Errorf("lock the purchases: %w", err)
	}
	grant, err := tx.GetGrant(ctx, businessID, grantID)
	if err != nil {
		return domain.Grant{}, fmt.Errorf("load the grant: %w", err)
	}
	if grant.CustomerID != before.CustomerID {
		return domain.Grant{}, store.ErrLostRace
	}
	return grant, nil
}

// restartDeliveries puts back to Pending the grants that a newly linked account
// serves: all of them after a switch, and otherwise those that wait for the customer.
func (s *Service) restartDeliveries(
	ctx context.Context, tx *store.Tx, grant domain.Grant, ownerID string, switched bool,
) error {
	caller := asCustomer(grant.BusinessID)
	if s.Integrations.Describe(grant.Type).ConsentPerGrant {
		// Each such consent asks for a new delivery, such as a second copy.
		return s.Lifecycle.ApplyOutcome(ctx, tx, caller, grant, waitingForPlatform, false)
	}
	grants, err := tx.ListCustomerGrantsOfType(ctx, grant.BusinessID, grant.CustomerID, grant.Type)
	if err != nil {
		return fmt.Errorf("load the customer's grants: %w", err)
	}
	for _, served := range grants {
		if !switched && served.Awaiting != domain.PartyCustomer {
			continue
		}
		servedBy, err := s.accountOwner(ctx, tx.Queries, served)
		if err != nil {
			return err
		}
		if servedBy != ownerID {
			continue
		}
		if err := s.Lifecycle.ApplyOutcome(ctx, tx, caller, served, waitingForPlatform, false); err != nil {
			return err
		}
	}
	return nil
}

// saveLinkedAccount deletes the row if the account is the zero one.
func (s *Service) saveLinkedAccount(
	ctx context.Context, tx *store.Tx, grant domain.Grant, ownerID string, account integration.Account,
) error {
	if account.ID == "" {
		return tx.DeleteLinkedAccount(ctx, grant.BusinessID, ownerID, grant.Type)
	}
	return tx.SaveLinkedAccount(ctx, store.SaveLinkedAccountParams{
		BusinessID: grant.BusinessID, OwnerID: ownerID, Type: grant.Type, AccountID: account.ID,
		Name: domain.CleanLine(account.Name, domain.MaxName), LinkedAt: s.Now(),
		Sealed: s.seal(accountKey(grant.BusinessID, grant.Type, account.ID), account.Token),
	})
}

// Unlink removes the account that serves a grant from its targets, and creates new
// invitations. It is how a customer changes accounts on a platform without a consent screen.
func (s *Service) Unlink(ctx context.Context, grant domain.Grant) error {
	_, isPolled := integration.As[integration.UpdatePoller](s.Integrations, grant.Type)
	if !isPolled || grant.Status == domain.GrantRevoked {
		return domain.Refuse(domain.KindConflict, "This account cannot be changed here.")
	}
	return s.linkAccount(ctx, grant, integration.Account{}, true)
}

// accountOwner returns the id that a grant's linked account is stored under.
func (s *Service) accountOwner(ctx context.Context, q *store.Queries, grant domain.Grant) (string, error) {
	separate, err := q.FindSeparatePurchases(ctx, grant.BusinessID, []string{grant.PurchaseID})
	if err != nil {
		return "", fmt.Errorf("find whose account serves the grant: %w", err)
	}
	return s.Integrations.Describe(grant.Type).AccountOwnerAmong(separate, grant), nil
}

// linkedAccount returns the account that serves a grant, or the zero one.
func (s *Service) linkedAccount(
	ctx context.Context, q *store.Queries, grant domain.Grant,
) (integration.Account, error) {
	ownerID, err := s.accountOwner(ctx, q, grant)
	if err != nil {
		return integration.Account{}, err
	}
	rows, err := q.GetLinkedAccounts(ctx, grant.BusinessID, []string{ownerID})
	if err != nil {
		return integration.Account{}, fmt.Errorf("load the linked account: %w", err)
	}
	for _, row := range rows {
		if row.Type == grant.Type {
			account := integration.Account{ID: row.AccountID, Name: row.Name, LinkedAt: row.LinkedAt}
			return account, s.unseal(accountKey(row.BusinessID, row.Type, row.AccountID), row.Sealed, &account.Token)
		}
	}
	return integration.Account{}, nil
}

// accountKey names the owner of an encrypted token. It uses the platform's account id,
// so the token can still be decrypted after customers are merged.
func accountKey(businessID string, kind domain.IntegrationType, accountID string) string {
	return scopedKey(businessID, kind, "account/"+accountID)
}
