package customers

import (
	"context"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// How long sign-in links and portal logins work.
const (
	SignInLifetime = 30 * time.Minute
	// InvitationLifetime applies to a link that the merchant created.
	InvitationLifetime = 24 * time.Hour
	LoginLifetime      = 24 * time.Hour
)

// Together these allow 100 guesses a day at a code of six digits.
const (
	maxCodeAttempts  = 5
	maxRecentSignIns = 5
	maxDailySignIns  = 20
	recentWindow     = 15 * time.Minute
)

// ErrSignInOver refuses a link or code that has expired or was used.
var ErrSignInOver = domain.Refuse(domain.KindGone,
	"That link or code has expired or was already used. Ask for a new one.")

// RequestSignIn e-mails a link and a code to a customer, and returns the id that the code
// must be entered with. For an unknown address it does the same work and returns the same
// result, and the job then sends nothing.
func (s *Service) RequestSignIn(ctx context.Context, businessID, email string) (string, error) {
	var problems domain.Problems
	problems.Email("email", strings.TrimSpace(email))
	if len(problems) > 0 {
		return "", problems.Err()
	}
	now := s.Now()
	signIn := store.InsertSignInParams{
		ID: domain.NewID(domain.PrefixSignIn), BusinessID: businessID, EmailKey: domain.EmailKey(email),
		CreatedAt: now, ExpiresAt: now.Add(SignInLifetime),
	}
	return signIn.ID, s.DB.InTx(ctx, func(tx *store.Tx) error {
		if err := tx.LockSignInAddress(ctx, businessID+signIn.EmailKey); err != nil {
			return fmt.Errorf("lock the address: %w", err)
		}
		dayAgo := now.Add(-24 * time.Hour)
		requests, err := tx.CountSignIns(ctx, now.Add(-recentWindow), businessID, signIn.EmailKey, dayAgo)
		if err != nil {
			return fmt.Errorf("count sign-ins: %w", err)
		}
		if requests.Recent >= maxRecentSignIns || requests.AllDay >= maxDailySignIns {
			return domain.Refuse(domain.KindThrottled,
				"Too many links were asked for with this address. Use the newest one, or try again later.").
				OnField("email")
		}
		// A merged customer's address also works. The link goes only to the kept customer's address.
		customer, err := tx.FindCustomerByAddress(ctx, businessID, email)
		if err != nil && !store.IsMissing(err) {
			return fmt.Errorf("look up the address: %w", err)
		}
		signIn.CustomerID = customer.ID
		tx.Enqueue(queue.SendSignIn{BusinessID: businessID, SignInID: signIn.ID})
		return tx.InsertSignIn(ctx, signIn)
	})
}

// Invite returns a sign-in link for a customer whom the merchant has identified, and also
// e-mails it if mail is set. The portal links back to returnURL, if there is one.
func (s *Service) Invite(
	ctx context.Context, caller domain.Caller, customerID, returnURL string, mail bool,
) (string, error) {
	var problems domain.Problems
	problems.WebURL("return_url", returnURL)
	if len(problems) > 0 {
		return "", problems.Err()
	}
	now := s.Now()
	signIn := domain.SignIn{
		ID:         domain.NewID(domain.PrefixSignIn),
		BusinessID: caller.BusinessID,
		ExpiresAt:  now.Add(InvitationLifetime),
	}
	err := s.DB.InTx(ctx, func(tx *store.Tx) error {
		customer, err := tx.GetCustomer(ctx, caller.BusinessID, customerID)
		if err != nil {
			return store.OrNotFound(err, "customer")
		}
		if err := refuseErased(ctx, tx, customer); err != nil {
			return err
		}
		if mail {
			tx.Enqueue(queue.SendSignIn{BusinessID: caller.BusinessID, SignInID: signIn.ID})
		}
		return tx.InsertSignIn(ctx, store.InsertSignInParams{
			ID: signIn.ID, BusinessID: caller.BusinessID, CustomerID: customer.ID, ReturnURL: returnURL,
			CreatedAt: now, ExpiresAt: signIn.ExpiresAt,
		})
	})
	if err != nil {
		return "", err
	}
	return s.Links.SignIn(signIn), nil
}

// Code returns the six-digit code of a sign-in.
func Code(keyring *secrets.Keyring, signInID string) string {
	return fmt.Sprintf("%06d", binary.BigEndian.Uint64(keyring.MAC("sign-in code", signInID))%1_000_000)
}

// PeekLink returns the customer whom a link would sign in, without using it up.
func (s *Service) PeekLink(ctx context.Context, businessID, token string) (domain.Customer, error) {
	id, err := s.Links.ReadSignIn(token)
	if err != nil {
		return domain.Customer{}, ErrSignInOver
	}
	var customer domain.Customer
	signIn, err := s.DB.GetOpenSignIn(ctx, businessID, id, s.Now())
	if err == nil {
		customer, err = s.DB.GetCustomer(ctx, businessID, signIn.CustomerID)
	}
	return customer, orSignInOver(err)
}

// EnterWithLink uses up a sign-in, and returns the token of a new login.
func (s *Service) EnterWithLink(ctx context.Context, businessID, token string) (string, error) {
	id, err := s.Links.ReadSignIn(token)
	if err != nil {
		return "", ErrSignInOver
	}
	return s.createLogin(ctx, businessID, id)
}

// EnterWithCode uses up a sign-in, and returns the token of a new login.
func (s *Service) EnterWithCode(ctx context.Context, businessID, signInID, code string) (string, error) {
	signIn, err := s.DB.CountSignInAttempt(ctx, businessID, signInID, s.Now())
	if err != nil {
		return "", orSignInOver(err)
	}
	if signIn.Attempts > maxCodeAttempts {
		return "", domain.Invalid("code",
			"That was too many tries. Open the link in the e-mail, or ask for a new code.")
	}
	notDigit := func(r rune) bool { return !unicode.IsDigit(r) }
	digits := strings.Join(strings.FieldsFunc(norm.NFKC.String(code), notDigit), "")
	if subtle.ConstantTimeCompare([]byte(digits), []byte(Code(s.Keyring, signInID))) != 1 || signIn.CustomerID == "" {
		return "", domain.Invalid("code", "That code is not right. Check the newest e-mail.")
	}
	return s.createLogin(ctx, businessID, signInID)
}

func (s *Service) createLogin(ctx context.Context, businessID, signInID string) (string, error) {
	token := secrets.NewToken()
	now := s.Now()
	return token, s.DB.InTx(ctx, func(tx *store.Tx) error {
		signIn, err := tx.UseSignIn(ctx, now, businessID, signInID)
		if err != nil {
			return orSignInOver(err)
		}
		// A link that the merchant made does not prove that anyone reads the mailbox.
		if askedByCustomer := signIn.EmailKey != ""; askedByCustomer {
			if err := tx.ConfirmCustomerAddress(ctx, businessID, signIn.CustomerID); err != nil {
				return fmt.Errorf("confirm the address: %w", err)
			}
		}
		return tx.InsertPortalLogin(ctx, store.InsertPortalLoginParams{
			TokenHash: secrets.HashToken(token), BusinessID: businessID, CustomerID: signIn.CustomerID,
			ReturnURL: signIn.ReturnURL, CreatedAt: now, ExpiresAt: now.Add(LoginLifetime),
		})
	})
}

func orSignInOver(err error) error {
	if store.IsMissing(err) {
		return ErrSignInOver
	}
	return err
}

// Visitor is a customer signed in to a portal.
type Visitor struct {
	Customer  domain.Customer
	ReturnURL string
}

// FindLogin returns whom a login's token belongs to, or nil if nobody.
func (s *Service) FindLogin(ctx context.Context, businessID, token string) (*Visitor, error) {
	row, err := s.DB.GetPortalLogin(ctx, businessID, secrets.HashToken(token), s.Now())
	if store.IsMissing(err) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("look up the login: %w", err)
	}
	return &Visitor{Customer: row.Customer, ReturnURL: row.PortalLogin.ReturnURL}, nil
}

// SignOut ends a login.
func (s *Service) SignOut(ctx context.Context, businessID, token string) error {
	return s.DB.DeletePortalLogin(ctx, businessID, secrets.HashToken(token))
}
