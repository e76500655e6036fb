package app

import (
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/jobs"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/internal/service/grantdetails"
	"github.com/grantline/grantline/internal/service/idempotency"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/service/licensing"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/internal/service/notify"
	"github.com/grantline/grantline/internal/service/platformaccess"
	"github.com/grantline/grantline/internal/service/testmode"
	"github.com/grantline/grantline/internal/service/webhooks"
	"github.com/grantline/grantline/oauth"
	"github.com/grantline/grantline/views/email"
	"github.com/grantline/grantline/views/wire"
)

// newServices builds the use cases, and groups them for the handlers and for the workers.
func newServices(r resources) (*web.Services, jobs.Services) {
	s := &web.Services{
		DB: r.db, Files: r.files, Keyring: r.keyring, Links: r.links,
		OutboxDir: r.outboxDir, LacksMailServer: r.lacksMailServer, Logger: r.logger, Now: r.now,
		Integrations: registry.Integrations(r.cfg.Value, r.now), Providers: registry.Providers(r.cfg.Value),
	}
	s.Accounts = &accounts.Service{DB: r.db, Links: r.links, Now: r.now}
	s.Catalog = &catalog.Service{
		DB: r.db, Files: r.files, Integrations: s.Integrations, Logger: r.logger, Now: r.now,
		Providers: s.Providers.Names(), ParseProductID: s.Providers.ParseProductID,
	}
	s.Holdings = &grantdetails.Reader{
		DB: r.db, Integrations: s.Integrations, Keyring: r.keyring, Links: r.links, Now: r.now,
	}
	s.Licensing = &licensing.Service{DB: r.db, Keyring: r.keyring, Links: r.links, Now: r.now}
	s.Lifecycle = &lifecycle.Service{
		DB: r.db, Keyring: r.keyring, Integrations: s.Integrations, Logger: r.logger, Now: r.now,
	}
	s.Customers = &customers.Service{DB: r.db, Keyring: r.keyring, Links: r.links, Lifecycle: s.Lifecycle, Now: r.now}
	s.Inbox = &inbox.Service{
		DB: r.db, Keyring: r.keyring, Lifecycle: s.Lifecycle, Providers: s.Providers, Now: r.now,
	}
	s.TestMode = &testmode.Service{DB: r.db, Catalog: s.Catalog, Inbox: s.Inbox}
	s.Platforms = &platformaccess.Service{
		Flows: &oauth.Flows{DB: r.db, Keyring: r.keyring, Now: r.now},
		DB:    r.db, Integrations: s.Integrations, Keyring: r.keyring,
		Lifecycle: s.Lifecycle, Links: r.links, Settings: r.cfg.Value, Logger: r.logger, Now: r.now,
	}
	s.Catalog.Vet = s.Platforms.ValidateTarget
	s.Catalog.Probe = s.Platforms.Probe
	s.Transfer = &importexport.Service{DB: r.db, Keyring: r.keyring, Lifecycle: s.Lifecycle, Now: r.now}
	s.Idempotency = &idempotency.Service{DB: r.db, Keyring: r.keyring, Now: r.now}
	s.Webhooks = &webhooks.Service{
		DB: r.db, Files: r.files, Holdings: s.Holdings, Keyring: r.keyring, Encode: wire.EncodeWebhook,
		Client: webhooks.NewClient(r.cfg.AllowPrivateWebhooks), Logger: r.logger, Now: r.now,
	}
	notifier := &notify.Service{
		DB: r.db, Holdings: s.Holdings, Keyring: r.keyring, Links: r.links, Sender: r.sender, Now: r.now,
		LacksMailServer: r.lacksMailServer, Logger: r.logger,
		Templates: email.Templates{Links: r.links, Integrations: s.Integrations, ImageBase: r.links.Base},
	}

	return s, jobs.Services{
		DB: r.db, Accounts: s.Accounts, Catalog: s.Catalog, Inbox: s.Inbox, Lifecycle: s.Lifecycle, Notify: notifier,
		Idempotency: s.Idempotency, Webhooks: s.Webhooks, Platforms: s.Platforms, Transfer: s.Transfer,
		Outbox: r.outbox, Now: r.now,
	}
}
