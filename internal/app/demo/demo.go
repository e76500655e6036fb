// Package demo runs a throwaway store against the simulators. Nothing else in
// the command imports them, so no other command can start one.
package demo

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"os"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/sim"
)

// The people of the store.
const (
	Owner = "owner@example.com"
	// Visitor is the customer whose portal the demo opens: one with something to do on each platform.
	Visitor = "ben@example.com"
)

// Store is a running demo.
type Store struct {
	Driver
	// Password is the owner's, and APIKey has every scope. Both are new at each start.
	Password, APIKey string
	// PortalLink signs [Visitor] in.
	PortalLink string

	dir string
}

// Start fills a new store in a temporary folder. It reads no variable of the
// environment, so it cannot reach a real database, mail server or platform.
// It uses only the settings that it is passed.
func Start(ctx context.Context, settings map[string]string, logger *slog.Logger) (_ *Store, err error) {
	s := &Store{Driver: Driver{World: sim.Start()}, Password: secrets.NewToken()[:14], APIKey: secrets.NewToken()}
	defer func() {
		if err != nil {
			s.Stop()
		}
	}()
	s.dir, err = os.MkdirTemp("", "grantline-demo-")
	if err == nil {
		// PostgreSQL may run as another user, who must be able to pass through.
		err = os.Chmod(s.dir, 0o711)
	}
	if err != nil {
		return nil, fmt.Errorf("make the demo's folder: %w", err)
	}
	variables := s.World.Settings()
	variables["GRANTLINE_DATA_DIR"] = s.dir
	maps.Copy(variables, settings)
	cfg, err := app.ParseSettings(nil, func(name string) string { return variables[name] })
	if err != nil {
		return nil, err
	}
	for name := range cfg.ServiceURLs {
		if s.World.Edges()[name] == nil {
			cfg.ServiceURLs[name] = s.World.Site.URL
		}
	}
	s.App, err = app.Start(ctx, cfg, app.Options{Logger: logger, Now: domain.SystemClock, Demo: true})
	if err != nil {
		return nil, err
	}
	if err := s.seed(ctx); err != nil {
		return nil, fmt.Errorf("fill the demo store: %w", err)
	}
	return s, nil
}

// Stop ends the store and deletes all of it.
func (s *Store) Stop() {
	if s.App != nil {
		s.App.Stop()
	}
	s.World.Close()
	_ = os.RemoveAll(s.dir)
}
