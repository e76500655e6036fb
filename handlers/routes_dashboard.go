package handlers

import "github.com/grantline/grantline/handlers/dashboard"

// dashboardRoutes lists the merchant's pages. An [owner] route is for owners only.
// A [support] route is for owners and for the support role.
func dashboardRoutes(h dashboard.Handler) []Route {
	return []Route{
		route(get, "/dashboard/setup", Stranger, h.SetupPage),
		route(post, "/dashboard/setup", Stranger, h.Setup).audit("Set up Grantline"),
		route(get, "/dashboard/sign-in", Stranger, h.SignInPage),
		route(post, "/dashboard/sign-in", Stranger, h.SignIn).audit("Signed in"),
		route(get, "/dashboard/join", Stranger, h.JoinPage),
		route(post, "/dashboard/join", Stranger, h.Join).audit("Joined the team"),
		route(get, "/dashboard/forgot-password", Stranger, h.ForgotPasswordPage),
		// Nobody is signed in yet, so there is no actor to record.
		route(post, "/dashboard/forgot-password", Stranger, h.RequestReset).notAudited(),
		route(get, "/dashboard/reset-password", Stranger, h.ResetPasswordPage),
		route(post, "/dashboard/reset-password", Stranger, h.ResetPassword).audit("Reset their password"),

		support(post, "/dashboard/sign-out", h.SignOut).inAnyBusiness().audit("Signed out"),
		support(get, "/dashboard/account", h.Account),
		support(post, "/dashboard/account/logins/:login_id/revoke", h.RevokeLogin).inAnyBusiness().
			audit("Signed a browser out"),
		support(post, "/dashboard/account/password", h.ChangePassword).inAnyBusiness().audit("Changed their password"),

		support(get, "/dashboard", h.Home),
		support(get, "/dashboard/search", h.SearchPage),
		// A search changes nothing. It is a POST only to keep its text out of the URL.
		support(post, "/dashboard/search", h.Search).inAnyBusiness().notAudited(),
		support(post, "/dashboard/mails/resend", h.ResendFailedMails).audit("Resent the failed e-mails"),
		support(post, "/dashboard/mails/dismiss", h.DismissMails).audit("Gave up on e-mails"),

		support(get, "/dashboard/customers", h.CustomerList),
		support(get, "/dashboard/customers/new", h.NewCustomer),
		support(post, "/dashboard/customers/new", h.CreateCustomer).audit("Added a customer"),
		support(get, "/dashboard/customers/:customer_id", h.Customer),
		support(get, "/dashboard/customers/:customer_id/edit", h.EditCustomer),
		support(post, "/dashboard/customers/:customer_id/edit", h.UpdateCustomer).audit("Changed a customer"),
		support(get, "/dashboard/customers/:customer_id/grant", h.GivePage),
		support(post, "/dashboard/customers/:customer_id/grant", h.Give).audit("Granted access"),
		support(post, "/dashboard/customers/:customer_id/sign-in-link", h.SendSignIn).audit("Made a sign-in link"),
		support(post, "/dashboard/customers/:customer_id/reset-links", h.ResetLinks).audit("Reset a customer’s links"),
		support(get, "/dashboard/customers/:customer_id/merge", h.MergePage),
		support(post, "/dashboard/customers/:customer_id/merge", h.MergeCustomers).audit("Merged two customers"),
		support(post, "/dashboard/customers/:customer_id/merge/dismiss", h.KeepApart).audit("Kept two customers apart"),
		owner(get, "/dashboard/customers/:customer_id/erase", h.ErasePage),
		owner(post, "/dashboard/customers/:customer_id/erase", h.EraseCustomer).audit("Erased a customer"),

		support(post, "/dashboard/access/:access_id/suspend", h.SuspendAccess).audit("Suspended access"),
		support(post, "/dashboard/access/:access_id/restore", h.RestoreAccess).audit("Restored access"),
		support(get, "/dashboard/access/:access_id/extend", h.ExtendPage),
		support(post, "/dashboard/access/:access_id/extend", h.ExtendAccess).audit("Changed access"),
		support(post, "/dashboard/access/:access_id/revoke", h.RevokeAccess).audit("Ended access"),

		support(get, "/dashboard/grants", h.Grants),
		support(get, "/dashboard/grants/:grant_id", h.Grant),
		support(post, "/dashboard/grants/:grant_id/revoke", h.RevokeGrant).audit("Revoked a grant"),
		support(post, "/dashboard/grants/:grant_id/restore", h.RestoreGrant).audit("Restored a grant"),
		support(post, "/dashboard/grants/:grant_id/retry", h.RetryGrant).audit("Retried a grant"),
		support(post, "/dashboard/grants/:grant_id/license-key", h.SupplyKey).audit("Supplied a key"),
		support(post, "/dashboard/grants/:grant_id/disable-key", h.DisableKey).audit("Disabled a key"),
		support(post, "/dashboard/grants/:grant_id/enable-key", h.EnableKey).audit("Enabled a key"),
		support(post, "/dashboard/grants/:grant_id/devices/:device_id/deactivate", h.DeactivateDevice).
			audit("Deactivated a device"),
		support(post, "/dashboard/grants/:grant_id/rotate-key", h.RotateKey).audit("Rotated a key"),
		support(post, "/dashboard/grants/:grant_id/key-terms", h.SetKeyTerms).audit("Changed a key"),
		support(post, "/dashboard/grants/:grant_id/retry-removal", h.RetryRemoval).audit("Retried a removal"),
		support(post, "/dashboard/grants/:grant_id/dismiss-removal", h.DismissRemoval).audit("Gave up on a removal"),
		support(post, "/dashboard/grants/:grant_id/resend", h.ResendMail).audit("Resent an e-mail"),

		support(get, "/dashboard/bulk", h.BulkActions),
		support(post, "/dashboard/bulk", h.CountSelection).audit("Counted for a bulk action"),
		support(get, "/dashboard/bulk/:bulk_id", h.BulkAction),
		support(post, "/dashboard/bulk/:bulk_id/start", h.StartBulk).audit("Started a bulk action"),
		support(post, "/dashboard/bulk/:bulk_id/stop", h.StopBulk).audit("Stopped a bulk action"),

		owner(get, "/dashboard/entitlements", h.Entitlements),
		owner(get, "/dashboard/entitlements/new", h.NewEntitlement),
		owner(post, "/dashboard/entitlements/new", h.CreateEntitlement).audit("Created an entitlement"),
		owner(get, "/dashboard/entitlements/:entitlement_id", h.Entitlement),
		owner(get, "/dashboard/entitlements/:entitlement_id/edit", h.EditEntitlement),
		owner(post, "/dashboard/entitlements/:entitlement_id/edit", h.UpdateEntitlement).
			audit("Changed an entitlement"),
		owner(post, "/dashboard/entitlements/:entitlement_id/delete", h.DeleteEntitlement).
			audit("Deleted an entitlement"),
		owner(post, "/dashboard/entitlements/:entitlement_id/dismiss-alert", h.DismissEntitlementAlert).
			audit("Dismissed an alert"),
		owner(post, "/dashboard/entitlements/:entitlement_id/files", h.UploadFile).streaming().audit("Uploaded a file"),
		owner(get, "/dashboard/entitlements/:entitlement_id/files/:file_id", h.DownloadFile),
		owner(post, "/dashboard/entitlements/:entitlement_id/files/:file_id/delete", h.RemoveFile).
			audit("Removed a file"),
		owner(get, "/dashboard/entitlements/:entitlement_id/pool", h.KeyPool),
		owner(post, "/dashboard/entitlements/:entitlement_id/pool", h.AddToPool).streaming().
			audit("Added keys to a pool"),
		owner(post, "/dashboard/entitlements/:entitlement_id/pool/empty", h.EmptyPool).audit("Emptied a pool"),
		// This only renders the form again, and saves nothing.
		owner(post, "/dashboard/entitlements/check", h.CheckEntitlement).notAudited(),

		owner(get, "/dashboard/products", h.Products),
		owner(get, "/dashboard/products/new", h.NewProduct),
		owner(post, "/dashboard/products/new", h.CreateProduct).audit("Created a product"),
		owner(get, "/dashboard/products/:product_id", h.EditProduct),
		owner(post, "/dashboard/products/:product_id", h.UpdateProduct).audit("Changed a product"),
		owner(post, "/dashboard/products/:product_id/archive", h.ArchiveProduct).audit("Archived a product"),
		owner(post, "/dashboard/products/:product_id/unarchive", h.UnarchiveProduct).audit("Unarchived a product"),
		owner(post, "/dashboard/products/:product_id/dismiss-alert", h.DismissProductAlert).audit("Dismissed an alert"),
		owner(post, "/dashboard/products/:product_id/apply", h.CountProductHolders).audit("Counted for a bulk action"),

		owner(get, "/dashboard/sources", h.Sources),
		owner(get, "/dashboard/sources/new", h.NewSource),
		owner(post, "/dashboard/sources/new", h.CreateSource).audit("Added a source"),
		owner(get, "/dashboard/sources/:source_id", h.Source),
		owner(post, "/dashboard/sources/:source_id", h.SetSourceSecret).audit("Set a source’s secret"),
		owner(post, "/dashboard/sources/:source_id/delete", h.DeleteSource).audit("Deleted a source"),
		owner(post, "/dashboard/sources/:source_id/old-secret/delete", h.DropOldSourceSecret).
			audit("Dropped a source’s old secret"),
		owner(post, "/dashboard/sources/:source_id/api-key", h.SetSourceAPIKey).audit("Set a source’s API key"),
		owner(post, "/dashboard/sources/:source_id/api-key/delete", h.RemoveSourceAPIKey).
			audit("Removed a source’s API key"),
		owner(post, "/dashboard/sources/:source_id/confirm-events", h.ConfirmSourceEvents).
			audit("Confirmed a source’s events"),
		owner(post, "/dashboard/sources/:source_id/catch-up", h.CatchUpSource).audit("Caught up with a source"),

		// A consent screen is reached by a link and never by a form, since the
		// pages' form-action also binds the redirect that follows a post.
		owner(get, "/dashboard/connections", h.Connections),
		owner(get, "/dashboard/connections/:type", h.Connection),
		owner(post, "/dashboard/connections/:type", h.Connect).audit("Saved a platform’s credentials"),
		owner(post, "/dashboard/connections/:type/test", h.TestConnection).audit("Checked a connection"),
		owner(post, "/dashboard/connections/:type/disconnect", h.Disconnect).audit("Disconnected a platform"),
		owner(get, "/dashboard/connections/:type/install", h.BeginInstall),
		owner(get, "/dashboard/connections/:type/return", h.FinishInstall).audit("Connected a platform"),

		support(get, "/dashboard/events", h.Events),
		support(get, "/dashboard/events/review", h.EventReviews),
		owner(post, "/dashboard/events/review/apply", h.AcceptEventReviews).audit("Applied old events"),
		owner(post, "/dashboard/events/review/dismiss", h.DismissEventReviews).audit("Left old events as they were"),
		support(get, "/dashboard/events/:event_id", h.Event),
		owner(post, "/dashboard/events/:event_id/review/dismiss", h.DismissEventReview).
			audit("Left an old event as it was"),
		owner(post, "/dashboard/events/:event_id/dismiss", h.DismissEvent).audit("Dismissed an event"),
		owner(get, "/dashboard/events/:event_id/payload", h.EventPayload),
		owner(post, "/dashboard/events/:event_id/replay", h.ReplayEvent).audit("Replayed an event"),
		owner(post, "/dashboard/events/:event_id/approve", h.ApproveEvent).audit("Approved an order"),
		owner(post, "/dashboard/events/:event_id/link", h.LinkEventProduct).audit("Linked a product"),
		support(post, "/dashboard/events/:event_id/email", h.GiveEventEmail).audit("Supplied a buyer’s address"),
		owner(post, "/dashboard/events/:event_id/ignore", h.IgnoreEventProduct).audit("Ignored a product"),

		owner(get, "/dashboard/api-keys", h.APIKeys),
		owner(get, "/dashboard/api-keys/new", h.NewAPIKey),
		owner(post, "/dashboard/api-keys/new", h.CreateAPIKey).audit("Created an API key"),
		owner(post, "/dashboard/api-keys/:api_key_id/revoke", h.RevokeAPIKey).audit("Revoked an API key"),

		owner(get, "/dashboard/webhooks", h.Endpoints),
		owner(get, "/dashboard/webhooks/new", h.NewEndpoint),
		owner(post, "/dashboard/webhooks/new", h.CreateEndpoint).audit("Added an endpoint"),
		owner(get, "/dashboard/webhooks/:webhook_id", h.Endpoint),
		owner(get, "/dashboard/webhooks/:webhook_id/edit", h.EditEndpoint),
		owner(post, "/dashboard/webhooks/:webhook_id/edit", h.UpdateEndpoint).audit("Changed an endpoint"),
		owner(post, "/dashboard/webhooks/:webhook_id/disable", h.DisableEndpoint).audit("Disabled an endpoint"),
		owner(post, "/dashboard/webhooks/:webhook_id/enable", h.EnableEndpoint).audit("Enabled an endpoint"),
		owner(post, "/dashboard/webhooks/:webhook_id/delete", h.DeleteEndpoint).audit("Deleted an endpoint"),
		owner(post, "/dashboard/webhooks/:webhook_id/rotate", h.RotateEndpointSecret).
			audit("Rotated an endpoint’s secret"),
		owner(post, "/dashboard/webhooks/:webhook_id/test", h.SendTestMessage).audit("Sent a test message"),
		owner(post, "/dashboard/webhooks/:webhook_id/replay", h.ReplayFailedMessages).audit("Replayed failed messages"),
		owner(get, "/dashboard/webhooks/:webhook_id/messages/:message_id", h.Message),
		owner(post, "/dashboard/webhooks/:webhook_id/messages/:message_id/replay", h.ReplayMessage).
			audit("Replayed a message"),

		owner(get, "/dashboard/imports", h.Imports),
		owner(post, "/dashboard/imports", h.ReceiveImport).streaming().audit("Previewed an import"),
		owner(get, "/dashboard/imports/:import_id", h.Import),
		owner(post, "/dashboard/imports/:import_id/start", h.StartImport).audit("Started an import"),
		owner(post, "/dashboard/imports/:import_id/stop", h.StopImport).audit("Stopped an import"),
		owner(post, "/dashboard/imports/:import_id/delete", h.DiscardImport).audit("Discarded an import"),
		owner(get, "/dashboard/exports/customers.csv", h.ExportCustomers).streaming().audit("Exported the customers"),
		owner(get, "/dashboard/exports/access.csv", h.ExportAccess).streaming().audit("Exported access and keys"),

		owner(get, "/dashboard/settings", h.Settings),
		owner(post, "/dashboard/settings/grace", h.SetGrace).audit("Changed the grace period"),
		support(get, "/dashboard/businesses", h.Businesses),
		owner(post, "/dashboard/businesses", h.AddBusiness).inAnyBusiness().audit("Created the business"),
		support(post, "/dashboard/businesses/:live_id/open", h.OpenBusiness).inAnyBusiness().
			audit("Opened the business"),
		owner(post, "/dashboard/settings/brand", h.SetBrand).audit("Changed the brand"),
		owner(post, "/dashboard/settings/logo", h.SetLogo).audit("Changed the logo"),
		owner(post, "/dashboard/settings/logo/delete", h.RemoveLogo).audit("Removed the logo"),

		owner(get, "/dashboard/team", h.Team),
		owner(post, "/dashboard/team/invitations", h.InviteTeammate).audit("Invited someone"),
		owner(post, "/dashboard/team/invitations/:invitation_id/delete", h.WithdrawInvitation).
			audit("Withdrew an invitation"),
		owner(post, "/dashboard/team/members/:user_id/role", h.SetRole).audit("Changed a role"),
		owner(post, "/dashboard/team/members/:user_id/delete", h.RemoveTeammate).audit("Removed a team member"),
		owner(get, "/dashboard/audit-log", auditLogPage(h)),

		support(post, "/dashboard/mode", h.SwitchMode).audit("Switched mode"),
		support(get, "/dashboard/test", h.TestPanel),
		support(post, "/dashboard/test", h.PlayPurchase).audit("Played a purchase"),
		owner(post, "/dashboard/test/samples", h.AddSamples).audit("Created the sample products"),
		support(get, "/dashboard/test/:purchase_id", h.TestPurchase),
		support(post, "/dashboard/test/:purchase_id", h.SendTestEvent).audit("Played an event"),
		support(get, "/dashboard/test/:purchase_id/email", h.TestMail),
		support(post, "/dashboard/test/:purchase_id/portal", h.OpenTestPortal).audit("Opened a test buyer’s portal"),
	}
}
