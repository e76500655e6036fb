// Package telegram delivers membership of a group or channel, through a link that
// sends a join request. The bot approves one account and declines the rest. A link
// with a member limit would not work: it can be used again once the member leaves.
package telegram

import (
	"context"
	"encoding/json"
	"regexp"
	"strconv"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// BaseURL is the setting that says where Telegram is.
var BaseURL = setting.BaseURL("telegram", "Telegram", "https://api.telegram.org")

// Config is the settings of a Telegram entitlement.
type Config struct {
	ChatID string `json:"chat_id" need:"true" doc:"A string, often negative."`
	integration.Drift
}

// Platform is the telegram type.
type Platform struct {
	base    string
	limiter integration.RateLimiter
}

// New returns the adapter for the Bot API at base.
func New(base string, now domain.Clock) *Platform {
	// Telegram publishes no limit for these methods, so we stay under the one for messages.
	return &Platform{base: base, limiter: integration.RateLimiter{PerSecond: 20, Burst: 30, Now: now}}
}

// Configure implements [integration.Integration].
func (*Platform) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.ChatID = strings.TrimSpace(c.ChatID)
		p.Required("chat_id", c.ChatID, domain.MaxName)
		if _, err := strconv.ParseInt(c.ChatID, 10, 64); err != nil {
			p.Add("chat_id", "Use the chat’s id, such as -1001234567890.")
		}
		c.Check(p)
	})
}

// Handover implements [integration.Integration].
func (*Platform) Handover(json.RawMessage) domain.Handover { return domain.HandoverByPlatform }

// Target implements [integration.Platform].
func (*Platform) Target(app *integration.App, raw json.RawMessage) (target string, problems domain.Problems) {
	place, ok := placeOf(app, integration.DecodeConfig[Config](raw).ChatID)
	if !ok {
		problems.Add("chat_id", "This chat is not connected. Add it on the Connections page.")
	}
	return place.ID, problems
}

// placeOf finds a chat by its id, or by the one that it had before it became a supergroup.
func placeOf(app *integration.App, id string) (integration.Place, bool) {
	for _, place := range app.Places {
		if id != "" && (place.ID == id || place.Ref == id) {
			return place, true
		}
	}
	return integration.Place{}, false
}

// Describe implements [integration.Integration].
func (*Platform) Describe() integration.Description { return description }

const howToJoin = "Open the link and ask to join, and you are let in at once. " +
	"It admits one account, so keep it to yourself."

var description = integration.Description{
	Type:    domain.TypeTelegram,
	Label:   "Telegram",
	Summary: "A place in your private Telegram group or channel.",
	OnRevoke: "The link stops working and the customer is removed from the chat, " +
		"free to come back if they buy again. Someone who was there before stays.",
	Icon:   "send",
	Config: Config{},
	Fields: []integration.Field{{Name: "chat_id", Label: "Chat", Required: true}, integration.DriftField},
	Wording: integration.Wording{
		Open: "Open in Telegram", Linked: howToJoin, Invited: howToJoin, In: "You are in the chat.",
		Lapsed: "A moderator has banned this account from the chat. Ask the seller about it.",
	},
}

// Guide implements [integration.Platform].
func (*Platform) Guide(app *integration.App) integration.Guide {
	return integration.Guide{
		Create: []integration.Step{{
			Text: "Send /newbot to BotFather and copy the token. " +
				"Use this bot for nothing else: only one program can read a bot’s updates.",
			LinkLabel: "Open BotFather", Link: "https://t.me/BotFather",
		}},
		Credentials: []integration.Credential{{Name: "bot_token", Label: "Bot token", Secret: true}},
		Places:      "chats",
		Add: []integration.Step{
			{
				Text: "Make the bot an administrator of your group or channel, " +
					"with the rights to invite and to ban users.",
				CopyLabel: "Bot",
				Copy:      "@" + app.AppName,
			},
			{
				Text: "As an administrator, post this in the chat. " +
					"It proves that the chat is yours, and the chat then appears here.",
				CopyLabel: "Message", Copy: "/connect@" + app.AppName + " " + app.ProofCode,
			},
		},
	}
}

var tokenForm = regexp.MustCompile(`^[0-9]+:[\w-]+$`)

// Check implements [integration.Platform].
func (p *Platform) Check(ctx context.Context, app *integration.App) error {
	if !tokenForm.MatchString(app.Credentials["bot_token"]) {
		return errToken
	}
	var me user
	var webhook struct {
		URL string `json:"url"`
	}
	b := bot{p, app}
	if err := b.call(ctx, "getMe", params{}, &me); err != nil {
		return err
	}
	if err := b.call(ctx, "getWebhookInfo", params{}, &webhook); err != nil {
		return err
	}
	if webhook.URL != "" {
		return errWebhook
	}
	app.AppID = me.ID.String()
	app.AppName = me.Username
	return nil
}

// Pick implements [integration.Platform].
func (p *Platform) Pick(ctx context.Context, app *integration.App, raw json.RawMessage) (integration.FormOptions, error) {
	picks := integration.FormOptions{Options: map[string][]integration.Option{"chat_id": app.PlaceOptions()}}
	place, ok := placeOf(app, integration.DecodeConfig[Config](raw).ChatID)
	if !ok {
		place = app.Places[0]
	}
	var found chat
	b := bot{p, app}
	if err := b.call(ctx, "getChat", params{ChatID: json.Number(place.ID)}, &found); err != nil {
		return picks, err
	}
	me, err := b.member(ctx, place.ID, app.AppID)
	if err != nil {
		return picks, err
	}
	if !me.CanInvite {
		picks.Warnings = append(picks.Warnings,
			"The bot is not an administrator with the right to invite users, so deliveries will fail.")
	}
	if !me.CanRestrict {
		picks.Warnings = append(picks.Warnings,
			"The bot lacks the right to ban users, so it cannot remove customers whose access ends.")
	}
	if found.Username != "" {
		picks.Warnings = append(picks.Warnings, "This chat is public, so anyone can find it without paying.")
	}
	return picks, nil
}
