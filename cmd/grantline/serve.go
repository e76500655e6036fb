package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
)

// softMemoryLimit makes Go collect garbage sooner while a very large order is in memory. It
// is not a hard limit: work that needs more gets more.
const softMemoryLimit = 128 << 20

func serve(ctx context.Context, args []string) error {
	cfg, err := readSettings(args)
	if err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		// The heap is a few megabytes, so Go's default would collect it dozens of times a second under load.
		debug.SetGCPercent(250)
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softMemoryLimit)
	}
	logger := newLogger(cfg)
	service, err := app.Start(ctx, cfg, app.Options{Logger: logger, Now: domain.SystemClock})
	if err != nil {
		return err
	}
	defer service.Stop()
	logger.Info("started", "version", buildVersion(), "base_url", service.Links.Base, "data_dir", cfg.DataDir)
	printStartMessage(service)
	// A start may hash the owner's password, which leaves 19 MB that an idle service would keep for minutes.
	debug.FreeOSMemory()

	select {
	case err := <-service.Failed:
		return fmt.Errorf("serve: %w", err)
	case <-ctx.Done():
		logger.Info("stopping")
		return nil
	}
}

// newLogger writes to standard error, leaving standard output for [printStartMessage].
func newLogger(cfg config.Config) *slog.Logger {
	options := &slog.HandlerOptions{Level: cfg.LogLevel}
	if cfg.LogJSON {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

func printStartMessage(service *app.App) {
	if service.NeedsSetup {
		fmt.Printf("\nGrantline is running. Open this link to create your account. It works once:\n\n  %s\n\n",
			service.Links.Setup())
	} else {
		fmt.Printf("\nGrantline is running:\n\n  %s\n\n", service.Links.Dashboard())
	}
	if service.OutboxDir != "" {
		fmt.Printf("No mail server is set, so e-mails are written to %s\n\n", service.OutboxDir)
	}
}
