// Package notify writes and sends the e-mails that customers and owners get.
package notify

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	netmail "net/mail"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/grantdetails"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB        *store.DB
	Holdings  *grantdetails.Reader
	Keyring   *secrets.Keyring
	Links     *links.Builder
	Templates Templates
	Sender    mail.Sender
	// LacksMailServer is true if Sender is only the outbox, and customers are real.
	LacksMailServer bool
	Logger          *slog.Logger
	Now             domain.Clock
}

// errNoMailServer is the result of a live e-mail that only reached the outbox.
var errNoMailServer = errors.New(domain.MailErrorNoServer)

// isFinal reports whether an e-mail that failed with err must not be retried. So setting
// a mail server sends nothing by itself.
func isFinal(err error) bool {
	return errors.Is(err, mail.ErrUndeliverable) || errors.Is(err, errNoMailServer)
}

// logDropped records that an e-mail will not be sent. The prefix of its id tells its kind.
// The reason must hold no link, code or key.
func (s *Service) logDropped(ctx context.Context, id, reason string) {
	s.Logger.WarnContext(ctx, "e-mail dropped", "mail_id", id, "reason", reason)
}

// sendOrDrop sends an e-mail that has no row to record a failure in. It logs a final
// refusal, and returns any other error so that the job is tried again.
func (s *Service) sendOrDrop(
	ctx context.Context, id string, business domain.Business, to domain.Customer, content domain.MailContent,
) error {
	err := s.send(ctx, id, business, to, content)
	if isFinal(err) {
		s.logDropped(ctx, id, err.Error())
		return nil
	}
	return err
}

func (s *Service) send(
	ctx context.Context, id string, business domain.Business, to domain.Customer, content domain.MailContent,
) error {
	var html strings.Builder
	if err := content.WriteHTML(ctx, &html); err != nil {
		return fmt.Errorf("render the e-mail: %w", err)
	}
	subject := content.Subject
	if business.Mode == domain.ModeTest {
		subject = "[Test] " + subject
	}
	err := s.Sender.Send(ctx, mail.Message{
		ID:       id,
		FromName: business.Name,
		To:       netmail.Address{Name: to.Name, Address: to.Email},
		ReplyTo:  business.SupportEmail,
		Subject:  subject,
		Text:     content.Text,
		HTML:     html.String(),
	})
	if err != nil {
		return err
	}
	if s.LacksMailServer && business.Mode != domain.ModeTest {
		return errNoMailServer
	}
	return nil
}
