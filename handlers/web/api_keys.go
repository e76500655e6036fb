package web

import (
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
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

// Gate checks API keys. Guessing is limited per address, so that made-up tokens
// cannot keep the database busy.
type Gate struct {
	accounts *accounts.Service
	guesses  *Limiter
}

// NewGate returns a Gate. Each look-up of an unknown token counts against guesses.
func NewGate(s *Services, guesses *Limiter) *Gate {
	return &Gate{accounts: s.Accounts, guesses: guesses}
}

// Identify looks up the request's API key, if it has one, for [Program] to return.
func (g *Gate) Identify(c echo.Context) (program *accounts.Program, err error) {
	token := BearerToken(c)
	if token == "" {
		return nil, nil
	}
	program, fresh := g.accounts.CachedAPIKey(token)
	if !fresh {
		// A key that was valid before is not limited by guesses from the same address.
		if program == nil && g.guesses.bucket(c.RealIP()).Tokens() < 1 {
			if err := g.guesses.Take(c); err != nil {
				return nil, err
			}
		}
		program, err = g.accounts.Authenticate(c.Request().Context(), token)
		if err != nil {
			return nil, err
		}
		if program == nil {
			g.guesses.bucket(c.RealIP()).Allow()
		}
	}
	c.Set(programKey, program)
	return program, nil
}

// RequireKey admits a request with a valid API key that has the scope.
func (g *Gate) RequireKey(c echo.Context, scope domain.Scope) error {
	program, err := g.Identify(c)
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

// Program returns the request's API key and its business, or nil. It is never nil after [Gate.RequireKey].
func Program(c echo.Context) *accounts.Program {
	program, _ := c.Get(programKey).(*accounts.Program)
	return program
}

// BusinessID is the business of the request's API key.
func BusinessID(c echo.Context) string { return Program(c).Business.ID }

// ProgramCaller returns the request's API key as the caller of a use case.
func ProgramCaller(c echo.Context) domain.Caller { return Program(c).Caller() }
