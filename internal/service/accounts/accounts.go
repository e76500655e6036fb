// Package accounts manages who may act for a business: its users with their
// roles and logins, and its API keys. It also keeps the business's brand.
package accounts

import (
	"context"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB    *store.DB
	Links *links.Builder
	Now   domain.Clock

	keys keyCache
}

// Setup is the first owner and their business.
type Setup struct {
	BusinessName string
	// Email may be empty only when APIKey is set. The owner is then added later.
	Email    string
	Password string
	// APIKey, if set, becomes a live key with every scope.
	APIKey string
}

// ErrAlreadySetUp refuses a second set-up.
var ErrAlreadySetUp = domain.Refuse(domain.KindGone, "Grantline is already set up. Sign in instead.")

// SetUp creates the first owner and business. It works until there is a user.
func (s *Service) SetUp(ctx context.Context, in Setup) error {
	in.BusinessName = strings.TrimSpace(in.BusinessName)
	in.Email = strings.TrimSpace(in.Email)
	var problems domain.Problems
	problems.Required("business_name", in.BusinessName, domain.MaxProductName)
	withOwner := in.APIKey == "" || in.Email != ""
	if withOwner {
		problems.Email("email", in.Email)
		problems.Password("password", in.Password)
	}
	if len(problems) > 0 {
		return problems.Err()
	}
	// This is checked before the transaction too, so that later starts of the service do
	// not hash a password.
	if err := refuseIfSetUp(ctx, s.DB.Queries); err != nil {
		return err
	}
	user := domain.User{
		ID: domain.NewID(domain.PrefixUser), Email: in.Email, EmailKey: domain.EmailKey(in.Email),
		PasswordHash: secrets.HashPassword(in.Password), CreatedAt: s.Now(),
	}

	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockInstance(ctx); err != nil {
			return fmt.Errorf("lock the instance: %w", err)
		}
		if err := refuseIfSetUp(ctx, tx.Queries); err != nil {
			return err
		}
		business, err := s.firstBusiness(ctx, tx, in)
		if err != nil {
			return err
		}
		if !withOwner {
			return nil
		}
		if err := tx.RenameBusiness(ctx, business.ID, in.BusinessName); err != nil {
			return fmt.Errorf("name the business: %w", err)
		}
		if err := tx.InsertUser(ctx, store.InsertUserParams(user)); err != nil {
			return fmt.Errorf("save the owner: %w", err)
		}
		return tx.InsertMembership(ctx, user.ID, business.ID, domain.RoleOwner)
	})
}

// firstBusiness creates the first business and its API key. If an earlier set-up without an
// owner created it, it returns that business.
func (s *Service) firstBusiness(ctx context.Context, tx *store.Tx, in Setup) (domain.Business, error) {
	business, err := tx.GetFirstBusiness(ctx)
	if !store.IsMissing(err) {
		return business, err
	}
	business, err = s.CreateBusiness(ctx, tx, in.BusinessName)
	if err != nil {
		return business, err
	}
	if in.APIKey == "" {
		return business, nil
	}
	scopes := []string{string(domain.ScopeAll)}
	_, err = s.saveAPIKey(ctx, tx.Queries, business.ID, "From GRANTLINE_API_KEY", in.APIKey, scopes)
	return business, err
}

// refuseIfSetUp returns [ErrAlreadySetUp] if there is a user.
func refuseIfSetUp(ctx context.Context, q *store.Queries) error {
	exists, err := q.AnyUser(ctx)
	if err != nil {
		return fmt.Errorf("look for a user: %w", err)
	}
	if exists {
		return ErrAlreadySetUp
	}
	return nil
}
