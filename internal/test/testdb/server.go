package testdb

import (
	"context"
	"crypto/rand"
	"log/slog"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/grantline/grantline/internal/infra/localpg"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

const (
	urlVariable      = "GRANTLINE_TEST_DATABASE_URL"
	templateVariable = "GRANTLINE_TEST_DATABASE_TEMPLATE"
)

// serverSettings give up durability, and allow for dozens of services at once.
var serverSettings = []string{
	"fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0",
	"max_connections=600", "shared_buffers=256MB",
}

// Server is a PostgreSQL with a migrated database, which each test copies.
type Server struct {
	url, template string
	admin         *pgxpool.Pool
	cleanups      []func()
}

// Start starts the server and migrates the template, unless the environment
// names them. Call [Server.Stop] even if it fails.
func (s *Server) Start() error {
	s.url = os.Getenv(urlVariable)
	if s.url == "" {
		if err := s.startPrivate(); err != nil {
			return err
		}
	}
	admin, err := pgxpool.New(context.Background(), s.url)
	if err != nil {
		return err
	}
	s.admin = admin
	s.cleanups = append(s.cleanups, admin.Close)

	s.template = os.Getenv(templateVariable)
	if s.template == "" {
		return s.migrateTemplate()
	}
	return nil
}

// Environment is the variables that make the tests of another process use this server.
func (s *Server) Environment() []string {
	return []string{urlVariable + "=" + s.url, templateVariable + "=" + s.template}
}

// Stop removes all that Start made.
func (s *Server) Stop() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

func (s *Server) startPrivate() error {
	dir, err := os.MkdirTemp("", "grantline-test-")
	if err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, func() { _ = os.RemoveAll(dir) })
	options := localpg.Options{DataDir: dir, Logger: slog.New(slog.DiscardHandler), Settings: serverSettings}
	server, err := localpg.Start(context.Background(), options)
	if err != nil {
		return err
	}
	s.url = server.URL()
	s.cleanups = append(s.cleanups, server.Stop)
	return nil
}

func (s *Server) migrateTemplate() error {
	s.template = newName()
	if err := s.execute("CREATE DATABASE " + s.template); err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, func() { _ = s.drop(s.template) })
	ctx := context.Background()
	db, err := store.Open(ctx, s.urlOf(s.template))
	if err != nil {
		return err
	}
	defer db.Close()
	return migrations.Apply(ctx, db.Pool)
}

func newName() string { return "test_" + strings.ToLower(rand.Text()) }

// create copies a database, and returns the name of the copy.
func (s *Server) create(from string) (string, error) {
	name := newName()
	// For a database this small, copying files takes a fifth of the default's time.
	return name, s.execute("CREATE DATABASE " + name + " TEMPLATE " + from + " STRATEGY FILE_COPY")
}

func (s *Server) drop(name string) error { return s.execute("DROP DATABASE " + name + " WITH (FORCE)") }

func (s *Server) urlOf(name string) string {
	parsed, err := url.Parse(s.url)
	if err != nil {
		return s.url
	}
	parsed.Path = "/" + name
	return parsed.String()
}

func (s *Server) execute(sql string, args ...any) error {
	_, err := s.admin.Exec(context.Background(), sql, args...)
	return err
}
