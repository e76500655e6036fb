package handlers

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/api"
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
)

func apiRoutes(s *web.Services) []Route {
	return slices.Concat(rootRoutes(s), licenseRoutes(s))
}

func rootRoutes(s *web.Services) []Route {
	h := api.Handler{Services: s}
	return []Route{
		keyed(post, "/events", domain.ScopeEventsWrite, h.SubmitEvent),
		keyed(post, "/sources", domain.ScopeSourcesManage, h.CreateSource),
		keyed(get, "/sources", domain.ScopeSourcesManage, h.ListSources),
		keyed(remove, "/sources/:id", domain.ScopeSourcesManage, h.DeleteSource),

		keyed(post, "/entitlements", writeEntitlements, h.CreateEntitlement),
		keyed(get, "/entitlements", readEntitlements, h.ListEntitlements),
		keyed(get, "/entitlements/:id", readEntitlements, h.GetEntitlement),
		keyed(patch, "/entitlements/:id", writeEntitlements, h.UpdateEntitlement),
		keyed(remove, "/entitlements/:id", writeEntitlements, h.DeleteEntitlement),
		keyed(post, "/entitlements/:id/files", domain.ScopeFilesWrite, h.UploadFile).streaming(),
		keyed(remove, "/entitlements/:id/files/:file_id", domain.ScopeFilesWrite, h.DeleteFile),

		keyed(get, "/entitlements/:id/grants", readEntitlements, h.ListGrants),
		keyed(remove, "/entitlements/:id/grants/:grant_id", writeEntitlements, h.RevokeGrant),
		keyed(post, "/grants", writeEntitlements, h.CreateGrant),
		keyed(get, "/grants/:grant_id", readEntitlements, h.GetGrant),
		keyed(post, "/grants/:grant_id/license-key", writeEntitlements, h.FulfilGrant),
		keyed(post, "/grants/:grant_id/retry", writeEntitlements, h.RetryGrant),
		keyed(post, "/grants/:grant_id/restore", writeEntitlements, h.RestoreGrant),

		keyed(post, "/license_keys", writeEntitlements, h.ImportKey),
		keyed(get, "/license_keys", readEntitlements, h.ListKeys),
		keyed(get, "/license_keys/:id", readEntitlements, h.GetKey),
		keyed(patch, "/license_keys/:id", writeEntitlements, h.UpdateKey),
		keyed(get, "/license_key_instances", readEntitlements, h.ListInstances),
		keyed(get, "/license_key_instances/:id", readEntitlements, h.GetInstance),
		keyed(patch, "/license_key_instances/:id", writeEntitlements, h.UpdateInstance),

		keyed(post, "/customers", writeCustomers, h.CreateCustomer),
		keyed(get, "/customers", readCustomers, h.ListCustomers),
		keyed(get, "/customers/:id", readCustomers, h.GetCustomer),
		keyed(patch, "/customers/:id", writeCustomers, h.UpdateCustomer),
		keyed(get, "/customers/:id/entitlement-grants", readCustomers, h.ListCustomerGrants),
		keyed(get, "/customers/:id/entitlements", readCustomers, h.ListCustomerEntitlements),
		keyed(post, "/customers/:id/customer-portal/session", writeCustomers, h.CreatePortalSession),

		keyed(post, "/products", writeProducts, h.CreateProduct),
		keyed(get, "/products", readProducts, h.ListProducts),
		keyed(get, "/products/:id", readProducts, h.GetProduct),
		keyed(patch, "/products/:id", writeProducts, h.UpdateProduct),
		keyed(remove, "/products/:id", writeProducts, h.ArchiveProduct),
		keyed(post, "/products/:id/unarchive", writeProducts, h.UnarchiveProduct),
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
	public("/licenses/activate", h.Activate)
	public("/licenses/validate", h.Validate)
	public("/licenses/deactivate", h.Deactivate)
	return routes
}
