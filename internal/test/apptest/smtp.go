package apptest

import (
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

const smtpUser, smtpPassword = "sample", "sample p@ss"

// MailServer is a real SMTP server on loopback that asks for a password. It
// refuses for good any recipient at refused.example, and defers any at deferred.example.
type MailServer struct {
	// Settings lead the service to it.
	Settings Settings
	// Down makes it hang up on every connection.
	Down atomic.Bool

	t          testing.TB
	mu         sync.Mutex
	messages   [][]byte
	recipients []string
	refusals   map[SMTPStep]*smtp.SMTPError
}

// SMTPStep is a point at which a mail server can refuse a message.
type SMTPStep string

// The steps of sending a message.
const (
	AtSender    SMTPStep = "MAIL"
	AtRecipient SMTPStep = "RCPT"
	AtContent   SMTPStep = "DATA"
)

// Refuse makes the server give this reply at a step, until [MailServer.Accept].
// The text is sent as it is, with or without an enhanced status code.
func (m *MailServer) Refuse(step SMTPStep, code int, text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refusals = map[SMTPStep]*smtp.SMTPError{step: {Code: code, EnhancedCode: smtp.NoEnhancedCode, Message: text}}
}

// Accept ends the refusal that [MailServer.Refuse] began.
func (m *MailServer) Accept() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refusals = nil
}

func (m *MailServer) refusalAt(step SMTPStep) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if refusal, ok := m.refusals[step]; ok {
		return refusal
	}
	return nil
}

// StartMailServer runs one until the test ends.
func StartMailServer(t testing.TB) *MailServer {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	m := &MailServer{t: t, Settings: Settings{
		"GRANTLINE_SMTP_URL": "smtp://sample:sample%20p%40ss@" + listener.Addr().
			String(), "GRANTLINE_MAIL_FROM": "access@example.com",
	}}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session,
		error) {
		return &smtpSession{server: m}, nil
	}))
	server.AllowInsecureAuth = true
	go func() { _ = server.Serve(flakyListener{listener, &m.Down}) }()
	t.Cleanup(func() { _ = server.Close() })
	return m
}

// Recipients returns the addresses that envelopes have named so far.
func (m *MailServer) Recipients() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.recipients)
}

// Received returns the messages taken so far.
func (m *MailServer) Received() []Mail {
	m.t.Helper()
	m.mu.Lock()
	defer m.mu.Unlock()
	mails := make([]Mail, len(m.messages))
	for i, raw := range m.messages {
		mails[i] = ParseMail(m.t, raw)
	}
	return mails
}

type flakyListener struct {
	net.Listener
	down *atomic.Bool
}

func (l flakyListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.Listener.Accept()
		if err != nil || !l.down.Load() {
			return conn, err
		}
		_ = conn.Close()
	}
}

type smtpSession struct {
	server   *MailServer
	signedIn bool
}

func (*smtpSession) AuthMechanisms() []string { return []string{sasl.Plain} }
func (*smtpSession) Reset()                   {}
func (*smtpSession) Logout() error            { return nil }

func (s *smtpSession) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		s.signedIn = user == smtpUser && password == smtpPassword
		if !s.signedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *smtpSession) Mail(string, *smtp.MailOptions) error {
	if !s.signedIn {
		return smtp.ErrAuthRequired
	}
	return s.server.refusalAt(AtSender)
}

func (s *smtpSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.HasSuffix(to, "@refused.example") {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "No such mailbox"}
	}
	if strings.HasSuffix(to, "@deferred.example") {
		return &smtp.SMTPError{Code: 450, EnhancedCode: smtp.EnhancedCode{4, 2, 0}, Message: "Try again later"}
	}
	s.server.mu.Lock()
	s.server.recipients = append(s.server.recipients, to)
	s.server.mu.Unlock()
	return s.server.refusalAt(AtRecipient)
}

func (s *smtpSession) Data(content io.Reader) error {
	raw, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	if err := s.server.refusalAt(AtContent); err != nil {
		return err
	}
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	s.server.messages = append(s.server.messages, raw)
	return nil
}
