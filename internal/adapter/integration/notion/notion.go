// Package notion delivers a template. Notion has no call that duplicates a page
// across workspaces, so it is either read with the merchant's token and rebuilt
// with the customer's, or reached by a gated link to a published page.
package notion

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"golang.org/x/oauth2"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

// BaseURL is the setting that says where Notion is.
var BaseURL = setting.BaseURL("notion", "Notion", "https://api.notion.com")

// Config is the settings of a Notion entitlement.
type Config struct {
	// TemplateID is the page's id, or its link.
	TemplateID string `json:"notion_template_id" need:"true" doc:"The page’s id or link."`
	// DuplicateURL, if set, is delivered in place of a copy.
	DuplicateURL string `json:"duplicate_url,omitempty" doc:"A published page that allows duplication. If set, each grant gets a link to it in place of a copy."`
}

// hosts are the domains that serve Notion's pages.
var hosts = []string{"notion.site", "notion.so", "notion.com"}

var pageIDs = regexp.MustCompile(`(?i)[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$`)

// pageID reads the id from the end of an id or a link. It returns it in the API's format, or "".
func pageID(text string) string {
	if at := strings.IndexAny(text, "?#"); at >= 0 {
		text = text[:at]
	}
	id := strings.ToLower(strings.ReplaceAll(pageIDs.FindString(text), "-", ""))
	if id == "" {
		return ""
	}
	return id[:8] + "-" + id[8:12] + "-" + id[12:16] + "-" + id[16:20] + "-" + id[20:]
}

// workspace is the id of the one place, which connecting again replaces.
const workspace = "workspace"

// Platform is the notion type.
type Platform struct {
	base    string
	limiter integration.RateLimiter
}

// New returns the adapter for the Notion API at base.
func New(base string, now domain.Clock) *Platform {
	// A connection may make 180 calls a minute.
	return &Platform{base: base, limiter: integration.RateLimiter{PerSecond: 1.6, Burst: 80, Now: now}}
}

// Configure implements [integration.Integration].
func (*Platform) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.TemplateID = strings.TrimSpace(c.TemplateID)
		c.DuplicateURL = strings.TrimSpace(c.DuplicateURL)
		if c.DuplicateURL != "" {
			integration.CheckLink(p, "duplicate_url", c.DuplicateURL, hosts...)
			p.Line("notion_template_id", c.TemplateID, domain.MaxDescription)
			return
		}
		p.Required("notion_template_id", c.TemplateID, domain.MaxDescription)
		if pageID(c.TemplateID) == "" {
			p.Add("notion_template_id", "Use the page’s link, or its id of 32 characters.")
		}
	})
}

// Handover implements [integration.Integration].
func (p *Platform) Handover(raw json.RawMessage) domain.Handover {
	if p.Link(raw) != "" {
		return domain.HandoverAtOnce
	}
	return domain.HandoverByPlatform
}

// Link implements [integration.Linker].
func (*Platform) Link(raw json.RawMessage) string {
	return integration.DecodeConfig[Config](raw).DuplicateURL
}

// Target implements [integration.Platform].
func (*Platform) Target(*integration.App, json.RawMessage) (string, domain.Problems) {
	return workspace, nil
}

// Describe implements [integration.Integration].
func (*Platform) Describe() integration.Description { return description }

var description = integration.Description{
	Type:    domain.TypeNotion,
	Label:   "Notion",
	Summary: "A copy of your template in the customer’s own workspace.",
	OnRevoke: "The grant reads as Revoked and a duplicate link stops working. " +
		"Revoking cannot take back a copy that has been made: it belongs to the customer.",
	Icon:   "notebook-text",
	Config: Config{},
	Fields: []integration.Field{
		{
			Name:  "notion_template_id",
			Label: "Template page",
			Hint:  "It stays private, and is rebuilt in each customer’s workspace.",
		},
		{
			Name: "duplicate_url", Label: "Duplicate link instead", Kind: integration.FieldURL,
			Hint: "For an exact copy, publish the page with “Duplicate as template” on and paste its link. " +
				"Customers reach it through a link of ours, but can pass the page on. This needs no connection.",
		},
	},
	Wording: integration.Wording{
		Accept: "Connect Notion and choose a workspace, and the template is copied into it.",
		Open:   "Open in Notion",
		Linked: "Open the page and press Duplicate to make the template yours.",
		In:     "The template is in your workspace, among your private pages.",
	},
	ConsentPerGrant: true,
}

