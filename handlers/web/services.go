// Package web is what the handler packages share: the services that they call,
// the reading of requests, and the meaning of errors.
package web

import (
	"log/slog"

	"github.com/grantline/grantline/internal/accounts"
	"github.com/grantline/grantline/internal/catalog"
	"github.com/grantline/grantline/internal/customers"
	"github.com/grantline/grantline/internal/delivery"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/files"
	"github.com/grantline/grantline/internal/holdings"
	"github.com/grantline/grantline/internal/idempotency"
	"github.com/grantline/grantline/internal/inbox"
	"github.com/grantline/grantline/internal/licensing"
	"github.com/grantline/grantline/internal/lifecycle"
	"github.com/grantline/grantline/internal/links"
	"github.com/grantline/grantline/internal/platforms"
	"github.com/grantline/grantline/internal/secrets"
	"github.com/grantline/grantline/internal/sources"
	"github.com/grantline/grantline/internal/testmode"
	"github.com/grantline/grantline/internal/transfer"
	"github.com/grantline/grantline/internal/webhooks"
	"github.com/grantline/grantline/store"
)

// Services is what handlers call. They read from DB, and write only through a use case.
type Services struct {
	DB        *store.DB
	Accounts  *accounts.Service
	Catalog   *catalog.Service
	Customers *customers.Service
	Holdings  *holdings.Reader
	Inbox     *inbox.Service
	Licensing *licensing.Service
	Lifecycle *lifecycle.Service
	TestMode  *testmode.Service
	Webhooks  *webhooks.Service
	Platforms *platforms.Service
	Transfer  *transfer.Service

	Idempotency  *idempotency.Service
	Files        files.Store
	Integrations delivery.Registry
	Providers    sources.Registry
	Keyring      *secrets.Keyring
	Links        *links.Builder
	// OutboxDir is where mail goes when there is no mail server, and otherwise "".
	OutboxDir string
	Logger    *slog.Logger
	Now       domain.Clock
}
