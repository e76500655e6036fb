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

// NewServer returns the HTTP server, with limits that a slow client cannot outstay.
func NewServer(s *web.Services, trustedProxies []*net.IPNet) *http.Server {
	e := echo.New()
	e.IPExtractor = addressExtractor(trustedProxies)
	e.HTTPErrorHandler = writeError
	e.Use(common(s))

	checks := apiGuards(s)
	for guard, check := range pageGuards(s) {
		checks[guard] = check
	}
	for _, r := range Routes(s) {
		handle := guarded(withAudit(s, r), checks[r.Guard])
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

// check is a guard at work. It admits a request by returning nil without answering it.
type check func(c echo.Context, r Route) error

func guarded(r Route, admit check) echo.HandlerFunc {
	if admit == nil {
		panic("the route " + r.Path + " has no guard")
	}
	return func(c echo.Context) error {
		if !r.Streams {
			ctx, cancel := context.WithTimeout(c.Request().Context(), requestTimeout)
			defer cancel()
			c.SetRequest(c.Request().WithContext(ctx))
		}
		if err := admit(c, r); err != nil || c.Response().Committed {
			return err
		}
		for _, value := range c.ParamValues() {
			if value != domain.CleanLine(value, len(value)) {
				return echo.ErrNotFound
			}
		}
		return r.Handle(c)
	}
}

// addressExtractor believes X-Forwarded-For only as far as the trusted proxies wrote it.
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
