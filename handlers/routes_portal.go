package handlers

import "github.com/grantline/grantline/handlers/portal"

func portalRoutes(h portal.Handler) []Route {
	return []Route{
		route(get, "/portal", Anyone, h.Default),
		route(get, "/portal/:business_id", Visitor, h.Home),
		route(get, "/portal/:business_id/orders", Customer, h.Orders),
		route(get, "/portal/:business_id/orders/:purchase_id/keys", Customer, h.Keys),
		route(get, "/portal/:business_id/orders/:purchase_id/keys/download", Customer, h.DownloadKeys).streaming(),
		route(get, "/portal/:business_id/brand.css", Anyone, h.BrandStyles),
		route(get, "/portal/:business_id/logo", Anyone, h.Logo),

		route(post, "/portal/:business_id/sign-in", Visitor, h.RequestSignIn),
		route(get, "/portal/:business_id/code", Visitor, h.CodePage),
		route(post, "/portal/:business_id/code", Visitor, h.EnterWithCode),
		route(get, "/portal/:business_id/enter", Visitor, h.EnterPage),
		route(post, "/portal/:business_id/enter", Visitor, h.EnterWithLink),
		route(post, "/portal/:business_id/sign-out", Customer, h.SignOut),

		route(
			post, "/portal/:business_id/grants/:grant_id/devices/:device_id/deactivate", Customer, h.DeactivateDevice,
		),
		route(get, "/portal/:business_id/grants/:grant_id/files/:file_id", Customer, h.Download),
		route(get, "/portal/:business_id/grants/:grant_id/connect", Customer, h.Accept),
		route(post, "/portal/:business_id/grants/:grant_id/renew", Customer, h.Renew),
		route(post, "/portal/:business_id/grants/:grant_id/unlink", Customer, h.Unlink),

		route(get, "/portal/:business_id/download/:token", Visitor, h.MailedDownload),
		route(get, "/files/:token/*", Anyone, h.FileContent).streaming(),
		route(get, "/portal/:business_id/accept/:token", Visitor, h.AcceptPage),
		route(get, "/portal/:business_id/accept/:token/start", Visitor, h.AcceptByLink),
		route(get, "/portal/:business_id/return/:type", Visitor, h.FinishAccept),
		route(get, "/portal/:business_id/open/:token", Visitor, h.OpenAccess),
	}
}
