package handlers

import (
	"github.com/grantline/grantline/handlers/api"
	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/web"
)

// keyRoutes is rotation, pools, and the key that verifies certificates.
func keyRoutes(s *web.Services) []Route {
	a, d := api.Handler{Services: s}, dashboard.Handler{Services: s}
	return []Route{
		keyed(post, "/license_keys/:id/rotate", writeEntitlements, s.Once(a.RotateKey)),
		keyed(get, "/entitlements/:id/pool", readEntitlements, a.GetPool),
		keyed(post, "/entitlements/:id/pool", writeEntitlements, s.Once(a.AddToPool)),
		route(get, "/businesses/:id/jwks.json", KeyHolder, a.GetKeySet),

		route(post, "/dashboard/grants/:grant_id/rotate-key", Member, d.RotateKey),
		route(post, "/dashboard/grants/:grant_id/key-terms", Member, d.SetKeyTerms),
		route(get, "/dashboard/entitlements/:entitlement_id/pool", Member, d.KeyPool),
		route(post, "/dashboard/entitlements/:entitlement_id/pool", Member, d.AddToPool).streaming(),
		route(post, "/dashboard/entitlements/:entitlement_id/pool/empty", Member, d.EmptyPool),
	}
}

// transferRoutes is imports and exports.
func transferRoutes(s *web.Services) []Route {
	a, d := api.Handler{Services: s}, dashboard.Handler{Services: s}
	return []Route{
		keyed(post, "/imports", writeEntitlements, a.CreateImport).streaming(),
		keyed(get, "/imports/:id", readEntitlements, a.GetImport),
		keyed(get, "/exports/customers.csv", readCustomers, a.ExportCustomers).streaming(),
		keyed(get, "/exports/access.csv", readCustomers, a.ExportAccess).streaming(),

		route(get, "/dashboard/imports", Member, d.Imports),
		route(post, "/dashboard/imports", Member, d.ReceiveImport).streaming(),
		route(get, "/dashboard/imports/:import_id", Member, d.Import),
		route(post, "/dashboard/imports/:import_id/start", Member, d.StartImport),
		route(post, "/dashboard/imports/:import_id/stop", Member, d.StopImport),
		route(post, "/dashboard/imports/:import_id/delete", Member, d.DiscardImport),
		route(get, "/dashboard/exports/customers.csv", Member, d.ExportCustomers).streaming(),
		route(get, "/dashboard/exports/access.csv", Member, d.ExportAccess).streaming(),
	}
}
