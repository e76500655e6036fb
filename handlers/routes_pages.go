package handlers

import (
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/static"
)

func pageRoutes(s *web.Services) []Route {
	return slices.Concat([]Route{
		route(get, "/", Anyone, func(c echo.Context) error { return web.Redirect(c, "/dashboard") }),
		route(get, "/static/*", Anyone, func(c echo.Context) error {
			if !static.Serve(c.Response(), c.Request(), c.Param("*")) {
				return echo.ErrNotFound
			}
			return nil
		}),
	}, dashboardRoutes(dashboard.Handler{Services: s}), portalRoutes(portal.Handler{Services: s}), platformRoutes(s))
}

func dashboardRoutes(h dashboard.Handler) []Route {
	return []Route{
		route(get, "/dashboard/setup", Stranger, h.SetupPage),
		route(post, "/dashboard/setup", Stranger, h.Setup),
		route(get, "/dashboard/sign-in", Stranger, h.SignInPage),
		route(post, "/dashboard/sign-in", Stranger, h.SignIn),
		route(post, "/dashboard/sign-out", Member, h.SignOut),
		route(get, "/dashboard/account", Member, h.Account),
		route(post, "/dashboard/account/logins/:login_id/revoke", Member, h.RevokeLogin),

		route(get, "/dashboard", Member, h.Home),

		route(get, "/dashboard/grants", Member, h.Grants),
		route(get, "/dashboard/grants/:grant_id", Member, h.Grant),
		route(post, "/dashboard/grants/:grant_id/revoke", Member, h.RevokeGrant),
		route(post, "/dashboard/grants/:grant_id/restore", Member, h.RestoreGrant),
		route(post, "/dashboard/grants/:grant_id/retry", Member, h.RetryGrant),
		route(post, "/dashboard/grants/:grant_id/license-key", Member, h.SupplyKey),
		route(post, "/dashboard/grants/:grant_id/disable-key", Member, h.DisableKey),
		route(post, "/dashboard/grants/:grant_id/enable-key", Member, h.EnableKey),
		route(post, "/dashboard/grants/:grant_id/devices/:device_id/deactivate", Member, h.DeactivateDevice),

		route(get, "/dashboard/entitlements", Member, h.Entitlements),
		route(get, "/dashboard/entitlements/new", Member, h.NewEntitlement),
		route(post, "/dashboard/entitlements/new", Member, h.CreateEntitlement),
		route(get, "/dashboard/entitlements/:entitlement_id", Member, h.Entitlement),
		route(get, "/dashboard/entitlements/:entitlement_id/edit", Member, h.EditEntitlement),
		route(post, "/dashboard/entitlements/:entitlement_id/edit", Member, h.UpdateEntitlement),
		route(post, "/dashboard/entitlements/:entitlement_id/delete", Member, h.DeleteEntitlement),
		route(post, "/dashboard/entitlements/:entitlement_id/files", Member, h.UploadFile).streaming(),
		route(get, "/dashboard/entitlements/:entitlement_id/files/:file_id", Member, h.DownloadFile),
		route(post, "/dashboard/entitlements/:entitlement_id/files/:file_id/delete", Member, h.RemoveFile),

		route(get, "/dashboard/products", Member, h.Products),
		route(get, "/dashboard/products/new", Member, h.NewProduct),
		route(post, "/dashboard/products/new", Member, h.CreateProduct),
		route(get, "/dashboard/products/:product_id", Member, h.EditProduct),
		route(post, "/dashboard/products/:product_id", Member, h.UpdateProduct),
		route(post, "/dashboard/products/:product_id/archive", Member, h.ArchiveProduct),
		route(post, "/dashboard/products/:product_id/unarchive", Member, h.UnarchiveProduct),

		route(get, "/dashboard/sources", Member, h.Sources),
		route(get, "/dashboard/sources/new", Member, h.NewSource),
		route(post, "/dashboard/sources/new", Member, h.CreateSource),
		route(get, "/dashboard/sources/:source_id", Member, h.Source),
		route(post, "/dashboard/sources/:source_id", Member, h.SetSourceSecret),
		route(post, "/dashboard/sources/:source_id/delete", Member, h.DeleteSource),
		route(post, "/dashboard/sources/:source_id/old-secret/delete", Member, h.DropOldSourceSecret),
		route(post, "/dashboard/sources/:source_id/api-key", Member, h.SetSourceAPIKey),
		route(post, "/dashboard/sources/:source_id/api-key/delete", Member, h.RemoveSourceAPIKey),
		route(post, "/dashboard/sources/:source_id/catch-up", Member, h.CatchUpSource),

		route(get, "/dashboard/events", Member, h.Events),
		route(get, "/dashboard/events/:event_id", Member, h.Event),
		route(get, "/dashboard/events/:event_id/payload", Member, h.EventPayload),
		route(post, "/dashboard/events/:event_id/replay", Member, h.ReplayEvent),
		route(post, "/dashboard/events/:event_id/approve", Member, h.ApproveEvent),
		route(post, "/dashboard/events/:event_id/link", Member, h.LinkEventProduct),
		route(post, "/dashboard/events/:event_id/email", Member, h.GiveEventEmail),
		route(post, "/dashboard/events/:event_id/ignore", Member, h.IgnoreEventProduct),

		route(get, "/dashboard/settings", Member, h.Settings),
		route(post, "/dashboard/settings/grace", Member, h.SetGrace),

		route(get, "/dashboard/api-keys", Member, h.APIKeys),
		route(get, "/dashboard/api-keys/new", Member, h.NewAPIKey),
		route(post, "/dashboard/api-keys/new", Member, h.CreateAPIKey),
		route(post, "/dashboard/api-keys/:api_key_id/revoke", Member, h.RevokeAPIKey),
	}
}

func portalRoutes(h portal.Handler) []Route {
	return []Route{
		route(get, "/portal", Anyone, h.Default),
		route(get, "/portal/:business_id", Visitor, h.Home),
		route(post, "/portal/:business_id/sign-in", Visitor, h.RequestSignIn),
		route(get, "/portal/:business_id/code", Visitor, h.CodePage),
		route(post, "/portal/:business_id/code", Visitor, h.EnterWithCode),
		route(get, "/portal/:business_id/enter", Visitor, h.EnterPage),
		route(post, "/portal/:business_id/enter", Visitor, h.EnterWithLink),
		route(post, "/portal/:business_id/sign-out", Customer, h.SignOut),

		route(post, "/portal/:business_id/grants/:grant_id/devices/:device_id/deactivate", Customer, h.DeactivateDevice),
		route(get, "/portal/:business_id/grants/:grant_id/files/:file_id", Customer, h.Download),
		route(get, "/portal/:business_id/download/:token", Visitor, h.MailedDownload),
		route(get, "/files/:token/*", Anyone, h.FileContent).streaming(),
	}
}
