//go:build slow

package soak

import (
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-smtp"
	"github.com/tidwall/gjson"

	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

// faultInjector decides which calls to the outside go wrong: one in five during a storm.
type faultInjector struct {
	mu     sync.Mutex
	random *rand.Rand
	active bool
	// faults counts them by whom they befell.
	faults map[string]int
}

func (w *faultInjector) set(active bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.active = active
}

func (w *faultInjector) roll(whom string) sim.Fault {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.active || w.random.IntN(5) > 0 {
		return 0
	}
	w.faults[whom]++
	return []sim.Fault{sim.Throttled, sim.Outage, sim.LostRequest, sim.LostReply}[w.random.IntN(4)]
}

// mailbox is an SMTP server that keeps the text of what each address was sent.
type mailbox struct {
	t             *testing.T
	faultInjector *faultInjector
	address       string

	mu    sync.Mutex
	texts map[string]string
	count int
}

func startMailbox(t *testing.T, w *faultInjector) *mailbox {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	m := &mailbox{t: t, faultInjector: w, address: listener.Addr().String(), texts: map[string]string{}}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session,
		error) {
		return mailSession{m, conn.Conn()}, nil
	}))
	server.ErrorLog = log.New(io.Discard, "", 0)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	return m
}

type mailSession struct {
	*mailbox
	conn net.Conn
}

func (mailSession) Reset()                               {}
func (mailSession) Logout() error                        { return nil }
func (mailSession) Mail(string, *smtp.MailOptions) error { return nil }
func (mailSession) Rcpt(string, *smtp.RcptOptions) error { return nil }

func (s mailSession) Data(content io.Reader) error {
	raw, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	switch s.faultInjector.roll("smtp") {
	case sim.Throttled:
		return &smtp.SMTPError{Code: 450, Message: "Too many messages"}
	case sim.Outage:
		return &smtp.SMTPError{Code: 451, Message: "Local error"}
	case sim.LostRequest:
		return s.conn.Close()
	case sim.LostReply:
		_ = s.conn.Close()
	}
	mail := apptest.ParseMail(s.t, raw)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.texts[strings.ToLower(mail.To)] += mail.Text
	s.count++
	return nil
}

// mirror is a merchant's app that follows the grants by webhook, as docs/webhooks.md advises.
type mirror struct {
	faultInjector *faultInjector
	url           string

	mu sync.Mutex
	// taken holds each message that was tried, and whether it got through.
	taken  map[string]bool
	grants map[string]mirrored
}

type mirrored struct {
	created  bool
	status   string
	sequence int64
}

func startMirror(t *testing.T, w *faultInjector) *mirror {
	m := &mirror{faultInjector: w, taken: map[string]bool{}, grants: map[string]mirrored{}}
	server := httptest.NewServer(m)
	t.Cleanup(server.Close)
	m.url = server.URL
	return m
}

func (m *mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	id, fault := r.Header.Get("Webhook-Id"), sim.Fault(0)
	// Only first attempts fail, since a third would come five minutes later.
	if _, tried := m.taken[id]; !tried {
		m.taken[id], fault = false, m.faultInjector.roll("webhooks")
	}
	switch fault {
	case sim.Throttled:
		w.WriteHeader(http.StatusTooManyRequests)
	case sim.Outage:
		w.WriteHeader(http.StatusBadGateway)
	case sim.LostRequest:
		panic(http.ErrAbortHandler)
	case sim.LostReply:
		m.take(id, gjson.ParseBytes(body))
		panic(http.ErrAbortHandler)
	default:
		m.take(id, gjson.ParseBytes(body))
	}
}

func (m *mirror) take(id string, event gjson.Result) {
	m.taken[id] = true
	action, ofGrant := strings.CutPrefix(event.Get("type").Str, "entitlement_grant.")
	if !ofGrant {
		return
	}
	grantID := strings.Clone(event.Get("data.id").Str)
	grant := m.grants[grantID]
	if sequence := event.Get("sequence").Int(); sequence > grant.sequence {
		grant.status, grant.sequence = strings.Clone(event.Get("data.status").Str), sequence
	}
	grant.created = grant.created || action == "created"
	m.grants[grantID] = grant
}
