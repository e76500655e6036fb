package registry

import (
	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/adapter/provider/dodo"
	"github.com/grantline/grantline/internal/adapter/provider/lemonsqueezy"
	"github.com/grantline/grantline/internal/adapter/provider/paddle"
	"github.com/grantline/grantline/internal/adapter/provider/polar"
	"github.com/grantline/grantline/internal/adapter/provider/shopify"
	"github.com/grantline/grantline/internal/adapter/provider/stripe"
	"github.com/grantline/grantline/internal/adapter/setting"
)

// Providers lists the payment providers, one line each.
func Providers(value setting.Values) provider.Registry {
	return provider.Registry{
		dodo.Provider{},
		stripe.Provider{BaseURL: value(stripe.BaseURL)},
		shopify.Provider{},
		paddle.New(value),
		lemonsqueezy.Provider{},
		polar.Provider{},
	}
}
