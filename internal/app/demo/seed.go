package demo

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/store"
)

// seeder stops at its first error, so that the steps below need no error checks.
type seeder struct {
	*Store
	ctx context.Context
	err error
}

func (s *seeder) do(step func() error) {
	if s.err == nil {
		s.err = step()
	}
}

func (s *Store) seed(ctx context.Context) error {
	err := s.App.Accounts.SetUp(ctx, accounts.Setup{
		BusinessName: "Sample Studio (demo)", Email: Owner, Password: s.Password, APIKey: s.APIKey,
	})
	if err != nil {
		return err
	}
	business, err := s.App.DB.GetFirstBusiness(ctx)
	if err != nil {
		return err
	}
	s.Caller = domain.Caller{BusinessID: business.ID, Actor: domain.Actor{Kind: domain.ActorMerchant, Name: Owner}}
	samples := &seeder{Store: s, ctx: ctx}
	samples.run()
	return samples.err
}

func (s *seeder) run() {
	platforms := []domain.IntegrationType{
		domain.TypeDiscord, domain.TypeGitHub, domain.TypeTelegram, domain.TypeNotion,
	}
	for _, kind := range platforms {
		s.do(func() error { return s.Connect(s.ctx, kind) })
	}
	files := s.entitlement(domain.TypeDigitalFiles, "Handbook",
		sim.JSON{"instructions": "Sample instructions: start with chapter one."})
	s.do(func() error {
		_, err := s.App.Catalog.AddFile(s.ctx, s.Caller, files, func() (catalog.Upload, error) {
			name := func() (string, error) { return "sample-handbook.txt", nil }
			content := strings.NewReader("This is a sample file of the demo store.\n")
			return catalog.Upload{Content: content, Name: name}, nil
		})
		return err
	})
	pro := s.product("Sample App Pro", files,
		s.entitlement(domain.TypeLicenseKey, "Pro license", sim.JSON{"activations_limit": 3}),
		s.entitlement(domain.TypeFeatureFlag, "Advanced reports", sim.JSON{"feature_id": "advanced_reports"}))
	club := s.product("Sample Club",
		s.entitlement(domain.TypeDiscord, "Patron role",
			sim.JSON{"guild_id": sim.DiscordGuild, "role_id": sim.RolePatron}),
		s.entitlement(domain.TypeTelegram, "Members’ lounge", sim.JSON{"chat_id": sim.TelegramChat}),
		s.entitlement(domain.TypeGitHub, "Starter kit source",
			sim.JSON{"target_id": sim.GitHubRepo, "permission": "pull"}))
	templates := s.product("Sample Template Pack",
		s.entitlement(domain.TypeNotion, "Planner", sim.JSON{"notion_template_id": s.World.Notion.Template}),
		s.entitlement(domain.TypeFramer, "Landing page", sim.JSON{"framer_template_id": "sample-template"}),
		s.entitlement(domain.TypeFigma, "Icon set", sim.JSON{"figma_file_id": "SampleFileKey"}))
	studio := s.product("Sample Studio Edition",
		s.entitlement(domain.TypeLicenseKey, "Studio license", sim.JSON{"fulfillment_mode": "manual"}))
	// The role is above the bot's, so this one fails and shows its remedy.
	crew := s.product("Sample Crew Pass",
		s.entitlement(domain.TypeDiscord, "Moderator role",
			sim.JSON{"guild_id": sim.DiscordGuild, "role_id": sim.RoleModerator}))

	for _, who := range []string{"ada", "ben"} {
		s.buy(who, pro)
		s.buy(who, templates)
		s.subscribe(who, club, "active")
	}
	for _, grant := range s.grantsOf("ada@example.com") {
		if grant.OAuthURL != "" || grant.Type == domain.TypeTelegram {
			s.do(func() error { return s.Accept(s.ctx, grant.Grant, sim.Ada) })
		}
	}
	s.buy("ada", crew)
	s.buy("waiting", studio)
	s.event("refund.succeeded", sim.JSON{"payment_id": s.buy("refunded", templates)})
	s.event("dispute.opened", sim.JSON{"payment_id": s.buy("disputed", pro), "dispute_id": "sample_dispute"})
	for _, status := range []string{"on_hold", "cancelled", "expired"} {
		who := strings.ReplaceAll(status, "_", "-")
		s.subscribe(who, pro, "active")
		s.subscribe(who, pro, status)
	}
	s.buy("withdrawn", pro)
	for _, grant := range s.grantsOf("withdrawn@example.com") {
		s.do(func() error { return s.App.Lifecycle.RevokeGrant(s.ctx, s.Caller, grant.ID) })
	}

	s.do(func() error {
		return waitFor(s.ctx, "the sample deliveries", func() (bool, error) {
			pending := store.GrantFilter{Awaiting: domain.PartyPlatform}
			busy, err := s.App.Holdings.List(s.ctx, s.Caller.BusinessID, pending, store.Page{Limit: 1})
			return len(busy) == 0, err
		})
	})
	s.World.GitHub.Accept(sim.Ada)
	if grants := s.grantsOf(Visitor); s.err == nil {
		s.PortalLink, s.err = s.App.Customers.Invite(s.ctx, s.Caller, grants[0].CustomerID, "", false)
	}
}

func (s *seeder) entitlement(kind domain.IntegrationType, name string, config sim.JSON) (id string) {
	s.do(func() error {
		fields := catalog.EntitlementPatch{Name: domain.Set(name), Config: map[string]json.RawMessage{}}
		for key, value := range config {
			fields.Config[key], _ = json.Marshal(value)
		}
		made, err := s.App.Catalog.CreateEntitlement(s.ctx, s.Caller, kind, fields)
		id = made.ID
		return err
	})
	return id
}

func (s *seeder) product(name string, entitlementIDs ...string) (id string) {
	s.do(func() error {
		fields := catalog.ProductPatch{Name: domain.Set(name), EntitlementIDs: &entitlementIDs}
		made, err := s.App.Catalog.CreateProduct(s.ctx, s.Caller, fields)
		id = made.ID
		return err
	})
	return id
}

func (s *seeder) event(kind string, data sim.JSON) {
	s.do(func() error {
		body, err := json.Marshal(sim.JSON{"type": kind, "data": data})
		if err == nil {
			_, err = s.App.Inbox.Submit(s.ctx, s.Caller, body)
		}
		return err
	})
}

func customer(who string) sim.JSON {
	return sim.JSON{"email": who + "@example.com", "name": "Sample " + strings.ToUpper(who[:1]) + who[1:]}
}

func (s *seeder) buy(who, productID string) (paymentID string) {
	paymentID = domain.NewID("sample_")
	s.event("payment.succeeded", sim.JSON{
		"payment_id": paymentID, "total_amount": 4900, "currency": "USD", "customer": customer(who),
		"product_cart": []sim.JSON{{"product_id": productID, "quantity": 1}},
	})
	return paymentID
}

func (s *seeder) subscribe(who, productID, status string) {
	s.event("subscription."+status, sim.JSON{
		"subscription_id": "sample_" + who, "product_id": productID, "status": status, "quantity": 1,
		"customer": customer(who),
	})
}

func (s *seeder) grantsOf(email string) (grants []domain.GrantDetails) {
	s.do(func() (err error) {
		grants, err = s.App.Holdings.List(s.ctx, s.Caller.BusinessID, store.GrantFilter{Customer: email}, store.Page{})
		return err
	})
	return grants
}
