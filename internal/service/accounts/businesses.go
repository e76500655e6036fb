package accounts

import (
	"context"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// AddBusiness creates a business that the member owns, and has their browser look at it.
func (s *Service) AddBusiness(ctx context.Context, m Member, name string) (business domain.Business, err error) {
	var problems domain.Problems
	if problems.Required("name", name, domain.MaxProductName); len(problems) > 0 {
		return business, problems.Err()
	}
	err = s.DB.InTx(ctx, func(tx *store.Tx) (err error) {
		if business, err = s.CreateBusiness(ctx, tx, strings.TrimSpace(name)); err != nil {
			return err
		}
		if err := tx.InsertMembership(ctx, m.User.ID, business.ID, domain.RoleOwner); err != nil {
			return fmt.Errorf("save the owner: %w", err)
		}
		_, err = tx.PointLogin(ctx, m.Login.ID, business.ID, domain.ModeLive)
		return err
	})
	return business, err
}

// Switch has the member's browser look at one of their businesses, in a mode.
func (s *Service) Switch(ctx context.Context, m Member, liveID string, mode domain.Mode) error {
	if mode != domain.ModeLive && mode != domain.ModeTest {
		return domain.Invalid("mode", "Choose live or test mode.")
	}
	_, err := s.DB.PointLogin(ctx, m.Login.ID, liveID, mode)
	return store.OrNotFound(err, "business")
}
