package accounts

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// AuditDays is how long the audit log keeps an entry.
const AuditDays = 365

// Audit adds an entry to a business's log. It sets the entry's id, business, mode and time.
func (s *Service) Audit(ctx context.Context, business domain.Business, entry domain.AuditEntry) error {
	entry.ID = domain.NewID(domain.PrefixAuditEntry)
	entry.BusinessID = business.LiveID
	entry.Mode = business.Mode
	entry.At = s.Now()
	entry.Subjects = store.NotNil(entry.Subjects)
	if err := s.DB.InsertAuditEntry(ctx, store.InsertAuditEntryParams(entry)); err != nil {
		return fmt.Errorf("write the audit log: %w", err)
	}
	return nil
}

// Prune deletes expired invitations and password resets, and audit entries older than [AuditDays].
func (s *Service) Prune(ctx context.Context) error {
	now := s.Now()
	return errors.Join(
		s.DB.PruneInvitations(ctx, now),
		s.DB.PrunePasswordResets(ctx, now),
		s.DB.PruneAuditEntries(ctx, now.AddDate(0, 0, -AuditDays)),
	)
}
