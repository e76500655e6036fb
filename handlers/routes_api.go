package handlers

import "github.com/grantline/grantline/handlers/web"

func apiRoutes(*web.Services) []Route { return nil }
