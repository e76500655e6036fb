// Package catalog manages what a business sells and delivers: entitlements,
// their files, and products. No edit here changes what a customer already has,
// except that live grants always show an entitlement's current files.
package catalog

import (
	"context"
	"log/slog"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/store"
)

// Service carries out the use cases.
type Service struct {
	DB           *store.DB
	Files        files.Store
	Integrations integration.Registry
	// Providers are those whose ids a product can be linked to.
	Providers []domain.Provider
	// ParseProductID converts an id that the merchant typed to the form that the provider's
	// events use.
	ParseProductID func(domain.Provider, string) domain.ExternalProductID
	// Vet validates an entitlement's new settings against the business's stored connections.
	Vet func(context.Context, *store.Tx, domain.Entitlement) error
	// Probe asks the platform whether new settings can work. It is called before the transaction.
	Probe  func(context.Context, domain.Entitlement) error
	Logger *slog.Logger
	Now    domain.Clock
}

// distinct returns list without repeats, in its order, and never nil.
func distinct[T comparable](list []T) []T {
	seen := make(map[T]bool, len(list))
	return slices.DeleteFunc(append([]T{}, list...), func(item T) bool {
		repeat := seen[item]
		seen[item] = true
		return repeat
	})
}
