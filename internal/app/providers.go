package app

import (
	"github.com/grantline/grantline/internal/sources"
	"github.com/grantline/grantline/internal/sources/dodo"
)

// providers registers the payment providers, one line each.
func providers(parts) sources.Registry {
	return sources.Registry{
		dodo.Provider{},
	}
}
