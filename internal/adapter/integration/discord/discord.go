// Package discord delivers membership of a server, with or without a role.
package discord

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

// BaseURL is the setting that says where Discord is.
var BaseURL = setting.BaseURL("discord", "Discord", "https://discord.com")

// Config is the settings of a Discord entitlement.
type Config struct {
	GuildID string `json:"guild_id" need:"true"`
	// RoleID is empty for membership alone.
	RoleID string `json:"role_id,omitempty"`
	integration.Drift
}

// Platform is the discord type.
type Platform struct {
	base    string
	limiter integration.RateLimiter
}

// New returns the adapter for the Discord at base.
func New(base string, now domain.Clock) *Platform {
	// Discord allows a bot 50 calls a second.
	return &Platform{base: base, limiter: integration.RateLimiter{PerSecond: 35, Burst: 15, Now: now}}
}

var snowflake = regexp.MustCompile(`^[0-9]{1,20}$`)

// Configure implements [integration.Integration].
func (*Platform) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.GuildID = strings.TrimSpace(c.GuildID)
		c.RoleID = strings.TrimSpace(c.RoleID)
		p.Required("guild_id", c.GuildID, domain.MaxName)
		if !snowflake.MatchString(c.GuildID) {
			p.Add("guild_id", "Use the server’s id, which is all digits.")
		}
		switch {
		case c.RoleID == "":
		case !snowflake.MatchString(c.RoleID):
			p.Add("role_id", "Use the role’s id, which is all digits.")
		case c.RoleID == c.GuildID:
			p.Add("role_id", everyoneWarning)
		}
		c.Check(p)
	})
}

// Handover implements [integration.Integration].
func (*Platform) Handover(json.RawMessage) domain.Handover { return domain.HandoverByPlatform }

// Target implements [integration.Platform]. The target is the server, since roles depend on membership.
func (*Platform) Target(app *integration.App, raw json.RawMessage) (target string, problems domain.Problems) {
	target = integration.DecodeConfig[Config](raw).GuildID
	if _, ok := app.Place(target); !ok {
		problems.Add("guild_id", "This server is not connected. Add the bot to it on the Connections page.")
	}
	return target, problems
}

// Describe implements [integration.Integration].
func (*Platform) Describe() integration.Description { return description }

var description = integration.Description{
	Type:    domain.TypeDiscord,
	Label:   "Discord",
	Summary: "A place in your Discord server, with or without a role.",
	OnRevoke: "The role is removed. With no role, the customer is removed from the server. " +
		"Whatever they had before buying stays.",
	Icon:   "messages-square",
	Config: Config{},
	Fields: []integration.Field{
		{Name: "guild_id", Label: "Server", Required: true},
		{
			Name:  "role_id",
			Label: "Role",
			Unset: "No role: membership alone",
			Hint:  "It must be below the bot’s own role in Server Settings → Roles.",
		},
		integration.DriftField,
	},
	Wording: integration.Wording{
		Accept: "Connect your Discord account, and you will be added to the server.",
		Open:   "Open Discord",
		In:     "You are in the server. If it has rules, accept them there to start talking.",
		Lapsed: "You have left the server. Your access is still yours.",
		Renew:  "Rejoin the server",
	},
}

// Guide implements [integration.Platform].
func (p *Platform) Guide(app *integration.App) integration.Guide {
	return integration.Guide{
		Create: []integration.Step{
			{
				Text:      "Create an application in Discord’s developer portal.",
				LinkLabel: "Open the developer portal",
				Link:      p.base + "/developers/applications",
			},
			{
				Text:      "Under OAuth2, add this redirect, and copy the client id and client secret.",
				CopyLabel: "Redirect",
				Copy:      app.CallbackURL,
			},
			{Text: "Under Bot, reset the token and copy it. Turn on “Requires OAuth2 Code Grant”. " +
				"For a large server also turn on “Server Members Intent”, " +
				"which lets the hourly check read members in bulk. " + intentReviewRule},
		},
		Credentials: []integration.Credential{
			{Name: "client_id", Label: "Client id"},
			{Name: "client_secret", Label: "Client secret", Secret: true},
			{Name: "bot_token", Label: "Bot token", Secret: true},
		},
		Places: "servers",
		Add: []integration.Step{
			{
				Text: "Add the bot to a server that you manage. " +
					"It asks for Manage Roles, Create Invite and Kick Members.",
				CopyLabel: "Permissions", Copy: botPermissions,
			},
			{Text: "In Server Settings → Roles, drag the bot’s role above every role that you sell."},
		},
		Install: "Add the bot to a server",
	}
}

