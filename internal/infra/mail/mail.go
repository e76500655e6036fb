// Package mail sends a message through an SMTP server, or writes it to a folder.
package mail

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	netmail "net/mail"
	"os"
	"path/filepath"
	"strings"

	gomail "github.com/wneessen/go-mail"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/durable"
)

// Message is one e-mail, in both text and HTML.
type Message struct {
	// ID becomes the Message-ID. It is the same on every attempt, so that mail
	// programs show a message once even if a lost reply made us send it twice.
	ID string
	// FromName is shown as the sender, unless the configured address has a name.
	FromName string
	To       netmail.Address
	ReplyTo  string
	Subject  string
	Text     string
	HTML     string
}

// Sender delivers messages.
type Sender interface {
	Send(ctx context.Context, message Message) error
}

// ErrUndeliverable marks a refusal of one mailbox or one message, which trying again will not change.
var ErrUndeliverable = errors.New("the recipient or the message was refused")

// Outbox replaces a mail server: each message becomes a .eml file in Dir.
type Outbox struct {
	Dir  string
	From netmail.Address
}

// Send implements [Sender].
func (o Outbox) Send(_ context.Context, message Message) error {
	composed, err := compose(o.From, message)
	if err != nil {
		return err
	}
	var content bytes.Buffer
	if _, err := composed.WriteTo(&content); err != nil {
		return fmt.Errorf("write the message: %w", err)
	}
	// Without its prefix an id sorts by time, and so does the folder.
	_, name, _ := strings.Cut(message.ID, "_")
	return durable.Write(filepath.Join(o.Dir, name+".eml"), &content)
}

// ListIDs returns the ids that the messages in the outbox have if their prefix is the given one.
func (o Outbox) ListIDs(prefix string) ([]string, error) {
	entries, err := os.ReadDir(o.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("read the outbox: %w", err)
	}
	var ids []string
	for _, entry := range entries {
		if name, isMessage := strings.CutSuffix(entry.Name(), ".eml"); isMessage {
			ids = append(ids, prefix+name)
		}
	}
	return ids, nil
}

func compose(from netmail.Address, message Message) (*gomail.Msg, error) {
	if from.Name == "" {
		from.Name = message.FromName
	}
	from.Address = domain.EnvelopeAddress(from.Address)
	message.To.Address = domain.EnvelopeAddress(message.To.Address)
	composed := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	composed.FromMailAddress(&from)
	composed.ToMailAddress(&message.To)
	if message.ReplyTo != "" {
		replyTo := netmail.Address{Address: domain.EnvelopeAddress(message.ReplyTo)}
		if err := composed.ReplyTo(replyTo.String()); err != nil {
			return nil, fmt.Errorf("set the reply address: %w", err)
		}
	}
	composed.Subject(message.Subject)
	composed.SetMessageIDWithValue(message.ID + from.Address[strings.LastIndex(from.Address, "@"):])
	composed.SetGenHeader("Auto-Submitted", "auto-generated")
	composed.SetBodyString(gomail.TypeTextPlain, message.Text)
	composed.AddAlternativeString(gomail.TypeTextHTML, message.HTML)
	return composed, nil
}
