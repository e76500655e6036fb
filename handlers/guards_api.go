package handlers

import (
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
)

func apiGuards(s *web.Services) map[Guard]check {
	anonymous := web.NewLimiter(100, time.Second, "100 a second without an API key")
	return map[Guard]check{
		Anyone:  func(echo.Context, Route) error { return nil },
		Program: func(c echo.Context, r Route) error { return s.RequireKey(c, r.Scope) },
		// A bad token is ignored here, since Dodo's SDKs always send one.
		KeyHolder: func(c echo.Context, _ Route) error {
			c.Response().Header().Set(echo.HeaderAccessControlAllowOrigin, "*")
			if program, err := s.Identify(c); err != nil || program != nil {
				return err
			}
			return anonymous.Take(c)
		},
	}
}
