package handlers

import (
	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/portal"
	"github.com/grantline/grantline/handlers/web"
)

// supportRoutes is the pages that answer a customer's question.
func supportRoutes(s *web.Services) []Route {
	h := dashboard.Handler{Services: s}
	return []Route{
		route(get, "/dashboard/search", Member, h.SearchPage),
		route(post, "/dashboard/search", Member, h.Search),

		route(get, "/dashboard/customers", Member, h.CustomerList),
		route(get, "/dashboard/customers/new", Member, h.NewCustomer),
		route(post, "/dashboard/customers/new", Member, h.CreateCustomer),
		route(get, "/dashboard/customers/:customer_id", Member, h.Customer),
		route(get, "/dashboard/customers/:customer_id/edit", Member, h.EditCustomer),
		route(post, "/dashboard/customers/:customer_id/edit", Member, h.UpdateCustomer),
		route(get, "/dashboard/customers/:customer_id/grant", Member, h.GivePage),
		route(post, "/dashboard/customers/:customer_id/grant", Member, h.Give),
		route(post, "/dashboard/customers/:customer_id/sign-in-link", Member, h.SendSignIn),
		route(get, "/dashboard/customers/:customer_id/merge", Member, h.MergePage),
		route(post, "/dashboard/customers/:customer_id/merge", Member, h.MergeCustomers),
		route(get, "/dashboard/customers/:customer_id/erase", Member, h.ErasePage),
		route(post, "/dashboard/customers/:customer_id/erase", Member, h.EraseCustomer),

		route(post, "/dashboard/access/:access_id/suspend", Member, h.SuspendAccess),
		route(post, "/dashboard/access/:access_id/restore", Member, h.RestoreAccess),
		route(get, "/dashboard/access/:access_id/extend", Member, h.ExtendPage),
		route(post, "/dashboard/access/:access_id/extend", Member, h.ExtendAccess),
		route(post, "/dashboard/access/:access_id/revoke", Member, h.RevokeAccess),
		route(post, "/dashboard/grants/:grant_id/resend", Member, h.ResendMail),
		route(post, "/dashboard/mails/dismiss", Member, h.DismissMails),

		route(get, "/portal/:business_id/orders", Customer, portal.Handler{Services: s}.Orders),
	}
}
