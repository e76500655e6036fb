// Package inbox receives events. A provider's webhook is verified, stored and
// acknowledged, and a job then applies it. The merchant's own event is applied at
// once. Both kinds are stored with their outcome.
package inbox

import (
	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// MaxWebhookSize is the largest body accepted from a provider.
const MaxWebhookSize = 5 << 20

// Service manages sources and their events.
type Service struct {
	DB        *store.DB
	Keyring   *secrets.Keyring
	Lifecycle *lifecycle.Service
	Providers provider.Registry
	Now       domain.Clock

	rejections rejections
}
