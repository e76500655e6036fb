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

func newServices(p parts) (*web.Services, jobs.Services) {
	s := &web.Services{
		DB: p.db, Files: p.files, Keyring: p.keyring, Links: p.links, OutboxDir: p.outboxDir, Logger: p.logger, Now: p.now,
		Integrations: registry.Integrations(p.cfg.Value, p.now), Providers: registry.Providers(p.cfg.Value),
	}
	s.Accounts = &accounts.Service{DB: p.db, Links: p.links, Now: p.now}
	s.Catalog = &catalog.Service{
		DB: p.db, Files: p.files, Integrations: s.Integrations, Now: p.now,
		Providers: s.Providers.Names(), ParseProductID: s.Providers.ParseProductID,
	}
	s.Customers = &customers.Service{DB: p.db, Keyring: p.keyring, Links: p.links, Now: p.now}
	s.Holdings = &grantdetails.Reader{DB: p.db, Integrations: s.Integrations, Keyring: p.keyring, Links: p.links, Now: p.now}
	s.Licensing = &licensing.Service{DB: p.db, Keyring: p.keyring, Links: p.links, Now: p.now}
	s.Lifecycle = &lifecycle.Service{DB: p.db, Keyring: p.keyring, Integrations: s.Integrations, Now: p.now}
	s.Inbox = &inbox.Service{DB: p.db, Keyring: p.keyring, Lifecycle: s.Lifecycle, Providers: s.Providers, Now: p.now}
	s.TestMode = &testmode.Service{DB: p.db, Catalog: s.Catalog, Inbox: s.Inbox}
	s.Platforms = &platformaccess.Service{
		DB: p.db, Flows: &oauth.Flows{DB: p.db, Keyring: p.keyring, Now: p.now}, Integrations: s.Integrations, Keyring: p.keyring,
		Lifecycle: s.Lifecycle, Links: p.links, Settings: p.cfg.Value, Logger: p.logger, Now: p.now,
	}
	s.Catalog.Vet, s.Catalog.Probe = s.Platforms.ValidateTarget, s.Platforms.Probe
	s.Transfer = &importexport.Service{DB: p.db, Keyring: p.keyring, Lifecycle: s.Lifecycle, Now: p.now}
	s.Idempotency = &idempotency.Service{DB: p.db, Keyring: p.keyring, Now: p.now}
	s.Webhooks = &webhooks.Service{
		DB: p.db, Files: p.files, Holdings: s.Holdings, Keyring: p.keyring, Encode: wire.EncodeWebhook,
		Client: webhooks.NewClient(p.cfg.AllowPrivateWebhooks), Logger: p.logger, Now: p.now,
	}
	notifier := &notify.Service{
		DB: p.db, Holdings: s.Holdings, Keyring: p.keyring, Links: p.links, Sender: p.sender, Now: p.now,
		Templates: email.Templates{Links: p.links, Integrations: s.Integrations, ImageBase: p.links.Base},
	}

	return s, jobs.Services{
		DB: p.db, Accounts: s.Accounts, Catalog: s.Catalog, Inbox: s.Inbox, Lifecycle: s.Lifecycle, Notify: notifier,
		Idempotency: s.Idempotency, Webhooks: s.Webhooks, Platforms: s.Platforms, Transfer: s.Transfer,
		Outbox: p.outbox, Now: p.now,
	}
}
