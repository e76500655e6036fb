// Package web is what the handler packages share: the services that they call,
// the reading of requests, and the meaning of errors.
package web

import (
	"log/slog"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/internal/service/grantdetails"
	"github.com/grantline/grantline/internal/service/idempotency"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/service/licensing"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/service/platformaccess"
	"github.com/grantline/grantline/internal/service/testmode"
	"github.com/grantline/grantline/internal/service/webhooks"
	"github.com/grantline/grantline/store"
)

// Services holds the handlers' dependencies. Handlers read from DB, and write only through a
// use case. Holdings reads grant details, and Transfer imports and exports.
type Services struct {
	DB        *store.DB
	Accounts  *accounts.Service
	Catalog   *catalog.Service
	Customers *customers.Service
	Holdings  *grantdetails.Reader
	Inbox     *inbox.Service
	Licensing *licensing.Service
	Lifecycle *lifecycle.Service
	TestMode  *testmode.Service
	Webhooks  *webhooks.Service
	Platforms *platformaccess.Service
	Transfer  *importexport.Service

	Idempotency  *idempotency.Service
	Files        files.Store
	Integrations integration.Registry
	Providers    provider.Registry
	Keyring      *secrets.Keyring
	Links        *links.Builder
	// OutboxDir is where mail goes when there is no mail server, and otherwise "".
	OutboxDir string
	// LacksMailServer is true if live e-mails reach nobody. It is false in the demo.
	LacksMailServer bool
	Logger          *slog.Logger
	Now             domain.Clock
}
