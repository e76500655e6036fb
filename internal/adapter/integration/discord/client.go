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

// The errors that callers match with errors.Is.
var (
	errNoMember = integration.Fail(integration.CustomerMustAct, "discord_not_a_member",
		"The customer is not in the server.",
		"Connect your Discord account again.")
	errNoRole = integration.Fail(integration.MerchantMustAct, "discord_role_missing", "The role no longer exists.",
		"Choose another role in the entitlement, then retry.")
	errUserToken = errors.New("the customer's token was refused")
	errNoServer  = integration.Fail(integration.MerchantMustAct, "discord_server_missing",
		"The bot is no longer in the server.",
		"Add it again on the Connections page.")
)

// errorsByCode maps Discord's error codes, because their HTTP statuses are not documented.
var errorsByCode = map[int]error{
	10007: errNoMember, 10013: errNoMember, 10011: errNoRole, 10004: errNoServer, 50001: errNoServer,
	50025: errUserToken, 50026: errUserToken,
	50013: integration.Fail(integration.MerchantMustAct, "discord_permission_denied",
		"The bot lacks a permission, or its role is too low.",
		"In Server Settings → Roles, drag the bot’s role above the customer’s roles and give it Manage Roles, "+
			"Create Invite and Kick Members. Then retry."),
	60003: integration.Fail(integration.MerchantMustAct, "discord_two_factor_required",
		"The server requires two-factor authentication of the bot’s owner.",
		"Turn it on for the account that owns the application, then retry."),
	30019: integration.Fail(integration.MerchantMustAct, "discord_server_full", "The server is full.",
		"Ask Discord to raise its limit, then retry."),
	50028: integration.Fail(integration.MerchantMustAct, "discord_role_invalid", "This role cannot be given by a bot.",
		"Choose another role in the entitlement, then retry."),
	40007: integration.Fail(integration.CustomerMustAct, "discord_user_banned",
		"The customer’s account is banned from the server.",
		"This Discord account is banned from the server. Ask the seller to lift the ban, or use another account."),
	40002: integration.Fail(integration.CustomerMustAct, "discord_user_unverified",
		"The customer’s account is not verified.",
		"Verify your Discord account, then try again."),
	340015: integration.Fail(integration.CustomerMustAct, "discord_user_restricted",
		"Discord does not let the customer’s account join servers.",
		"Discord does not let this account join servers just now. Try again later, or use another account."),
	30001: integration.Fail(integration.CustomerMustAct, "discord_too_many_servers",
		"The customer is in as many servers as Discord allows.",
		"You are in as many servers as Discord allows. Leave one, then try again."),
}

const codeOverloaded = 130000

type client struct {
	*Platform
	authorization string
}

func (p *Platform) asBot(app *integration.App) client {
	return client{p, "Bot " + app.Credentials["bot_token"]}
}

// minorIDs matches the parts of a path that do not change its rate-limit bucket.
var minorIDs = regexp.MustCompile(`/(members|roles)/[0-9]+|\?.*`)

func (c client) do(ctx context.Context, method, path string, body, out any) (status int, err error) {
	bucket := c.authorization + method + minorIDs.ReplaceAllString(path, "/$1")
	if err := errors.Join(c.limiter.Wait(ctx, c.authorization), c.limiter.Wait(ctx, bucket)); err != nil {
		return 0, err
	}
	header := map[string]string{
		"Authorization": c.authorization, "User-Agent": userAgent, "X-Audit-Log-Reason": "Grantline",
	}
	request := integration.Request{Method: method, URL: c.base + "/api/v10" + path, Body: body, Header: header}
	response, err := integration.Call(ctx, request)
	if err != nil {
		return 0, err
	}
	if response.Header.Get("X-RateLimit-Remaining") == "0" {
		c.limiter.Pause(bucket, response.Seconds("X-RateLimit-Reset-After"))
	}
	if response.OK() {
		return response.Status, response.Decode(out)
	}

	var apiError struct {
		Code       int     `json:"code"`
		Message    string  `json:"message"`
		RetryAfter float64 `json:"retry_after"`
	}
	_ = response.Decode(&apiError)
	switch {
	case response.Status == http.StatusTooManyRequests:
		wait := time.Duration(apiError.RetryAfter * float64(time.Second))
		err = integration.Throttle("Discord", max(wait, response.Seconds("Retry-After"), time.Second))
	case response.Status >= http.StatusInternalServerError || apiError.Code == codeOverloaded:
		err = fmt.Errorf("discord answered %d", response.Status)
	case errorsByCode[apiError.Code] != nil:
		err = errorsByCode[apiError.Code]
	case response.Status == http.StatusUnauthorized:
		err = integration.Fail(integration.Broken, "discord_token_refused", "Discord refuses the bot token.",
			"Reset it in the developer portal and enter the new one.")
	case apiError.Code == 0:
		err = fmt.Errorf("discord answered %d without a code", response.Status)
	default:
		err = integration.Fail(integration.Permanent, "discord_refused",
			fmt.Sprintf("Discord refused: %s (code %d).", apiError.Message, apiError.Code),
			"Check the server and the role in the entitlement, then retry.")
	}
	return response.Status, err
}

func memberPath(guildID, userID string) string { return "/guilds/" + guildID + "/members/" + userID }

// member returns nil when Discord confirms that the user is not in the server.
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
