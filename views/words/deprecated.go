package words

import (
	"regexp"
	"slices"

	"github.com/grantline/grantline/internal/domain"
)

// Trouble is the former name of AlertTitle.
//
// Deprecated: Use [AlertTitle].
func Trouble(t domain.Alert) string {
	return AlertTitle(t)
}

// TroubleMeaning is the former name of AlertMeaning.
//
// Deprecated: Use [AlertMeaning].
func TroubleMeaning(kind domain.AlertKind) string {
	return AlertMeaning(kind)
}

// frozenAuditLabels serves only [Deed]. Do not add to it: a route declares its own label.
var frozenAuditLabels = map[string][]string{
	"Set up Grantline":         {"POST /dashboard/setup"},
	"Signed in":                {"POST /dashboard/sign-in"},
	"Signed out":               {"POST /dashboard/sign-out"},
	"Joined the team":          {"POST /dashboard/join"},
	"Reset their password":     {"POST /dashboard/reset-password"},
	"Changed their password":   {"POST /dashboard/account/password"},
	"Signed a browser out":     {"POST /dashboard/account/logins/:/revoke"},
	"Switched mode":            {"POST /dashboard/mode"},
	"Created the business":     {"POST /dashboard/businesses"},
	"Opened the business":      {"POST /dashboard/businesses/:/open"},
	"Invited someone":          {"POST /dashboard/team/invitations"},
	"Withdrew an invitation":   {"POST /dashboard/team/invitations/:/delete"},
	"Changed a role":           {"POST /dashboard/team/members/:/role"},
	"Removed a team member":    {"POST /dashboard/team/members/:/delete"},
	"Changed the brand":        {"POST /dashboard/settings/brand"},
	"Changed the logo":         {"POST /dashboard/settings/logo"},
	"Removed the logo":         {"POST /dashboard/settings/logo/delete"},
	"Changed the grace period": {"POST /dashboard/settings/grace"},
	"Created an API key":       {"POST /dashboard/api-keys/new"},
	"Revoked an API key":       {"POST /dashboard/api-keys/:/revoke"},

	"Created an entitlement": {"POST /dashboard/entitlements/new", "POST /entitlements"},
	"Changed an entitlement": {"POST /dashboard/entitlements/:/edit", "PATCH /entitlements/:"},
	"Deleted an entitlement": {"POST /dashboard/entitlements/:/delete", "DELETE /entitlements/:"},
	"Uploaded a file":        {"POST /dashboard/entitlements/:/files", "POST /entitlements/:/files"},
	"Removed a file":         {"POST /dashboard/entitlements/:/files/:/delete", "DELETE /entitlements/:/files/:"},
	"Added keys to a pool":   {"POST /dashboard/entitlements/:/pool", "POST /entitlements/:/pool"},
	"Emptied a pool":         {"POST /dashboard/entitlements/:/pool/empty"},
	"Created a product":      {"POST /dashboard/products/new", "POST /products"},
	"Changed a product":      {"POST /dashboard/products/:", "PATCH /products/:"},
	"Archived a product":     {"POST /dashboard/products/:/archive", "DELETE /products/:"},
	"Unarchived a product":   {"POST /dashboard/products/:/unarchive", "POST /products/:/unarchive"},

	"Added a customer":   {"POST /dashboard/customers/new", "POST /customers"},
	"Changed a customer": {"POST /dashboard/customers/:/edit", "PATCH /customers/:"},
	"Made a sign-in link": {
		"POST /dashboard/customers/:/sign-in-link", "POST /customers/:/customer-portal/session",
	},
	"Merged two customers":      {"POST /dashboard/customers/:/merge"},
	"Erased a customer":         {"POST /dashboard/customers/:/erase"},
	"Granted access":            {"POST /dashboard/customers/:/grant", "POST /grants", "POST /v1/entitlements"},
	"Suspended access":          {"POST /dashboard/access/:/suspend", "POST /v1/entitlements/:/suspend"},
	"Restored access":           {"POST /dashboard/access/:/restore", "POST /v1/entitlements/:/reactivate"},
	"Changed access":            {"POST /dashboard/access/:/extend", "PATCH /v1/entitlements/:"},
	"Ended access":              {"POST /dashboard/access/:/revoke", "POST /v1/entitlements/:/revoke"},
	"Spent uses":                {"POST /v1/entitlements/:/usage"},
	"Revoked a grant":           {"POST /dashboard/grants/:/revoke", "DELETE /entitlements/:/grants/:"},
	"Restored a grant":          {"POST /dashboard/grants/:/restore", "POST /grants/:/restore"},
	"Retried a grant":           {"POST /dashboard/grants/:/retry", "POST /grants/:/retry"},
	"Retried a removal":         {"POST /dashboard/grants/:/retry-removal"},
	"Gave up on a removal":      {"POST /dashboard/grants/:/dismiss-removal"},
	"Resent an e-mail":          {"POST /dashboard/grants/:/resend"},
	"Gave up on e-mails":        {"POST /dashboard/mails/dismiss"},
	"Counted for a bulk action": {"POST /dashboard/bulk", "POST /dashboard/products/:/apply"},
	"Started a bulk action":     {"POST /dashboard/bulk/:/start"},
	"Stopped a bulk action":     {"POST /dashboard/bulk/:/stop"},

	"Supplied a key":           {"POST /dashboard/grants/:/license-key", "POST /grants/:/license-key"},
	"Imported a key":           {"POST /license_keys"},
	"Changed a key":            {"POST /dashboard/grants/:/key-terms", "PATCH /license_keys/:"},
	"Rotated a key":            {"POST /dashboard/grants/:/rotate-key", "POST /license_keys/:/rotate"},
	"Disabled a key":           {"POST /dashboard/grants/:/disable-key"},
	"Enabled a key":            {"POST /dashboard/grants/:/enable-key"},
	"Deactivated a device":     {"POST /dashboard/grants/:/devices/:/deactivate"},
	"Renamed a device":         {"PATCH /license_key_instances/:"},
	"Previewed an import":      {"POST /dashboard/imports"},
	"Started an import":        {"POST /dashboard/imports/:/start"},
	"Sent a file to import":    {"POST /imports"},
	"Stopped an import":        {"POST /dashboard/imports/:/stop"},
	"Discarded an import":      {"POST /dashboard/imports/:/delete"},
	"Exported the customers":   {"GET /dashboard/exports/customers.csv", "GET /exports/customers.csv"},
	"Exported access and keys": {"GET /dashboard/exports/access.csv", "GET /exports/access.csv"},

	"Added a source":                 {"POST /dashboard/sources/new", "POST /sources"},
	"Deleted a source":               {"POST /dashboard/sources/:/delete", "DELETE /sources/:"},
	"Set a source’s secret":          {"POST /dashboard/sources/:"},
	"Dropped a source’s old secret":  {"POST /dashboard/sources/:/old-secret/delete"},
	"Set a source’s API key":         {"POST /dashboard/sources/:/api-key"},
	"Removed a source’s API key":     {"POST /dashboard/sources/:/api-key/delete"},
	"Caught up with a source":        {"POST /dashboard/sources/:/catch-up"},
	"Sent an event":                  {"POST /events"},
	"Replayed an event":              {"POST /dashboard/events/:/replay"},
	"Approved an order":              {"POST /dashboard/events/:/approve"},
	"Linked a product":               {"POST /dashboard/events/:/link"},
	"Ignored a product":              {"POST /dashboard/events/:/ignore"},
	"Supplied a buyer’s address":     {"POST /dashboard/events/:/email"},
	"Saved a platform’s credentials": {"POST /dashboard/connections/:"},
	"Connected a platform":           {"GET /dashboard/connections/:/return"},
	"Checked a connection":           {"POST /dashboard/connections/:/test"},
	"Disconnected a platform":        {"POST /dashboard/connections/:/disconnect"},

	"Added an endpoint": {"POST /dashboard/webhooks/new", "POST /webhooks"},
	"Changed an endpoint": {
		"POST /dashboard/webhooks/:/edit",
		"PATCH /webhooks/:",
		"PATCH /webhooks/:/headers",
	},
	"Disabled an endpoint":         {"POST /dashboard/webhooks/:/disable"},
	"Enabled an endpoint":          {"POST /dashboard/webhooks/:/enable"},
	"Deleted an endpoint":          {"POST /dashboard/webhooks/:/delete", "DELETE /webhooks/:"},
	"Rotated an endpoint’s secret": {"POST /dashboard/webhooks/:/rotate", "POST /webhooks/:/secret/rotate"},
	"Sent a test message":          {"POST /dashboard/webhooks/:/test"},
	"Replayed failed messages":     {"POST /dashboard/webhooks/:/replay"},
	"Replayed a message":           {"POST /dashboard/webhooks/:/messages/:/replay"},

	"Played a purchase":            {"POST /dashboard/test"},
	"Played an event":              {"POST /dashboard/test/:"},
	"Created the sample products":  {"POST /dashboard/test/samples"},
	"Opened a test buyer’s portal": {"POST /dashboard/test/:/portal"},
	"Reset a password":             {"grantline reset-password"},
}

var parameter = regexp.MustCompile(`:\w+`)

// Deed returns the label of an audit entry's action, or the action itself if it has none.
//
// Deprecated: Labels are declared on the routes in package handlers. This function does not know newer routes.
func Deed(action string) string {
	route := parameter.ReplaceAllString(action, ":")
	for label, routes := range frozenAuditLabels {
		if slices.Contains(routes, route) {
			return label
		}
	}
	return action
}
