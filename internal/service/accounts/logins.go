package accounts

import (
	"context"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

const (
	// LoginLifetime is how long a browser stays signed in.
	LoginLifetime = 30 * 24 * time.Hour
	// touchEvery is how often the last use of a login or an API key is saved, to avoid a
	// write on every request.
	touchEvery = time.Minute
)

// Browser is where a sign-in comes from, as the list of logins shows it.
type Browser struct {
	UserAgent string
	Address   string
}

// Member is a signed-in user, and the business that they have selected.
type Member struct {
	Login    domain.Login
	User     domain.User
	Business domain.Business
	Role     domain.Role
}

// Caller returns the member as the cause of a change.
func (m Member) Caller() domain.Caller {
	return domain.Caller{BusinessID: m.Business.ID, Actor: domain.Actor{Kind: domain.ActorMerchant, Name: m.User.Email}}
}

// SignIn checks a password and returns the token of a new login. A wrong address and a
// wrong password give the same error and take the same time.
func (s *Service) SignIn(ctx context.Context, email, password string, browser Browser) (string, error) {
	user, err := s.DB.FindUserByAddress(ctx, domain.CleanLine(email, domain.MaxName))
	if err != nil && !store.IsMissing(err) {
		return "", fmt.Errorf("look up the user: %w", err)
	}
	if !secrets.PasswordMatches(user.PasswordHash, password) {
		return "", domain.Invalid("password", "The e-mail address or the password is not right.")
	}
	businessID, err := s.DB.GetFirstMembership(ctx, user.ID)
	if err != nil {
		return "", store.OrNotFound(err, "business")
	}
	token := secrets.NewToken()
	now := s.Now()
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := lockUnchanged(ctx, tx, user); err != nil {
			return err
		}
		return tx.InsertLogin(ctx, store.InsertLoginParams{
			ID:         domain.NewID(domain.PrefixLogin),
			UserID:     user.ID,
			BusinessID: businessID,
			TokenHash:  secrets.HashToken(token),
			UserAgent:  domain.CleanLine(browser.UserAgent, domain.MaxName),
			Address:    browser.Address,
			CreatedAt:  now,
			SeenAt:     now,
			ExpiresAt:  now.Add(LoginLifetime),
		})
	})
	if err != nil {
		return "", fmt.Errorf("save the login: %w", err)
	}
	return token, nil
}

// FindLogin returns whom a login's token belongs to, or nil if nobody. It asks
// the database every time, so a revoked login ends at once on every copy.
func (s *Service) FindLogin(ctx context.Context, token string) (*Member, error) {
	now := s.Now()
	row, err := s.DB.GetLogin(ctx, secrets.HashToken(token), now)
	if store.IsMissing(err) {
		return nil, nil
	}
	if err == nil && now.Sub(row.Login.SeenAt) > touchEvery {
		err = s.DB.TouchLogin(ctx, now, row.Login.ID)
	}
	if err != nil {
		return nil, fmt.Errorf("look up the login: %w", err)
	}
	return &Member{Login: row.Login, User: row.User, Business: row.Business, Role: row.Role}, nil
}

// RevokeLogin signs one of a user's browsers out.
func (s *Service) RevokeLogin(ctx context.Context, userID, loginID string) error {
	_, err := s.DB.DeleteLogin(ctx, userID, loginID)
	return store.OrNotFound(err, "login")
}
