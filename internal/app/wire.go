package app

import (
	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/accounts"
	"github.com/grantline/grantline/internal/catalog"
	"github.com/grantline/grantline/internal/customers"
	"github.com/grantline/grantline/internal/holdings"
	"github.com/grantline/grantline/internal/idempotency"
	"github.com/grantline/grantline/internal/inbox"
	"github.com/grantline/grantline/internal/jobs"
	"github.com/grantline/grantline/internal/licensing"
	"github.com/grantline/grantline/internal/lifecycle"
	"github.com/grantline/grantline/internal/notify"
	"github.com/grantline/grantline/internal/platforms"
	"github.com/grantline/grantline/internal/registry"
	"github.com/grantline/grantline/internal/testmode"
	"github.com/grantline/grantline/internal/transfer"
	"github.com/grantline/grantline/internal/webhooks"
	"github.com/grantline/grantline/oauth"
)

func wire(p parts) (*web.Services, jobs.Services) {
	s := &web.Services{
		DB: p.db, Files: p.files, Keyring: p.keyring, Links: p.links, OutboxDir: p.outboxDir, Logger: p.logger, Now: p.now,
		Integrations: registry.Integrations(p.cfg.Value, p.now), Providers: registry.Providers(p.cfg.Value),
	}
	s.Accounts = &accounts.Service{DB: p.db, Links: p.links, Now: p.now}
	s.Catalog = &catalog.Service{DB: p.db, Files: p.files, Integrations: s.Integrations, Providers: s.Providers.Names(), Now: p.now}
	s.Customers = &customers.Service{DB: p.db, Keyring: p.keyring, Links: p.links, Now: p.now}
	s.Holdings = &holdings.Reader{DB: p.db, Integrations: s.Integrations, Keyring: p.keyring, Links: p.links, Now: p.now}
	s.Licensing = &licensing.Service{DB: p.db, Keyring: p.keyring, Links: p.links, Now: p.now}
	s.Lifecycle = &lifecycle.Service{DB: p.db, Keyring: p.keyring, Integrations: s.Integrations, Now: p.now}
	s.Inbox = &inbox.Service{DB: p.db, Keyring: p.keyring, Lifecycle: s.Lifecycle, Providers: s.Providers, Now: p.now}
	s.TestMode = &testmode.Service{DB: p.db, Catalog: s.Catalog, Inbox: s.Inbox}
	s.Platforms = &platforms.Service{
		DB: p.db, Flows: &oauth.Flows{DB: p.db, Keyring: p.keyring, Now: p.now}, Integrations: s.Integrations, Keyring: p.keyring,
		Lifecycle: s.Lifecycle, Links: p.links, Settings: p.cfg.Value, Logger: p.logger, Now: p.now,
	}
	s.Catalog.Vet, s.Catalog.Probe = s.Platforms.Vet, s.Platforms.Probe
	s.Transfer = &transfer.Service{DB: p.db, Keyring: p.keyring, Lifecycle: s.Lifecycle, Now: p.now}
	s.Idempotency = &idempotency.Service{DB: p.db, Keyring: p.keyring, Now: p.now}
	s.Webhooks = &webhooks.Service{
		DB: p.db, Files: p.files, Holdings: s.Holdings, Keyring: p.keyring,
		Client: webhooks.NewClient(p.cfg.AllowPrivateWebhooks), Logger: p.logger, Now: p.now,
	}
	notifier := &notify.Service{DB: p.db, Holdings: s.Holdings, Keyring: p.keyring, Links: p.links, Sender: p.sender, Now: p.now}

	return s, jobs.Services{DB: p.db, Accounts: s.Accounts, Catalog: s.Catalog, Inbox: s.Inbox, Lifecycle: s.Lifecycle, Notify: notifier, Idempotency: s.Idempotency, Webhooks: s.Webhooks, Platforms: s.Platforms, Transfer: s.Transfer, Outbox: p.outbox, Now: p.now}
}
