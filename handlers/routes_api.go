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

		// The inbox records each event, and an entry for each sale would hide all other entries.
		withKey(post, "/events", domain.ScopeEventsWrite, s.Once(h.SubmitEvent)).notAudited(),
		withKey(post, "/sources", domain.ScopeSourcesManage, s.Once(h.CreateSource)).audit("Added a source"),
		withKey(get, "/sources", domain.ScopeSourcesManage, h.ListSources),
		withKey(remove, "/sources/:id", domain.ScopeSourcesManage, h.DeleteSource).audit("Deleted a source"),

		withKey(post, "/entitlements", writeEntitlements, s.Once(h.CreateEntitlement)).audit("Created an entitlement"),
		withKey(get, "/entitlements", readEntitlements, h.ListEntitlements),
		withKey(get, "/entitlements/:id", readEntitlements, h.GetEntitlement),
		withKey(patch, "/entitlements/:id", writeEntitlements, h.UpdateEntitlement).audit("Changed an entitlement"),
		withKey(remove, "/entitlements/:id", writeEntitlements, h.DeleteEntitlement).audit("Deleted an entitlement"),
		withKey(post, "/entitlements/:id/files", domain.ScopeFilesWrite, s.UploadOnce(h.UploadFile)).streaming().
			audit("Uploaded a file"),
		withKey(remove, "/entitlements/:id/files/:file_id", domain.ScopeFilesWrite, h.DeleteFile).
			audit("Removed a file"),
		withKey(get, "/entitlements/:id/pool", readEntitlements, h.GetPool),
		withKey(post, "/entitlements/:id/pool", writeEntitlements, s.Once(h.AddToPool)).audit("Added keys to a pool"),

		withKey(get, "/entitlements/:id/grants", readEntitlements, h.ListGrants),
		withKey(remove, "/entitlements/:id/grants/:grant_id", writeEntitlements, h.RevokeGrant).
			audit("Revoked a grant"),
		withKey(post, "/grants", writeEntitlements, s.Once(h.CreateGrant)).audit("Granted access"),
		withKey(get, "/grants/:grant_id", readEntitlements, h.GetGrant),
		withKey(post, "/grants/:grant_id/license-key", writeEntitlements, s.Once(h.FulfilGrant)).
			audit("Supplied a key"),
		withKey(post, "/grants/:grant_id/retry", writeEntitlements, h.RetryGrant).audit("Retried a grant"),
		withKey(post, "/grants/:grant_id/restore", writeEntitlements, h.RestoreGrant).audit("Restored a grant"),

		withKey(post, "/license_keys", writeEntitlements, s.Once(h.ImportKey)).audit("Imported a key"),
		withKey(get, "/license_keys", readEntitlements, h.ListKeys),
		withKey(get, "/license_keys/:id", readEntitlements, h.GetKey),
		withKey(patch, "/license_keys/:id", writeEntitlements, h.UpdateKey).audit("Changed a key"),
		withKey(post, "/license_keys/:id/rotate", writeEntitlements, s.Once(h.RotateKey)).audit("Rotated a key"),
		withKey(get, "/license_key_instances", readEntitlements, h.ListInstances),
		withKey(get, "/license_key_instances/:id", readEntitlements, h.GetInstance),
		withKey(patch, "/license_key_instances/:id", writeEntitlements, h.UpdateInstance).audit("Renamed a device"),
		route(get, "/businesses/:id/jwks.json", KeyHolder, h.GetKeySet),

		withKey(post, "/customers", writeCustomers, s.Once(h.CreateCustomer)).audit("Added a customer"),
		withKey(get, "/customers", readCustomers, h.ListCustomers),
		withKey(get, "/customers/:id", readCustomers, h.GetCustomer),
		withKey(patch, "/customers/:id", writeCustomers, h.UpdateCustomer).audit("Changed a customer"),
		withKey(get, "/customers/:id/entitlement-grants", readCustomers, h.ListCustomerGrants),
		withKey(get, "/customers/:id/entitlements", readCustomers, h.ListCustomerEntitlements).streaming(),
		withKey(post, "/customers/:id/customer-portal/session", writeCustomers, s.Once(h.CreatePortalSession)).
			audit("Made a sign-in link"),

		withKey(post, "/products", writeProducts, s.Once(h.CreateProduct)).audit("Created a product"),
		withKey(get, "/products", readProducts, h.ListProducts),
		withKey(get, "/products/:id", readProducts, h.GetProduct),
		withKey(patch, "/products/:id", writeProducts, h.UpdateProduct).audit("Changed a product"),
		withKey(remove, "/products/:id", writeProducts, h.ArchiveProduct).audit("Archived a product"),
		withKey(post, "/products/:id/unarchive", writeProducts, h.UnarchiveProduct).audit("Unarchived a product"),

		withKey(post, "/webhooks", manageWebhooks, s.Once(h.CreateWebhook)).audit("Added an endpoint"),
		withKey(get, "/webhooks", manageWebhooks, h.ListWebhooks),
		withKey(get, "/webhooks/:id", manageWebhooks, h.GetWebhook),
		withKey(patch, "/webhooks/:id", manageWebhooks, h.UpdateWebhook).audit("Changed an endpoint"),
		withKey(remove, "/webhooks/:id", manageWebhooks, h.DeleteWebhook).audit("Deleted an endpoint"),
		withKey(get, "/webhooks/:id/secret", manageWebhooks, h.GetWebhookSecret),
		withKey(post, "/webhooks/:id/secret/rotate", manageWebhooks, s.Once(h.RotateWebhookSecret)).
			audit("Rotated an endpoint’s secret"),
		withKey(get, "/webhooks/:id/headers", manageWebhooks, h.GetWebhookHeaders),
		withKey(patch, "/webhooks/:id/headers", manageWebhooks, h.UpdateWebhookHeaders).audit("Changed an endpoint"),

		withKey(post, "/imports", writeEntitlements, h.CreateImport).streaming().audit("Sent a file to import"),
		withKey(get, "/imports/:id", readEntitlements, h.GetImport),
		withKey(get, "/exports/customers.csv", readCustomers, h.ExportCustomers).streaming().
			audit("Exported the customers"),
		withKey(get, "/exports/access.csv", readCustomers, h.ExportAccess).streaming().
			audit("Exported access and keys"),
	}
}

