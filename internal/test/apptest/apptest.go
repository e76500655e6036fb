// Package apptest starts the whole service for a test, on loopback and a real
// database, and drives it as merchants, customers and providers would. A package
// that uses it calls [testdb.Main] from TestMain.
package apptest

import (
	"context"
	"maps"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

// Password is that of every owner that this package creates.
const Password = "sample password"

// waitLimit bounds a wait for something that should already be under way.
const waitLimit = 60 * time.Second

// Settings are environment variables for the service.
type Settings map[string]string

// Server is a running service.
type Server struct {
	*app.App
	T      testing.TB
	URL    string
	Config config.Config

	offset atomic.Int64
	log    *Log
}

// Env is one business on a running service.
type Env struct {
	*Server
	Business domain.Business
	// Owner is the address that signs in to the dashboard.
	Owner string
	// APIKey has every scope.
	APIKey string
	// Caller is the business acting through a use case.
	Caller domain.Caller
}

// StartEmpty starts a service that has not been set up. Given a DATABASE_URL it
// starts just as the command does. Otherwise it borrows an empty database, and
// runs no periodic job at the start.
func StartEmpty(t testing.TB, settings ...Settings) *Server {
	t.Helper()
	return StartWith(t, app.Options{}, settings...)
}

// StartWith is [StartEmpty] with options, which apply if the settings have a DATABASE_URL.
func StartWith(t testing.TB, options app.Options, settings ...Settings) *Server {
	t.Helper()
	variables := Settings{"GRANTLINE_ADDR": "127.0.0.1:0", "GRANTLINE_DATA_DIR": t.TempDir()}
	for _, more := range settings {
		maps.Copy(variables, more)
	}
	if variables["DATABASE_URL"] == "" {
		borrowed := testdb.Borrow(t)
		variables["DATABASE_URL"] = borrowed.URL
		options = app.Options{DB: borrowed.DB, DelayPeriodicJobs: true}
	}
	cfg, err := app.ParseSettings(nil, func(name string) string { return variables[name] })
	if err != nil {
		t.Fatalf("read the settings: %v", err)
	}
	s := &Server{T: t, Config: cfg, log: NewLog(t)}
	s.keepOffRealServices(variables)

	options.Logger = s.log.Logger()
	options.Now = func() time.Time { return domain.SystemClock().Add(time.Duration(s.offset.Load())) }
	s.App, err = app.Start(t.Context(), s.Config, options)
	if err != nil {
		t.Fatalf("start the service: %v", err)
	}
	s.URL = s.Links.Base
	t.Cleanup(s.Stop)
	return s
}

// Start starts a service with one business and its owner.
func Start(t testing.TB, settings ...Settings) *Env {
	t.Helper()
	return StartEmpty(t, settings...).NewBusiness("Sample Studio")
}

// NewBusiness adds a business with an owner and an API key of its own.
func (s *Server) NewBusiness(name string) *Env {
	s.T.Helper()
	ctx := s.T.Context()
	e := &Env{Server: s, Owner: "owner@" + strings.ToLower(strings.ReplaceAll(name, " ", "-")) + ".example"}
	s.Must(s.DB.InTx(ctx, func(tx *store.Tx) (err error) {
		e.Business, err = s.Accounts.CreateBusiness(ctx, tx, name)
		if err != nil {
			return err
		}
		user := store.InsertUserParams{
			ID: domain.NewID(domain.PrefixUser), Email: e.Owner, EmailKey: e.Owner, PasswordHash: passwordHash(), CreatedAt: s.Now(),
		}
		if err := tx.InsertUser(ctx, user); err != nil {
			return err
		}
		return tx.InsertMembership(ctx, user.ID, e.Business.ID, domain.RoleOwner)
	}))
	return e.inMode(domain.ModeLive)
}

var passwordHash = sync.OnceValue(func() string { return secrets.HashPassword(Password) })

// Twin is the same business in test mode.
func (e *Env) Twin() *Env { return e.inMode(domain.ModeTest) }

func (e *Env) inMode(mode domain.Mode) *Env {
	e.T.Helper()
	business, err := e.DB.GetTwin(e.T.Context(), e.Business.LiveID, mode)
	e.Must(err)
	twin := &Env{Server: e.Server, Business: business, Owner: e.Owner}
	twin.Caller = domain.Caller{BusinessID: business.ID, Actor: domain.Actor{Kind: domain.ActorMerchant, Name: e.Owner}}
	twin.APIKey = twin.NewAPIKey(domain.ScopeAll)
	return twin
}

// NewAPIKey returns a key with just these scopes.
func (e *Env) NewAPIKey(scopes ...domain.Scope) string {
	e.T.Helper()
	in := accounts.APIKeyInput{Name: "Sample key", Mode: e.Business.Mode}
	for _, scope := range scopes {
		in.Scopes = append(in.Scopes, string(scope))
	}
	token, _, err := e.Accounts.CreateAPIKey(e.T.Context(), e.Business.LiveID, in)
	e.Must(err)
	return token
}

// Must fails the test on an error.
func (s *Server) Must(err error) {
	s.T.Helper()
	if err != nil {
		s.T.Fatal(err)
	}
}

// Advance moves the service's clock on. Jobs keep to the real one, so none
// becomes due: what a read then shows, it shows without their help.
func (s *Server) Advance(d time.Duration) { s.offset.Add(int64(d)) }

// Eventually waits until done reports true.
func (s *Server) Eventually(what string, done func() bool) {
	s.T.Helper()
	began := time.Now()
	for !done() {
		waited := time.Since(began)
		if waited > waitLimit {
			s.T.Fatalf("gave up waiting for %s", what)
		}
		// A long wait asks less often, which leaves the processor to the other tests.
		time.Sleep(min(15*time.Millisecond+waited/8, 200*time.Millisecond))
	}
}

// Drain waits until no job is running or ready to run. A job that waits to be
// retried, or is scheduled for later, does not count.
func (s *Server) Drain() {
	s.T.Helper()
	s.Eventually("the jobs to finish", func() bool {
		return s.Count("river_job WHERE state = 'running' OR (state = 'available' AND scheduled_at <= now())") == 0
	})
}

// RunJobsNow makes the jobs of a kind that wait for a retry or for their time
// ready at once, and drains.
func (s *Server) RunJobsNow(kind string) {
	s.T.Helper()
	s.Exec(`UPDATE river_job SET state = 'available', scheduled_at = now()
		WHERE kind = $1 AND state IN ('available', 'retryable', 'scheduled')`, kind)
	// This is how River wakes its workers. Without it they find the jobs at their next poll.
	s.Exec(`SELECT pg_notify('public.river_insert', json_build_object('queue', name)::text) FROM river_queue`)
	s.Drain()
}

// Count is the number of rows of "table WHERE …", across businesses.
func (s *Server) Count(from string, args ...any) int {
	s.T.Helper()
	var count int
	s.Must(s.DB.Pool.QueryRow(context.WithoutCancel(s.T.Context()), "SELECT count(*) FROM "+from, args...).Scan(&count))
	return count
}

// Exec runs a statement, to set up what the product offers no way to.
func (s *Server) Exec(sql string, args ...any) {
	s.T.Helper()
	_, err := s.DB.Pool.Exec(s.T.Context(), sql, args...)
	s.Must(err)
}

// Log is all that the service has logged.
func (s *Server) Log() string { return s.log.String() }

// ExpectFailure allows, from now on, the failed jobs and the logged errors whose
// line has one of the texts. Any other fails the test.
func (s *Server) ExpectFailure(texts ...string) { s.log.Expect(texts...) }

// SetDatabaseReachable cuts the service off from its database, or lets it in
// again. An outage can fail anything, so every later failure is expected.
func (s *Server) SetDatabaseReachable(reachable bool) {
	s.T.Helper()
	s.ExpectFailure(AnyFailure)
	testdb.SetReachable(s.T, s.Config.DatabaseURL, reachable)
}
