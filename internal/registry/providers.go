package registry

import (
	"github.com/grantline/grantline/internal/config/setting"
	"github.com/grantline/grantline/internal/sources"
	"github.com/grantline/grantline/internal/sources/dodo"
	"github.com/grantline/grantline/internal/sources/lemonsqueezy"
	"github.com/grantline/grantline/internal/sources/paddle"
	"github.com/grantline/grantline/internal/sources/polar"
	"github.com/grantline/grantline/internal/sources/shopify"
	"github.com/grantline/grantline/internal/sources/stripe"
)

// Providers lists the payment providers, one line each.
func Providers(value setting.Values) sources.Registry {
	return sources.Registry{
		dodo.Provider{},
		stripe.Provider{BaseURL: value(stripe.BaseURL)},
		shopify.Provider{},
		paddle.New(value),
		lemonsqueezy.Provider{},
		polar.Provider{},
	}
}
