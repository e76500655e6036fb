package app

import (
	"context"
	"net/http"
	"time"

	"github.com/grantline/grantline/internal/app/metrics"
)

// serveMetrics measures server's requests, and serves the metrics on an address of their own.
func (a *App) serveMetrics(ctx context.Context, addr string, server *http.Server) error {
	if addr == "" {
		return nil
	}
	listener, err := listen(ctx, "GRANTLINE_METRICS_ADDR", addr)
	if err != nil {
		return err
	}
	metricsServer := &http.Server{
		ReadTimeout:  10 * time.Second,
		WriteTimeout: 30 * time.Second,
		IdleTimeout:  2 * time.Minute,
	}
	server.Handler, metricsServer.Handler = metrics.New(a.DB, a.Logger, server.Handler)
	go func() { _ = metricsServer.Serve(listener) }()
	a.onStop(func() { _ = metricsServer.Close() })
	return nil
}