// licenseRoutes serves each public route for live keys and for test keys, with its preflight.
func licenseRoutes(s *web.Services) (routes []Route) {
	h := api.Handler{Services: s}
	public := func(path string, handle echo.HandlerFunc) {
		for _, path := range []string{path, api.TestPrefix + path} {
			routes = append(
				routes, route(post, path, KeyHolder, handle), route(http.MethodOptions, path, Anyone, api.Preflight),
			)
		}
	}
	public("/licenses/activate", s.OnceRedacted(h.Activate, api.RedactActivation))
	public("/licenses/validate", h.Validate)
	public("/licenses/deactivate", h.Deactivate)
	public("/licenses/certificate", h.Certify)
	return routes
}

func accessRoutes(s *web.Services) []Route {
	h := v1.Handler{Services: s}
	return []Route{
		withKey(get, "/v1/entitlements/check", readEntitlements, h.Check),
		withKey(get, "/v1/entitlements", readEntitlements, h.List),
		withKey(post, "/v1/entitlements", writeEntitlements, h.Create).audit("Granted access"),
		withKey(get, "/v1/entitlements/:id", readEntitlements, h.Get),
		withKey(patch, "/v1/entitlements/:id", writeEntitlements, h.Update).audit("Changed access"),
		withKey(post, "/v1/entitlements/:id/revoke", writeEntitlements, h.Revoke).audit("Ended access"),
		withKey(post, "/v1/entitlements/:id/suspend", writeEntitlements, h.Suspend).audit("Suspended access"),
		withKey(post, "/v1/entitlements/:id/reactivate", writeEntitlements, h.Reactivate).audit("Restored access"),
		withKey(post, "/v1/entitlements/:id/usage", writeEntitlements, h.Spend).audit("Spent uses"),

		withKey(get, "/v1/customers/:id/entitlements", readCustomers, h.ListOfCustomer),
		withKey(get, "/v1/customers/shopify/:shopify_customer_id/entitlements", readCustomers, h.ListOfShopifyCustomer),
		withKey(get, "/v1/customers/:id/downloads", readCustomers, h.ListDownloads),
		withKey(get, "/v1/products", readProducts, h.ListProducts),
		withKey(get, "/v1/products/:id", readProducts, h.GetProduct),
	}
}
