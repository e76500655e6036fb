package notify

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/store"
)

// SendSignIn mails the link and code of a sign-in, unless it is no longer open or
// the address belongs to no customer.
func (s *Service) SendSignIn(ctx context.Context, businessID, signInID string) error {
	signIn, err := s.DB.GetOpenSignIn(ctx, businessID, signInID, s.Now())
	if store.IsMissing(err) {
		s.logDropped(ctx, signInID, "the sign-in has expired, or was used or withdrawn")
		return nil
	}
	if err != nil {
		return fmt.Errorf("load the sign-in: %w", err)
	}
	if signIn.CustomerID == "" {
		return nil
	}
	customer, err := s.DB.GetCustomer(ctx, businessID, signIn.CustomerID)
	if err != nil {
		return store.OrNotFound(err, "customer")
	}
	if customer.Email == "" {
		s.logDropped(ctx, signInID, reasonNoAddress)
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
	return s.sendOrDrop(ctx, signIn.ID, business, customer, content)
}
