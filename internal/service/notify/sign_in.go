package notify

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/store"
)

// SendSignIn mails the link and code of a sign-in, unless it is no longer open or
// the address belongs to no customer.
func (s *Service) SendSignIn(ctx context.Context, businessID, signInID string) error {
	signIn, err := s.DB.GetOpenSignIn(ctx, businessID, signInID, s.Now())
	if err != nil {
		return store.OrNotFound(err, "sign-in")
	}
	customer, err := s.DB.GetCustomer(ctx, businessID, signIn.CustomerID)
	if err != nil {
		return store.OrNotFound(err, "customer")
	}
	if customer.Email == "" {
		return nil
	}
	business, err := s.DB.GetBusiness(ctx, businessID)
	if err != nil {
		return fmt.Errorf("load the business: %w", err)
	}
	var code string
	if askedByCustomer := signIn.EmailKey != ""; askedByCustomer {
		code = customers.Code(s.Keyring, signIn.ID)
	}
	content := s.Templates.SignIn(business, signIn, code)
	if err := s.send(ctx, signIn.ID, business, customer, content); !errors.Is(err, mail.ErrUndeliverable) {
		return err
	}
	return nil
}
