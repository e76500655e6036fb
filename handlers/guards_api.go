package handlers

import (
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
)

func apiGuards(s *web.Services) map[Guard]guardFunc {
	gate := web.NewGate(s, web.NewLimiter(100, time.Second, "100 a second without a valid API key"))
	anonymous := web.NewLimiter(100, time.Second, "100 a second without an API key")
	return map[Guard]guardFunc{
		Anyone:  func(echo.Context, Route) error { return nil },
		Program: func(c echo.Context, r Route) error { return gate.RequireKey(c, r.Scope) },
		// A bad token is ignored here, since Dodo's SDKs always send one.
		KeyHolder: func(c echo.Context, _ Route) error {
			c.Response().Header().Set(echo.HeaderAccessControlAllowOrigin, "*")
			c.Response().Header().Set(echo.HeaderAccessControlExposeHeaders, "Retry-After, X-Request-Id")
			program, err := gate.Identify(c)
			if err != nil {
				return err
			}
			if program != nil {
				return nil
			}
			return anonymous.Take(c)
		},
	}
}
