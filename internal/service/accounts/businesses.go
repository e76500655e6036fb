package accounts

import (
	"context"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// AddBusiness creates a business that the member owns, and selects it in their browser.
func (s *Service) AddBusiness(ctx context.Context, m Member, name string) (business domain.Business, err error) {
	var problems domain.Problems
	problems.Required("name", name, domain.MaxProductName)
	if len(problems) > 0 {
		return business, problems.Err()
	}
	err = s.DB.InTx(ctx, func(tx *store.Tx) (err error) {
		business, err = s.CreateBusiness(ctx, tx, strings.TrimSpace(name))
		if err != nil {
			return err
		}
		if err := tx.InsertMembership(ctx, m.User.ID, business.ID, domain.RoleOwner); err != nil {
			return fmt.Errorf("save the owner: %w", err)
		}
		_, err = tx.SetLoginBusiness(ctx, m.Login.ID, business.ID, domain.ModeLive)
		return err
	})
	return business, err
}

// Switch selects one of the member's businesses, and a mode, in their browser.
func (s *Service) Switch(ctx context.Context, m Member, liveID string, mode domain.Mode) error {
	if mode != domain.ModeLive && mode != domain.ModeTest {
		return domain.Invalid("mode", "Choose live or test mode.")
	}
	_, err := s.DB.SetLoginBusiness(ctx, m.Login.ID, liveID, mode)
	return store.OrNotFound(err, "business")
}

// CreateBusiness adds a live business and its test twin, and returns the live one.
func (s *Service) CreateBusiness(ctx context.Context, tx *store.Tx, name string) (domain.Business, error) {
	liveID := domain.NewID(domain.PrefixBusiness)
	business := store.InsertBusinessParams{
		ID:        liveID,
		Mode:      domain.ModeLive,
		LiveID:    liveID,
		BrandID:   domain.NewID(domain.PrefixBrand),
		Name:      name,
		CreatedAt: s.Now(),
	}
	twin := business
	twin.ID = domain.NewID(domain.PrefixBusiness)
	twin.Mode = domain.ModeTest
	for _, row := range []store.InsertBusinessParams{business, twin} {
		if err := tx.InsertBusiness(ctx, row); err != nil {
			return domain.Business{}, fmt.Errorf("save the business: %w", err)
		}
	}
	return tx.GetBusiness(ctx, liveID)
}
