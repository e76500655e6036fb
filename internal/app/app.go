// Package app wires the service together by hand, and starts and stops it. The
// command and the tests share it, so the tests run what is shipped.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"syscall"
	"time"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs"
	"github.com/grantline/grantline/store"
)

// drainTimeout is how long requests in flight get to finish at a stop.
const drainTimeout = 15 * time.Second

// App is a running service.
type App struct {
	*web.Services
	// Failed yields an error if the service stops serving by itself.
	Failed <-chan error
	// NeedsSetup is true when there is no user yet.
	NeedsSetup bool

	// cleanups holds what Stop must do, in the order that things were started.
	cleanups []func()
}

// Options is what the caller of [Start] chooses, beside the settings.
type Options struct {
	Logger *slog.Logger
	Now    domain.Clock

	// DB, if set, is used in place of the settings' database. It is already
	// migrated, and the caller closes it. Tests reuse connections this way.
	DB *store.DB
	// DelayPeriodicJobs runs each periodic job after its first interval, and not
	// at the start, where it could make its calls in the middle of a test.
	DelayPeriodicJobs bool
	// Demo says that no customer is real, so an e-mail in the outbox counts as sent.
	Demo bool
}

// Start returns once the service answers requests. ctx bounds only the start.
func Start(ctx context.Context, cfg config.Config, options Options) (_ *App, err error) {
	logger := options.Logger
	a := &App{}
	defer func() {
		if err != nil {
			a.Stop()
		}
	}()

	listener, err := listen(ctx, "GRANTLINE_ADDR", cfg.Addr)
	if err != nil {
		return nil, err
	}
	a.onStop(func() { _ = listener.Close() })
	cfg.BaseURL = cfg.BaseURLFor(listener.Addr())

	opened, err := a.openResources(ctx, cfg, options)
	if err != nil {
		return nil, err
	}
	var workers jobs.Services
	a.Services, workers = newServices(opened)
	if err := a.bootstrap(ctx, cfg); err != nil {
		return nil, err
	}

	if !options.Demo {
		correctOutboxMails(ctx, opened)
	}

	runner, err := jobs.NewRunner(workers, logger, options.DelayPeriodicJobs)
	if err == nil {
		err = runner.Start(context.WithoutCancel(ctx))
	}
	if err != nil {
		return nil, fmt.Errorf("start the jobs: %w", err)
	}
	a.inBackground(ctx, runner.Watch)
	a.onStop(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
		defer cancel()
		if err := runner.Stop(ctx); err != nil {
			logger.Warn("some jobs were cut short, and will be run again", "error", err)
		}
	})
	a.inBackground(ctx, a.Platforms.Listen)
	a.inBackground(ctx, func(ctx context.Context) { a.Inbox.KeepWritingRejections(ctx, logger) })
	server := handlers.NewServer(a.Services, cfg.TrustedProxies)
	if err := a.serveMetrics(ctx, cfg.MetricsAddr, server); err != nil {
		return nil, err
	}
	a.serve(ctx, server, listener)
	return a, nil
}

func listen(ctx context.Context, variable, addr string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		const remedy = "stop it, or set this to another port"
		return nil, fmt.Errorf("%s: something else is listening on %s: %s", variable, addr, remedy)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", variable, err)
	}
	return listener, nil
}

func (a *App) serve(ctx context.Context, server *http.Server, listener net.Listener) {
	server.ErrorLog = slog.NewLogLogger(a.Logger.Handler(), slog.LevelWarn)
	failed := make(chan error, 1)
	a.Failed = failed
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			failed <- err
		}
	}()
	a.onStop(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
		defer cancel()
		if server.Shutdown(ctx) != nil {
			_ = server.Close()
		}
	})
}

// inBackground runs work until the service stops.
func (a *App) inBackground(ctx context.Context, work func(context.Context)) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	a.onStop(func() {
		cancel()
		running.Wait()
	})
}

func (a *App) onStop(cleanup func()) { a.cleanups = append(a.cleanups, cleanup) }

// Stop lets requests and jobs in flight finish, then closes the database.
func (a *App) Stop() {
	for len(a.cleanups) > 0 {
		last := len(a.cleanups) - 1
		cleanup := a.cleanups[last]
		a.cleanups = a.cleanups[:last]
		cleanup()
	}
}
