package web

import (
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/accounts"
	"github.com/grantline/grantline/internal/domain"
)

const programKey = "program"

// BearerToken is the token of the Authorization header, or "".
func BearerToken(c echo.Context) string {
	scheme, token, _ := strings.Cut(c.Request().Header.Get(echo.HeaderAuthorization), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Identify looks up the request's API key, if it has one, for [Program] to return.
func (s *Services) Identify(c echo.Context) (*accounts.Program, error) {
	token := BearerToken(c)
	if token == "" {
		return nil, nil
	}
	program, err := s.Accounts.Authenticate(c.Request().Context(), token)
	c.Set(programKey, program)
	return program, err
}

// RequireKey admits a request with a valid API key that has the scope.
func (s *Services) RequireKey(c echo.Context, scope domain.Scope) error {
	program, err := s.Identify(c)
	switch {
	case err != nil:
		return err
	case program == nil:
		c.Response().Header().Set(echo.HeaderWWWAuthenticate, "Bearer")
		return domain.Refuse(domain.KindUnauthorized, "Send a valid API key as \"Authorization: Bearer <key>\".")
	case !program.Key.Allows(scope):
		return domain.Refuse(domain.KindForbidden, "This API key lacks the scope %s.", scope)
	}
	return nil
}

// Program is whoever presented a valid API key, or nil. It is never nil behind [Services.RequireKey].
func Program(c echo.Context) *accounts.Program {
	program, _ := c.Get(programKey).(*accounts.Program)
	return program
}
