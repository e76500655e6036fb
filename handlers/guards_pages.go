package handlers

import (
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
)

func pageGuards(s *web.Services) map[Guard]guardFunc {
	origins := http.NewCrossOriginProtection()
	// A proxy may rewrite Host. The base URL was checked at the start, so this cannot fail.
	_ = origins.AddTrustedOrigin(s.Links.Base)

	// page refuses a form from another site, and rate-limits posts if it is given a limiter.
	page := func(anonymousPosts *web.Limiter, admit echo.HandlerFunc) guardFunc {
		return func(c echo.Context, r Route) error {
			if origins.Check(c.Request()) != nil {
				return domain.Refuse(domain.KindForbidden, "This form was sent from another site, so nothing was done.")
			}
			if anonymousPosts != nil && r.Method == post {
				if err := anonymousPosts.Take(c); err != nil {
					return err
				}
			}
			return admit(c)
		}
	}
	merchants, customers := dashboard.Handler{Services: s}, portal.Handler{Services: s}
	signedIn := page(nil, merchants.RequireMember)
	return map[Guard]guardFunc{
		Stranger: page(web.NewLimiter(20, time.Minute, "20 attempts to sign in a minute"), func(echo.Context) error {
			return nil
		}),
		Member: func(c echo.Context, r Route) error {
			if err := signedIn(c, r); err != nil {
				return err
			}
			if c.Response().Committed {
				return nil
			}
			if !r.ignoresBusiness {
				if err := merchants.RequireNamedBusiness(c); err != nil {
					return err
				}
			}
			if c.Response().Committed {
				return nil
			}
			return requireRole(c, r)
		},
		Visitor:  page(web.NewLimiter(30, time.Minute, "30 attempts to sign in a minute"), customers.Admit),
		Customer: page(nil, customers.RequireCustomer),
	}
}
