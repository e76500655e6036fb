package handlers

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/api"
	v1 "github.com/grantline/grantline/handlers/v1"
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
)

// Short names for the scopes, to keep each route on a line.
const (
	readEntitlements  = domain.ScopeEntitlementsRead
	writeEntitlements = domain.ScopeEntitlementsWrite
	readProducts      = domain.ScopeProductsRead
	writeProducts     = domain.ScopeProductsWrite
	readCustomers     = domain.ScopeCustomersRead
	writeCustomers    = domain.ScopeCustomersWrite
	manageWebhooks    = domain.ScopeWebhooksManage
)

func rootRoutes(s *web.Services) []Route {
	h := api.Handler{Services: s}
	return []Route{
		route(get, "/openapi.json", Anyone, api.Description(s.Links.Base)),

		keyed(post, "/events", domain.ScopeEventsWrite, s.Once(h.SubmitEvent)),
		keyed(post, "/sources", domain.ScopeSourcesManage, s.Once(h.CreateSource)),
		keyed(get, "/sources", domain.ScopeSourcesManage, h.ListSources),
		keyed(remove, "/sources/:id", domain.ScopeSourcesManage, h.DeleteSource),

		keyed(post, "/entitlements", writeEntitlements, s.Once(h.CreateEntitlement)),
		keyed(get, "/entitlements", readEntitlements, h.ListEntitlements),
		keyed(get, "/entitlements/:id", readEntitlements, h.GetEntitlement),
		keyed(patch, "/entitlements/:id", writeEntitlements, h.UpdateEntitlement),
		keyed(remove, "/entitlements/:id", writeEntitlements, h.DeleteEntitlement),
		keyed(post, "/entitlements/:id/files", domain.ScopeFilesWrite, s.UploadOnce(h.UploadFile)).streaming(),
		keyed(remove, "/entitlements/:id/files/:file_id", domain.ScopeFilesWrite, h.DeleteFile),
		keyed(get, "/entitlements/:id/pool", readEntitlements, h.GetPool),
		keyed(post, "/entitlements/:id/pool", writeEntitlements, s.Once(h.AddToPool)),

		keyed(get, "/entitlements/:id/grants", readEntitlements, h.ListGrants),
		keyed(remove, "/entitlements/:id/grants/:grant_id", writeEntitlements, h.RevokeGrant),
		keyed(post, "/grants", writeEntitlements, s.Once(h.CreateGrant)),
		keyed(get, "/grants/:grant_id", readEntitlements, h.GetGrant),
		keyed(post, "/grants/:grant_id/license-key", writeEntitlements, s.Once(h.FulfilGrant)),
		keyed(post, "/grants/:grant_id/retry", writeEntitlements, h.RetryGrant),
		keyed(post, "/grants/:grant_id/restore", writeEntitlements, h.RestoreGrant),

		keyed(post, "/license_keys", writeEntitlements, s.Once(h.ImportKey)),
		keyed(get, "/license_keys", readEntitlements, h.ListKeys),
		keyed(get, "/license_keys/:id", readEntitlements, h.GetKey),
		keyed(patch, "/license_keys/:id", writeEntitlements, h.UpdateKey),
		keyed(post, "/license_keys/:id/rotate", writeEntitlements, s.Once(h.RotateKey)),
		keyed(get, "/license_key_instances", readEntitlements, h.ListInstances),
		keyed(get, "/license_key_instances/:id", readEntitlements, h.GetInstance),
		keyed(patch, "/license_key_instances/:id", writeEntitlements, h.UpdateInstance),
		route(get, "/businesses/:id/jwks.json", KeyHolder, h.GetKeySet),

		keyed(post, "/customers", writeCustomers, s.Once(h.CreateCustomer)),
		keyed(get, "/customers", readCustomers, h.ListCustomers),
		keyed(get, "/customers/:id", readCustomers, h.GetCustomer),
		keyed(patch, "/customers/:id", writeCustomers, h.UpdateCustomer),
		keyed(get, "/customers/:id/entitlement-grants", readCustomers, h.ListCustomerGrants),
		keyed(get, "/customers/:id/entitlements", readCustomers, h.ListCustomerEntitlements),
		keyed(post, "/customers/:id/customer-portal/session", writeCustomers, s.Once(h.CreatePortalSession)),

		keyed(post, "/products", writeProducts, s.Once(h.CreateProduct)),
		keyed(get, "/products", readProducts, h.ListProducts),
		keyed(get, "/products/:id", readProducts, h.GetProduct),
		keyed(patch, "/products/:id", writeProducts, h.UpdateProduct),
		keyed(remove, "/products/:id", writeProducts, h.ArchiveProduct),
		keyed(post, "/products/:id/unarchive", writeProducts, h.UnarchiveProduct),

		keyed(post, "/webhooks", manageWebhooks, s.Once(h.CreateWebhook)),
		keyed(get, "/webhooks", manageWebhooks, h.ListWebhooks),
		keyed(get, "/webhooks/:id", manageWebhooks, h.GetWebhook),
		keyed(patch, "/webhooks/:id", manageWebhooks, h.UpdateWebhook),
		keyed(remove, "/webhooks/:id", manageWebhooks, h.DeleteWebhook),
		keyed(get, "/webhooks/:id/secret", manageWebhooks, h.GetWebhookSecret),
		keyed(post, "/webhooks/:id/secret/rotate", manageWebhooks, s.Once(h.RotateWebhookSecret)),
		keyed(get, "/webhooks/:id/headers", manageWebhooks, h.GetWebhookHeaders),
		keyed(patch, "/webhooks/:id/headers", manageWebhooks, h.UpdateWebhookHeaders),

		keyed(post, "/imports", writeEntitlements, h.CreateImport).streaming(),
		keyed(get, "/imports/:id", readEntitlements, h.GetImport),
		keyed(get, "/exports/customers.csv", readCustomers, h.ExportCustomers).streaming(),
		keyed(get, "/exports/access.csv", readCustomers, h.ExportAccess).streaming(),
	}
}