// Check implements [integration.Platform].
func (p *Platform) Check(ctx context.Context, app *integration.App) error {
	var application struct {
		ID  string `json:"id"`
		Bot user   `json:"bot"`
	}
	if _, err := p.asBot(app).do(ctx, http.MethodGet, "/applications/@me", nil, &application); err != nil {
		return err
	}
	if application.ID != app.Credentials["client_id"] {
		return integration.Fail(integration.Broken, "discord_app_mismatch",
			"The bot token belongs to another application than the client id.",
			"Copy both from the same application.")
	}
	app.AppID = application.Bot.ID
	app.AppName = application.Bot.Username
	return integration.TokenFailure(p.ConsentClient(app).CheckSecret(ctx), nil)
}

// An application with the Server Members intent has one of these flags.
const (
	flagMembersIntent        = 1 << 14
	flagMembersIntentLimited = 1 << 15

	intentReviewRule = "If the bot’s servers have 10,000 users or more, " +
		"you must apply to Discord for this intent, and apply again each year."
)

// AppWarnings implements [integration.AppInspector].
func (p *Platform) AppWarnings(ctx context.Context, app *integration.App) ([]string, error) {
	var application struct {
		Flags uint64 `json:"flags"`
	}
	if _, err := p.asBot(app).do(ctx, http.MethodGet, "/applications/@me", nil, &application); err != nil {
		return nil, err
	}
	if application.Flags&(flagMembersIntent|flagMembersIntentLimited) != 0 {
		return nil, nil
	}
	return []string{"Server Members Intent is off. Roles are still given and removed, but the hourly check " +
		"is slow with thousands of customers. Turn it on under Bot in Discord’s developer portal. " +
		intentReviewRule}, nil
}

// ConsentClient implements [integration.CustomerOAuth]. Discord documents no PKCE for this flow.
func (p *Platform) ConsentClient(app *integration.App) oauthclient.Client {
	return oauthclient.Client{
		Config: oauth2.Config{
			ClientID:     app.Credentials["client_id"],
			ClientSecret: app.Credentials["client_secret"],
			RedirectURL:  app.CallbackURL,
			Scopes:       []string{"identify", "guilds.join"},
			Endpoint: oauth2.Endpoint{
				AuthURL:   p.base + "/oauth2/authorize",
				TokenURL:  p.base + "/api/oauth2/token",
				AuthStyle: oauth2.AuthStyleInHeader,
			},
		},
		Params: url.Values{"prompt": {"consent"}}, UserAgent: userAgent,
	}
}

// IdentifyAccount implements [integration.CustomerOAuth].
func (p *Platform) IdentifyAccount(
	ctx context.Context, _ *integration.App, reply oauthclient.Reply,
) (integration.Account, error) {
	var me user
	_, err := client{p, "Bearer " + reply.Access}.do(ctx, http.MethodGet, "/users/@me", nil, &me)
	return integration.Account{ID: me.ID, Name: me.Username, Token: reply.Token}, err
}

// InstallClient implements [integration.Installer]. The identify scope makes the
// flow a code grant, whose token response names the server.
func (p *Platform) InstallClient(app *integration.App) oauthclient.Client {
	config := p.ConsentClient(app)
	config.Scopes = []string{"bot", "identify"}
	config.Params = url.Values{"permissions": {botPermissions}}
	return config
}

// InstalledPlaces implements [integration.Installer]. It ignores the guild_id
// in the callback's URL, which can be forged.
func (*Platform) InstalledPlaces(
	_ context.Context, _ *integration.App, reply oauthclient.Reply,
) ([]integration.Place, error) {
	var added guild
	reply.Field("guild", &added)
	if added.ID == "" {
		return nil, integration.Fail(integration.MerchantMustAct, "discord_no_server",
			"Discord did not say that the bot was added to a server.",
			"Try again, and choose a server that you manage.")
	}
	return []integration.Place{{ID: added.ID, Name: added.Name, Kind: "Server"}}, nil
}
