package words

import (
	"net/http"
	"slices"
	"strings"
)

// deeds words the routes whose path does not read well by itself.
var deeds = map[string]string{
	"grantline reset-password":                           "Reset a password",
	"POST /dashboard/setup":                              "Set up Grantline",
	"POST /dashboard/sign-in":                            "Signed in",
	"POST /dashboard/sign-out":                           "Signed out",
	"POST /dashboard/join":                               "Joined the team",
	"POST /dashboard/reset-password":                     "Reset their password",
	"POST /dashboard/account/password":                   "Changed their password",
	"POST /dashboard/mode":                               "Switched mode",
	"POST /dashboard/businesses":                         "Created the business",
	"POST /dashboard/businesses/:live_id/open":           "Opened the business",
	"POST /dashboard/team/invitations":                   "Invited someone",
	"POST /dashboard/team/members/:user_id/role":         "Changed a role",
	"POST /dashboard/team/members/:user_id/delete":       "Removed a team member",
	"POST /dashboard/settings/brand":                     "Changed the brand",
	"POST /dashboard/settings/logo":                      "Changed the logo",
	"POST /dashboard/settings/grace":                     "Changed the grace period",
	"POST /dashboard/test":                               "Played a purchase",
	"POST /dashboard/test/:purchase_id":                  "Played an event",
	"POST /dashboard/test/samples":                       "Created the sample products",
	"POST /dashboard/products/:product_id/apply":         "Counted for a bulk action",
	"POST /dashboard/bulk":                               "Counted for a bulk action",
	"POST /dashboard/bulk/:bulk_id/start":                "Started a bulk action",
	"POST /dashboard/bulk/:bulk_id/stop":                 "Stopped a bulk action",
	"GET /dashboard/connections/:type/return":            "Connected a platform",
	"DELETE /entitlements/:id/grants/:grant_id":          "Grants: revoke",
	"POST /dashboard/imports":                            "Previewed an import",
	"POST /dashboard/entitlements/:entitlement_id/pool":  "Added keys to a pool",
	"DELETE /products/:id":                               "Products: archive",
	"POST /dashboard/entitlements/:entitlement_id/files": "Uploaded a file",
}

// Deed words the action of an audit entry. A route that has no wording of its
// own goes by its path: "Grants: revoke".
func Deed(action string) string {
	if deed, ok := deeds[action]; ok {
		return deed
	}
	method, path, _ := strings.Cut(action, " ")
	path = strings.NewReplacer("/v1/entitlements", "access", "/dashboard/", "", "api-", "API ", "/new", "").Replace(path)
	parts := strings.Split(strings.TrimPrefix(path, "/"), "/")
	isParameter := func(part string) bool { return strings.HasPrefix(part, ":") }
	switch {
	case parts[0] == "":
		return action
	case method == http.MethodDelete:
		parts = append(parts, "delete")
	case method == http.MethodPatch || isParameter(parts[len(parts)-1]):
		parts = append(parts, "change")
	case len(parts) == 1:
		parts = append(parts, "create")
	}
	deed := strings.NewReplacer("-", " ", "_", " ").Replace(strings.Join(slices.DeleteFunc(parts, isParameter), ": "))
	return strings.ToUpper(deed[:1]) + deed[1:]
}
