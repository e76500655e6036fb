package discord

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
)

const userAgent = "DiscordBot (https://github.com/grantline/grantline, 1)"

type user struct {
	ID       string `json:"id"`
	Username string `json:"username"`
}

type member struct {
	User  user     `json:"user"`
	Roles []string `json:"roles"`
}

type guild struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	MFALevel int    `json:"mfa_level"`
	Roles    []role `json:"roles"`
}

type role struct {
	ID          string `json:"id"`
	Name        string `json:"name"`
	Position    int    `json:"position"`
	Managed     bool   `json:"managed"`
	Permissions uint64 `json:"permissions,string"`
}

// The refusals that callers know by identity.
var (
	errNoMember = integration.Fail(integration.CustomerMustAct, "discord_not_a_member", "The customer is not in the server.",
		"Connect your Discord account again.")
	errNoRole = integration.Fail(integration.MerchantMustAct, "discord_role_missing", "The role no longer exists.",
		"Choose another role in the entitlement, then retry.")
	errUserToken = errors.New("the customer's token was refused")
	errNoServer  = integration.Fail(integration.MerchantMustAct, "discord_server_missing", "The bot is no longer in the server.",
		"Add it again on the Connections page.")
)

// refusals is by Discord's code, since the status that goes with each is not documented.
var refusals = map[int]error{
	10007: errNoMember, 10013: errNoMember, 10011: errNoRole, 10004: errNoServer, 50001: errNoServer,
	50025: errUserToken, 50026: errUserToken,
	50013: integration.Fail(integration.MerchantMustAct, "discord_permission_denied", "The bot lacks a permission, or its role is too low.",
		"In Server Settings → Roles, drag the bot’s role above the customer’s roles and give it Manage Roles, Create Invite and Kick Members. Then retry."),
	60003: integration.Fail(integration.MerchantMustAct, "discord_two_factor_required", "The server requires two-factor authentication of the bot’s owner.",
		"Turn it on for the account that owns the application, then retry."),
	30019: integration.Fail(integration.MerchantMustAct, "discord_server_full", "The server is full.", "Ask Discord to raise its limit, then retry."),
	50028: integration.Fail(integration.MerchantMustAct, "discord_role_invalid", "This role cannot be given by a bot.",
		"Choose another role in the entitlement, then retry."),
	40007: integration.Fail(integration.CustomerMustAct, "discord_user_banned", "The customer’s account is banned from the server.",
		"This Discord account is banned from the server. Ask the seller to lift the ban, or use another account."),
	40002: integration.Fail(integration.CustomerMustAct, "discord_user_unverified", "The customer’s account is not verified.",
		"Verify your Discord account, then try again."),
	340015: integration.Fail(integration.CustomerMustAct, "discord_user_restricted", "Discord does not let the customer’s account join servers.",
		"Discord does not let this account join servers just now. Try again later, or use another account."),
	30001: integration.Fail(integration.CustomerMustAct, "discord_too_many_servers", "The customer is in as many servers as Discord allows.",
		"You are in as many servers as Discord allows. Leave one, then try again."),
}

const codeOverloaded = 130000

type client struct {
	*Platform
	authorization string
}

func (p *Platform) asBot(conn *integration.App) client {
	return client{p, "Bot " + conn.Credentials["bot_token"]}
}

// minorIDs matches the ids that do not tell one rate-limit bucket from another.
var minorIDs = regexp.MustCompile(`/(members|roles)/[0-9]+|\?.*`)

func (c client) do(ctx context.Context, method, path string, body, out any) (status int, err error) {
	bucket := c.authorization + method + minorIDs.ReplaceAllString(path, "/$1")
	if err := errors.Join(c.pacer.Wait(ctx, c.authorization), c.pacer.Wait(ctx, bucket)); err != nil {
		return 0, err
	}
	answer, err := integration.Call(ctx, integration.Request{Method: method, URL: c.base + "/api/v10" + path, Body: body, Header: map[string]string{
		"Authorization": c.authorization, "User-Agent": userAgent, "X-Audit-Log-Reason": "Grantline",
	}})
	if err != nil {
		return 0, err
	}
	if answer.Header.Get("X-RateLimit-Remaining") == "0" {
		c.pacer.Hold(bucket, answer.Seconds("X-RateLimit-Reset-After"))
	}
	if answer.OK() {
		return answer.Status, answer.Decode(out)
	}

	var refusal struct {
		Code       int     `json:"code"`
		Message    string  `json:"message"`
		RetryAfter float64 `json:"retry_after"`
	}
	_ = answer.Decode(&refusal)
	switch {
	case answer.Status == http.StatusTooManyRequests:
		err = integration.Throttle("Discord", max(time.Duration(refusal.RetryAfter*float64(time.Second)), answer.Seconds("Retry-After"), time.Second))
	case answer.Status >= http.StatusInternalServerError || refusal.Code == codeOverloaded:
		err = fmt.Errorf("discord answered %d", answer.Status)
	case refusals[refusal.Code] != nil:
		err = refusals[refusal.Code]
	case answer.Status == http.StatusUnauthorized:
		err = integration.Fail(integration.Broken, "discord_token_refused", "Discord refuses the bot token.", "Reset it in the developer portal and enter the new one.")
	case refusal.Code == 0:
		err = fmt.Errorf("discord answered %d without a code", answer.Status)
	default:
		err = integration.Fail(integration.Permanent, "discord_refused", fmt.Sprintf("Discord refused: %s (code %d).", refusal.Message, refusal.Code),
			"Check the server and the role in the entitlement, then retry.")
	}
	return answer.Status, err
}

func memberPath(guildID, userID string) string { return "/guilds/" + guildID + "/members/" + userID }

// member returns nil for someone who is definitely not in the server.
func (c client) member(ctx context.Context, guildID, userID string) (*member, error) {
	var found member
	_, err := c.do(ctx, http.MethodGet, memberPath(guildID, userID), nil, &found)
	switch {
	case errors.Is(err, errNoMember):
		return nil, nil
	case err == nil && found.Roles == nil:
		return nil, errors.New("discord sent a member without roles")
	}
	return &found, err
}
