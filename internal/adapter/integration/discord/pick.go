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
	permitInvite = 1 << 0
	permitKick   = 1 << 1
	permitAll    = 1 << 3
	permitRoles  = 1 << 28
	// botPermissions is permitInvite, permitKick and permitRoles.
	botPermissions = "268435459"

	managedWarning  = " is managed by an integration, so no bot can give it. Choose another role."
	everyoneWarning = "Every member has @everyone, so it cannot be given or taken. Choose no role to sell membership alone."
)

// byRank puts the highest role first. Of two at one position the older is higher.
func byRank(a, b role) int {
	return cmp.Or(cmp.Compare(b.Position, a.Position), cmp.Compare(len(a.ID), len(b.ID)), cmp.Compare(a.ID, b.ID))
}

// Probe implements [integration.Prober]. A role that the server lacks passes: a program may set the real one later.
func (p *Platform) Probe(ctx context.Context, conn *integration.App, raw json.RawMessage) (problems domain.Problems, err error) {
	config := integration.DecodeConfig[Config](raw)
	if config.RoleID == "" {
		return nil, nil
	}
	var server guild
	if _, err := p.asBot(conn).do(ctx, http.MethodGet, "/guilds/"+config.GuildID, nil, &server); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(server.Roles, func(r role) bool { return r.ID == config.RoleID }); i >= 0 && server.Roles[i].Managed {
		problems.Add("role_id", "%s"+managedWarning, server.Roles[i].Name)
	}
	return problems, nil
}

// Pick implements [integration.Platform].
func (p *Platform) Pick(ctx context.Context, conn *integration.App, raw json.RawMessage) (integration.Picks, error) {
	config := integration.DecodeConfig[Config](raw)
	picks := integration.Picks{Options: map[string][]integration.Option{"guild_id": conn.PlaceOptions()}}
	if _, ok := conn.Place(config.GuildID); !ok {
		config.GuildID = conn.Places[0].ID
	}
	var server guild
	if _, err := p.asBot(conn).do(ctx, http.MethodGet, "/guilds/"+config.GuildID, nil, &server); err != nil {
		return picks, err
	}
	bot, err := p.asBot(conn).member(ctx, config.GuildID, conn.AppID)
	if err != nil || bot == nil {
		return picks, cmp.Or(err, error(errNoServer))
	}
	warn := func(text string) { picks.Warnings = append(picks.Warnings, text) }

	slices.SortFunc(server.Roles, byRank)
	var permissions uint64
	belowBot := false
	for _, r := range server.Roles {
		option, warning := integration.Option{Value: r.ID, Label: r.Name}, ""
		switch {
		case r.ID == server.ID:
			option.Label, warning = r.Name+" (cannot be given)", everyoneWarning
		case r.Managed:
			option.Label, warning = r.Name+" (cannot be given)", r.Name+managedWarning
		case !belowBot:
			option.Label = r.Name + " (above the bot)"
			warning = r.Name + " is not below the bot’s role, so deliveries will fail. In Server Settings → Roles, drag the bot’s role above it."
		case r.Permissions&permitAll != 0:
			warning = r.Name + " has the Administrator permission, so every customer could take over the server."
		}
		if picks.Options["role_id"] = append(picks.Options["role_id"], option); r.ID == config.RoleID && warning != "" {
			warn(warning)
		}
		if r.ID == server.ID || slices.Contains(bot.Roles, r.ID) {
			permissions, belowBot = permissions|r.Permissions, true
		}
	}

	if config.RoleID != "" && !slices.ContainsFunc(server.Roles, func(r role) bool { return r.ID == config.RoleID }) {
		warn("The chosen role is not in this server. Choose another.")
	}

	lacks := func(permit uint64) bool { return permissions&(permit|permitAll) == 0 }
	if lacks(permitInvite) {
		warn("The bot lacks Create Invite, so it cannot add customers who are not members yet.")
	}
	if config.RoleID != "" && lacks(permitRoles) {
		warn("The bot lacks Manage Roles, so it can neither give nor remove the role.")
	}
	if config.RoleID == "" && lacks(permitKick) {
		warn("The bot lacks Kick Members, so it cannot remove customers whose access ends.")
	}
	if server.MFALevel > 0 {
		warn("This server requires two-factor authentication, so the account that owns the bot must have it on.")
	}
	return picks, nil
}

// Names implements [integration.Namer].
func (p *Platform) Names(ctx context.Context, conn *integration.App, raw json.RawMessage) (map[string]string, error) {
	config := integration.DecodeConfig[Config](raw)
	if _, ok := conn.Place(config.GuildID); !ok || config.RoleID == "" {
		return nil, nil
	}
	var server guild
	if _, err := p.asBot(conn).do(ctx, http.MethodGet, "/guilds/"+config.GuildID, nil, &server); err != nil {
		return nil, err
	}
	name := config.RoleID + " (no longer in the server)"
	if at := slices.IndexFunc(server.Roles, func(r role) bool { return r.ID == config.RoleID }); at >= 0 {
		name = server.Roles[at].Name
	}
	return map[string]string{config.RoleID: name}, nil
}
