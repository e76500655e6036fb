package apptest

import (
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

const smtpUser, smtpPassword = "sample", "sample p@ss"

// MailServer is a real SMTP server on loopback that asks for a password. It
// refuses for good any recipient at refused.example.
type MailServer struct {
	// Settings lead the service to it.
	Settings Settings
	// Down makes it hang up on every connection.
	Down atomic.Bool

	t        testing.TB
	mu       sync.Mutex
	messages [][]byte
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
	return nil
}

func (*smtpSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.HasSuffix(to, "@refused.example") {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 1, 1}, Message: "No such mailbox"}
	}
	return nil
}

func (s *smtpSession) Data(content io.Reader) error {
	raw, err := io.ReadAll(content)
	if err == nil {
		s.server.mu.Lock()
		defer s.server.mu.Unlock()
		s.server.messages = append(s.server.messages, raw)
	}
	return err
}
