package platformaccess

import (
	"cmp"
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// recordAccountChange adds the change of an account to the history of each live grant that it
// serves. The transaction must hold their purchases' locks. Either account may be the zero one.
func (s *Service) recordAccountChange(
	ctx context.Context, tx *store.Tx, grant domain.Grant, old, account integration.Account,
) error {
	if old.ID == account.ID {
		return nil
	}
	served := []domain.Grant{grant}
	if !s.Integrations.Describe(grant.Type).ConsentPerGrant {
		var err error
		served, err = tx.ListCustomerGrantsOfType(ctx, grant.BusinessID, grant.CustomerID, grant.Type)
		if err != nil {
			return fmt.Errorf("load the customer's grants: %w", err)
		}
	}
	step, detail := describeAccountChange(old, account)
	now := s.Now()
	var entries []*domain.History
	for _, g := range served {
		if g.Status == domain.GrantRevoked {
			continue
		}
		entry := domain.CustomerHistory(asCustomer(g.BusinessID), g.CustomerID, step, detail, now)
		entry.PurchaseID, entry.AccessID, entry.GrantID = g.PurchaseID, g.AccessID, g.ID
		entries = append(entries, entry)
	}
	return tx.AppendHistory(ctx, entries...)
}

func describeAccountChange(old, account integration.Account) (step domain.Step, detail string) {
	switch {
	case old.ID == "":
		return domain.StepAccountLinked, accountName(account)
	case account.ID == "":
		return domain.StepAccountUnlinked, accountName(old)
	default:
		return domain.StepAccountChanged, "from " + accountName(old) + " to " + accountName(account)
	}
}

func accountName(account integration.Account) string {
	return cmp.Or(domain.CleanLine(account.Name, domain.MaxName), account.ID)
}
