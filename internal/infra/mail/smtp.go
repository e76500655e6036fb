package mail

import (
	"context"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/url"
	"strconv"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// SMTP sends through a mail server, with one connection for each message.
type SMTP struct {
	from    netmail.Address
	host    string
	options []gomail.Option
}

// NewSMTP reads smtp://user:password@host:587 or smtps://user:password@host:465.
//
// smtp:// upgrades with STARTTLS, and requires it before sending a password.
// A server on this machine, or one with ?tls=off, is used without encryption.
func NewSMTP(rawURL string, from netmail.Address) (*SMTP, error) {
	server, err := url.Parse(rawURL)
	if err != nil || server.Hostname() == "" || (server.Scheme != "smtp" && server.Scheme != "smtps") {
		// The parser's message would quote the password.
		return nil, errors.New(
			"use smtp://user:password@host:587 or smtps://user:password@host:465, " +
				"with special characters percent-encoded")
	}
	port := map[string]int{"smtp": 587, "smtps": 465}[server.Scheme]
	if server.Port() != "" {
		port, err = strconv.Atoi(server.Port())
		if err != nil || port < 1 || port > 65535 {
			return nil, errors.New("the port must be from 1 to 65535")
		}
	}

	options := []gomail.Option{gomail.WithTimeout(20 * time.Second), gomail.WithPort(port), gomail.WithoutNoop()}
	auth := gomail.SMTPAuthAutoDiscover
	host := server.Hostname()
	switch {
	case server.Scheme == "smtps":
		options = append(options, gomail.WithSSL())
	case server.Query().Get("tls") == "off" || host == "localhost" || net.ParseIP(host).IsLoopback():
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
		auth = gomail.SMTPAuthPlainNoEnc
	case server.User == nil:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSOpportunistic))
	default:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	}
	if server.User != nil {
		password, _ := server.User.Password()
		options = append(options, gomail.WithSMTPAuth(auth), gomail.WithUsername(server.User.Username()),
			gomail.WithPassword(password))
	}
	return &SMTP{from: from, host: server.Hostname(), options: options}, nil
}

// Send implements [Sender].
func (s *SMTP) Send(ctx context.Context, message Message) error {
	composed, err := compose(s.from, message)
	if err != nil {
		return err
	}
	client, err := gomail.NewClient(s.host, s.options...)
	if err != nil {
		return fmt.Errorf("set up the mail client: %w", err)
	}
	err = client.DialAndSendWithContext(ctx, composed)
	if composed.IsDelivered() {
		// An error after the server took the message is no reason to send it again.
		return nil
	}
	if failure, ok := errors.AsType[*gomail.SendError](err); ok && failure.ErrorCode() != 0 {
		return newRefusal(failure, message.To.Address)
	}
	return err
}

// Probe connects and signs in, and sends nothing.
func (s *SMTP) Probe(ctx context.Context) error {
	client, err := gomail.NewClient(s.host, s.options...)
	if err == nil {
		err = client.DialWithContext(ctx)
	}
	if err != nil {
		return err
	}
	return client.Close()
}