// licenseRoutes serves each public route for live keys and for test keys, with its preflight.
func licenseRoutes(s *web.Services) (routes []Route) {
	h := api.Handler{Services: s}
	public := func(path string, handle echo.HandlerFunc) {
		for _, path := range []string{path, api.TestPrefix + path} {
			routes = append(routes, route(post, path, KeyHolder, handle), route(http.MethodOptions, path, Anyone, api.Preflight))
		}
	}
	public("/licenses/activate", s.Once(h.Activate))
	public("/licenses/validate", h.Validate)
	public("/licenses/deactivate", h.Deactivate)
	public("/licenses/certificate", h.Certify)
	return routes
}

func accessRoutes(s *web.Services) []Route {
	h := v1.Handler{Services: s}
	return []Route{
		keyed(get, "/v1/entitlements/check", readEntitlements, h.Check),
		keyed(get, "/v1/entitlements", readEntitlements, h.List),
		keyed(post, "/v1/entitlements", writeEntitlements, h.Create),
		keyed(get, "/v1/entitlements/:id", readEntitlements, h.Get),
		keyed(patch, "/v1/entitlements/:id", writeEntitlements, h.Update),
		keyed(post, "/v1/entitlements/:id/revoke", writeEntitlements, h.Revoke),
		keyed(post, "/v1/entitlements/:id/suspend", writeEntitlements, h.Suspend),
		keyed(post, "/v1/entitlements/:id/reactivate", writeEntitlements, h.Reactivate),
		keyed(post, "/v1/entitlements/:id/usage", writeEntitlements, h.Spend),

		keyed(get, "/v1/customers/:id/entitlements", readCustomers, h.ListOfCustomer),
		keyed(get, "/v1/customers/shopify/:shopify_customer_id/entitlements", readCustomers, h.ListOfShopifyCustomer),
		keyed(get, "/v1/customers/:id/downloads", readCustomers, h.ListDownloads),
		keyed(get, "/v1/products", readProducts, h.ListProducts),
		keyed(get, "/v1/products/:id", readProducts, h.GetProduct),
	}
}
