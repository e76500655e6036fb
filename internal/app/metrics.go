package app

import (
	"context"
	"net/http"
	"time"

	"github.com/grantline/grantline/internal/app/metrics"
)

// serveMetrics has server's requests measured, and serves the metrics on an address of their own.
func (a *App) serveMetrics(ctx context.Context, addr string, server *http.Server) error {
	if addr == "" {
		return nil
	}
	listener, err := listen(ctx, "GRANTLINE_METRICS_ADDR", addr)
	if err != nil {
		return err
	}
	own := &http.Server{ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute}
	server.Handler, own.Handler = metrics.New(a.DB, a.Logger, server.Handler)
	go func() { _ = own.Serve(listener) }()
	a.onStop(func() { _ = own.Close() })
	return nil
}
