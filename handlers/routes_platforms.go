package handlers

import (
	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
)

// platformRoutes reach a consent screen by a link and never by a form, since
// the pages' form-action also binds the redirect that follows a post.
func platformRoutes(s *web.Services) []Route {
	merchant, customer := dashboard.Handler{Services: s}, portal.Handler{Services: s}
	return []Route{
		route(get, "/oauth/:type/callback", Anyone, s.ConsentCallback),

		route(get, "/dashboard/connections", Member, merchant.Connections),
		route(get, "/dashboard/connections/:type", Member, merchant.Connection),
		route(post, "/dashboard/connections/:type", Member, merchant.Connect),
		route(post, "/dashboard/connections/:type/test", Member, merchant.TestConnection),
		route(post, "/dashboard/connections/:type/disconnect", Member, merchant.Disconnect),
		route(get, "/dashboard/connections/:type/install", Member, merchant.BeginInstall),
		route(get, "/dashboard/connections/:type/return", Member, merchant.FinishInstall),
		route(post, "/dashboard/entitlements/check", Member, merchant.CheckEntitlement),
		route(post, "/dashboard/grants/:grant_id/retry-removal", Member, merchant.RetryRemoval),
		route(post, "/dashboard/grants/:grant_id/dismiss-removal", Member, merchant.DismissRemoval),

		route(get, "/portal/:business_id/accept/:token", Visitor, customer.AcceptPage),
		route(get, "/portal/:business_id/accept/:token/start", Visitor, customer.AcceptByLink),
		route(get, "/portal/:business_id/return/:type", Visitor, customer.FinishAccept),
		route(get, "/portal/:business_id/open/:token", Visitor, customer.OpenAccess),
		route(get, "/portal/:business_id/grants/:grant_id/connect", Customer, customer.Accept),
		route(post, "/portal/:business_id/grants/:grant_id/renew", Customer, customer.Renew),
		route(post, "/portal/:business_id/grants/:grant_id/unlink", Customer, customer.Unlink),
	}
}
