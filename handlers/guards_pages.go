package handlers

import "github.com/grantline/grantline/handlers/web"

func pageGuards(*web.Services) map[Guard]check { return nil }