// Guide implements [integration.Platform].
func (*Platform) Guide(app *integration.App) integration.Guide {
	return integration.Guide{
		Create: []integration.Step{
			{
				Text: "Create a public integration that any workspace can install. " +
					"Notion may want to review it before customers can use it.",
				LinkLabel: "Open your integrations", Link: "https://www.notion.so/profile/integrations",
			},
			{
				Text:      "Add this redirect URI, and leave the template URL empty.",
				CopyLabel: "Redirect URI",
				Copy:      app.CallbackURL,
			},
			{
				Text:      "Give it these capabilities, and copy its OAuth client id and secret.",
				CopyLabel: "Capabilities",
				Copy:      "Read content, Update content, Insert content",
			},
		},
		Credentials: []integration.Credential{
			{Name: "client_id", Label: "Client id"}, {Name: "client_secret", Label: "Client secret", Secret: true},
		},
		Places: "workspace",
		Add: []integration.Step{
			{
				Text: "Connect the workspace that holds your templates, and select their pages. " +
					"Do it again to share more.",
			},
		},
		Install: "Choose template pages",
	}
}

// Check implements [integration.Platform].
func (p *Platform) Check(ctx context.Context, app *integration.App) error {
	if err := p.ConsentClient(app).CheckSecret(ctx); err != nil {
		return integration.TokenFailure(err, nil)
	}
	sameApp := app.AppID == app.Credentials["client_id"]
	app.AppID = app.Credentials["client_id"]
	app.AppName = "your integration"
	if !sameApp || len(app.Places) == 0 {
		return nil
	}
	return p.asMerchant(app).do(ctx, http.MethodGet, "/users/me", nil, nil)
}

// ConsentClient implements [integration.CustomerOAuth]. Notion has no scopes and no PKCE.
func (p *Platform) ConsentClient(app *integration.App) oauthclient.Client {
	return oauthclient.Client{
		Config: oauth2.Config{
			ClientID:     app.Credentials["client_id"],
			ClientSecret: app.Credentials["client_secret"],
			RedirectURL:  app.CallbackURL,
			Endpoint: oauth2.Endpoint{
				AuthURL:   p.base + "/v1/oauth/authorize",
				TokenURL:  p.base + "/v1/oauth/token",
				AuthStyle: oauth2.AuthStyleInHeader,
			},
		},
		Params: url.Values{"owner": {"user"}}, JSONBody: true,
	}
}

// IdentifyAccount implements [integration.CustomerOAuth].
func (*Platform) IdentifyAccount(
	_ context.Context, _ *integration.App, reply oauthclient.Reply,
) (integration.Account, error) {
	account := integration.Account{Name: "Notion workspace", Token: reply.Token}
	reply.Field("workspace_name", &account.Name)
	reply.Field("workspace_id", &account.ID)
	if account.ID == "" {
		return account, integration.Fail(integration.Permanent, "notion_no_workspace", "Notion named no workspace.",
			"Try again.")
	}
	return account, nil
}

// InstallClient implements [integration.Installer].
func (p *Platform) InstallClient(app *integration.App) oauthclient.Client {
	return p.ConsentClient(app)
}

// InstalledPlaces implements [integration.Installer]. The token reaches only the pages that the merchant chose.
func (p *Platform) InstalledPlaces(
	ctx context.Context, app *integration.App, reply oauthclient.Reply,
) ([]integration.Place, error) {
	account, err := p.IdentifyAccount(ctx, app, reply)
	return []integration.Place{
		{ID: workspace, Name: account.Name, Kind: "Workspace", Ref: account.ID, Token: account.Token},
	}, err
}

// Remove implements [integration.Platform]. The copy belongs to the customer, so it only discards the token.
func (*Platform) Remove(ctx context.Context, req *integration.AccessRequest) error {
	return req.SaveToken(ctx, oauthclient.Token{})
}

// Verify implements [integration.Platform]. What customers do with their copy is never drift.
func (*Platform) Verify(context.Context, *integration.AccessRequest) (domain.Presence, error) {
	return domain.PresenceIn, nil
}

// ListMembers implements [integration.MemberLister]. It lists everyone, so that no copy is verified singly.
func (*Platform) ListMembers(context.Context, *integration.App, string, int) (integration.HasAccess, error) {
	return func(string, json.RawMessage) bool { return true }, nil
}
