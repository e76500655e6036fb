package discord

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

const (
	permissionInvite = 1 << 0
	permissionKick   = 1 << 1
	permissionAdmin  = 1 << 3
	permissionRoles  = 1 << 28
	// botPermissions is permissionInvite, permissionKick and permissionRoles together.
	botPermissions = "268435459"

	managedWarning  = " is managed by an integration, so no bot can give it. Choose another role."
	everyoneWarning = "Every member has @everyone, so it cannot be given or taken. " +
		"Choose no role to sell membership alone."
)

// byRank sorts the highest role first. When two roles share a position, the older one is higher.
func byRank(a, b role) int {
	return cmp.Or(cmp.Compare(b.Position, a.Position), cmp.Compare(len(a.ID), len(b.ID)), cmp.Compare(a.ID, b.ID))
}

// ValidateConfig implements [integration.ConfigValidator]. It accepts a role that
// the server does not have, because an API client may set the real one later.
func (p *Platform) ValidateConfig(
	ctx context.Context, app *integration.App, raw json.RawMessage,
) (problems domain.Problems, err error) {
	config := integration.DecodeConfig[Config](raw)
	if config.RoleID == "" {
		return nil, nil
	}
	var server guild
	if _, err := p.asBot(app).do(ctx, http.MethodGet, "/guilds/"+config.GuildID, nil, &server); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(server.Roles, func(r role) bool { return r.ID == config.RoleID })
	if i >= 0 && server.Roles[i].Managed {
		problems.Add("role_id", "%s"+managedWarning, server.Roles[i].Name)
	}
	return problems, nil
}

// Pick implements [integration.Platform].
func (p *Platform) Pick(ctx context.Context, app *integration.App, raw json.RawMessage) (integration.FormOptions, error) {
	config := integration.DecodeConfig[Config](raw)
	picks := integration.FormOptions{Options: map[string][]integration.Option{"guild_id": app.PlaceOptions()}}
	if _, ok := app.Place(config.GuildID); !ok {
		config.GuildID = app.Places[0].ID
	}
	var server guild
	if _, err := p.asBot(app).do(ctx, http.MethodGet, "/guilds/"+config.GuildID, nil, &server); err != nil {
		return picks, err
	}
	bot, err := p.asBot(app).member(ctx, config.GuildID, app.AppID)
	if err != nil {
		return picks, err
	}
	if bot == nil {
		return picks, errNoServer
	}
	warn := func(text string) { picks.Warnings = append(picks.Warnings, text) }

	slices.SortFunc(server.Roles, byRank)
	var permissions uint64
	belowBot := false
	for _, r := range server.Roles {
		option := integration.Option{Value: r.ID, Label: r.Name}
		warning := ""
		switch {
		case r.ID == server.ID:
			option.Label = r.Name + " (cannot be given)"
			warning = everyoneWarning
		case r.Managed:
			option.Label = r.Name + " (cannot be given)"
			warning = r.Name + managedWarning
		case !belowBot:
			option.Label = r.Name + " (above the bot)"
			warning = r.Name + " is not below the bot’s role, so deliveries will fail. " +
				"In Server Settings → Roles, drag the bot’s role above it."
		case r.Permissions&permissionAdmin != 0:
			warning = r.Name + " has the Administrator permission, so every customer could take over the server."
		}
		picks.Options["role_id"] = append(picks.Options["role_id"], option)
		if r.ID == config.RoleID && warning != "" {
			warn(warning)
		}
		if r.ID == server.ID || slices.Contains(bot.Roles, r.ID) {
			permissions |= r.Permissions
			belowBot = true
		}
	}

	if config.RoleID != "" && !slices.ContainsFunc(server.Roles, func(r role) bool { return r.ID == config.RoleID }) {
		warn("The chosen role is not in this server. Choose another.")
	}

	lacks := func(permission uint64) bool { return permissions&(permission|permissionAdmin) == 0 }
	if lacks(permissionInvite) {
		warn("The bot lacks Create Invite, so it cannot add customers who are not members yet.")
	}
	if config.RoleID != "" && lacks(permissionRoles) {
		warn("The bot lacks Manage Roles, so it can neither give nor remove the role.")
	}
	if config.RoleID == "" && lacks(permissionKick) {
		warn("The bot lacks Kick Members, so it cannot remove customers whose access ends.")
	}
	if server.MFALevel > 0 {
		warn("This server requires two-factor authentication, so the account that owns the bot must have it on.")
	}
	return picks, nil
}

// ResolveNames implements [integration.NameResolver].
func (p *Platform) ResolveNames(
	ctx context.Context, app *integration.App, raw json.RawMessage,
) (map[string]string, error) {
	config := integration.DecodeConfig[Config](raw)
	if _, ok := app.Place(config.GuildID); !ok || config.RoleID == "" {
		return nil, nil
	}
	var server guild
	if _, err := p.asBot(app).do(ctx, http.MethodGet, "/guilds/"+config.GuildID, nil, &server); err != nil {
		return nil, err
	}
	name := config.RoleID + " (no longer in the server)"
	if at := slices.IndexFunc(server.Roles, func(r role) bool { return r.ID == config.RoleID }); at >= 0 {
		name = server.Roles[at].Name
	}
	return map[string]string{config.RoleID: name}, nil
}
