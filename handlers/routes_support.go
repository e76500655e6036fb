package handlers

import (
	"github.com/grantline/grantline/handlers/dashboard"
	"github.com/grantline/grantline/handlers/web"
)

// supportRoutes is the pages that answer a customer's question.
func supportRoutes(s *web.Services) []Route {
	h := dashboard.Handler{Services: s}
	return []Route{
		route(get, "/dashboard/search", Member, h.SearchPage),
		route(post, "/dashboard/search", Member, h.Search),
	}
}
