// Package handlers is the HTTP surface. [Routes] lists every route, each with
// the guard that decides who may use it; the handlers are in the folders below.
package handlers

import (
	"context"
	"net"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
)

// requestTimeout bounds every request that is not an upload or a download.
const requestTimeout = 25 * time.Second

// NewServer returns the HTTP server, with timeouts that protect it from slow clients.
func NewServer(s *web.Services, trustedProxies []*net.IPNet) *http.Server {
	e := echo.New()
	e.IPExtractor = addressExtractor(trustedProxies)
	e.HTTPErrorHandler = writeError
	e.Use(requestMiddleware(s))

	guards := apiGuards(s)
	for guard, guardFunc := range pageGuards(s) {
		guards[guard] = guardFunc
	}
	for _, r := range Routes(s) {
		handle := withGuard(withAudit(s, r), guards[r.Guard])
		e.Add(r.Method, r.Path, handle)
		if r.Method == get {
			e.Add(http.MethodHead, r.Path, handle)
		}
	}
	return &http.Server{
		Handler:           e,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
	}
}

// guardFunc implements a [Guard]. It admits a request by returning nil without writing a response.
type guardFunc func(c echo.Context, r Route) error

func withGuard(r Route, admit guardFunc) echo.HandlerFunc {
	if admit == nil {
		panic("the route " + r.Path + " has no guard")
	}
	return func(c echo.Context) error {
		if !r.Streams {
			ctx, cancel := context.WithTimeout(c.Request().Context(), requestTimeout)
			defer cancel()
			c.SetRequest(c.Request().WithContext(ctx))
		}
		if err := admit(c, r); err != nil {
			return err
		}
		if c.Response().Committed {
			return nil
		}
		for _, value := range c.ParamValues() {
			if value != domain.CleanLine(value, len(value)) {
				return echo.ErrNotFound
			}
		}
		return r.Handle(c)
	}
}

// addressExtractor trusts only the part of X-Forwarded-For that the trusted proxies wrote.
func addressExtractor(trustedProxies []*net.IPNet) echo.IPExtractor {
	if len(trustedProxies) == 0 {
		return echo.ExtractIPDirect()
	}
	trust := []echo.TrustOption{echo.TrustLoopback(false), echo.TrustLinkLocal(false), echo.TrustPrivateNet(false)}
	for _, network := range trustedProxies {
		trust = append(trust, echo.TrustIPRange(network))
	}
	return echo.ExtractIPFromXFFHeader(trust...)
}
