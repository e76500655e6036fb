package handlers

import "github.com/grantline/grantline/handlers/web"

func pageRoutes(*web.Services) []Route { return nil }
