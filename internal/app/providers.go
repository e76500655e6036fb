package app

import (
	"github.com/grantline/grantline/internal/sources"
	"github.com/grantline/grantline/internal/sources/dodo"
	"github.com/grantline/grantline/internal/sources/lemonsqueezy"
	"github.com/grantline/grantline/internal/sources/paddle"
	"github.com/grantline/grantline/internal/sources/polar"
	"github.com/grantline/grantline/internal/sources/shopify"
	"github.com/grantline/grantline/internal/sources/stripe"
)

// providers registers the payment providers, one line each.
func providers(p parts) sources.Registry {
	return sources.Registry{
		dodo.Provider{},
		stripe.Provider{BaseURL: p.cfg.ServiceURLs["stripe"]},
		shopify.Provider{},
		paddle.Provider{BaseURL: p.cfg.ServiceURLs["paddle"], Tolerance: p.cfg.PaddleTolerance},
		lemonsqueezy.Provider{},
		polar.Provider{},
	}
}
