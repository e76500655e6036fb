package sim

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The ids in the simulated Discord server.
const (
	DiscordGuild = "900000000000000001"
	// RolePatron and RoleVIP are below the bot's role, and RoleModerator above it.
	RolePatron    = "900000000000000002"
	RoleVIP       = "900000000000000003"
	RoleBot       = "900000000000000004"
	RoleModerator = "900000000000000005"

	discordBot = "sample-bot"
)

// DiscordRole is a role of the server.
type DiscordRole struct {
	Name        string
	Position    int
	Permissions uint64
}

// Discord is one application and one server.
type Discord struct {
	Edge
	App
	BotToken string
	Roles    map[string]*DiscordRole
	// Members holds each member's roles, by name.
	Members map[string][]string
	Banned  map[string]bool
	// MembersIntent allows listing the members.
	MembersIntent bool
	// BucketSize is how many calls each route takes in a second.
	BucketSize int

	buckets map[string]*bucket
}

type bucket struct {
	used  int
	reset time.Time
}

func discordID(who string) string {
	return strconv.Itoa(800000000000000000 + slices.Index(append([]string{discordBot}, people...), who))
}

// NewDiscord starts one. The bot is not in the server until the seller adds it.
func NewDiscord() *Discord {
	d := &Discord{
		App: newApp("700000000000000001"), BotToken: newSecret(), MembersIntent: true, BucketSize: 50,
		Roles: map[string]*DiscordRole{
			DiscordGuild:  {Name: "@everyone"},
			RolePatron:    {Name: "Patron", Position: 1},
			RoleVIP:       {Name: "VIP", Position: 2},
			RoleBot:       {Name: "Sample App", Position: 3},
			RoleModerator: {Name: "Moderator", Position: 4},
		},
		Members: map[string][]string{Seller: {RoleModerator}}, Banned: map[string]bool{}, buckets: map[string]*bucket{},
	}
	d.start(func(w http.ResponseWriter) {
		w.Header().Set("Retry-After", "1")
		respond(w, http.StatusTooManyRequests, discordThrottle(0.4))
	})
	d.serveConsent(&d.Edge, "/oauth2/authorize", "Discord")
	d.api("POST /api/oauth2/token", d.token)
	d.api("GET /api/v10/users/@me", func(r request) (int, any) {
		if c := d.bearer(r); c != nil {
			return http.StatusOK, with(discordUser(c.who), JSON{"mfa_enabled": false, "locale": "en-GB"})
		}
		return discordError(http.StatusUnauthorized, 0, "401: Unauthorized")
	})
	d.route("GET /applications/@me", func(request, string) (int, any) { return http.StatusOK, d.application() })
	d.route("GET /guilds/{guild_id}", func(request, string) (int, any) { return http.StatusOK, d.guild() })
	d.route("GET /guilds/{guild_id}/members", d.list)
	const member = " /guilds/{guild_id}/members/{user_id}"
	d.route("GET"+member, d.ofMember(func(_ request, who string) (int, any) { return http.StatusOK, d.member(who) }))
	d.route("PUT"+member, d.join)
	d.route("DELETE"+member, d.ofMember(d.kick))
	d.route("PUT"+member+"/roles/{role_id}", d.ofMember(d.changeRole))
	d.route("DELETE"+member+"/roles/{role_id}", d.ofMember(d.changeRole))
	return d
}

// Credentials is what the merchant enters.
func (d *Discord) Credentials() map[string]string {
	return map[string]string{"client_id": d.ClientID, "client_secret": d.ClientSecret, "bot_token": d.BotToken}
}

// Standing is "out", or "in" followed by the names of the member's roles.
func (d *Discord) Standing(who string) (standing string) {
	d.Do(func() {
		roles, in := d.Members[who]
		standing = "out"
		if in {
			standing = "in"
		}
		for _, id := range slices.Sorted(slices.Values(roles)) {
			standing += " " + d.Roles[id].Name
		}
	})
	return standing
}

func discordError(status, code int, message string) (int, any) {
	return status, JSON{"code": code, "message": message}
}

func discordThrottle(seconds float64) JSON {
	return JSON{"code": 0, "message": "You are being rate limited.", "retry_after": seconds, "global": false}
}

func (d *Discord) token(r request) (int, any) {
	tokens, c, refusal := d.redeem(r, r.PostFormValue)
	switch {
	case refusal == "invalid_client":
		return http.StatusUnauthorized, JSON{"error": refusal}
	case refusal != "":
		return http.StatusBadRequest, JSON{"error": refusal}
	case strings.Contains(c.query.Get("scope"), "bot") && c.who == Seller:
		d.Members[discordBot] = []string{RoleBot}
		d.Roles[RoleBot].Permissions, _ = strconv.ParseUint(c.query.Get("permissions"), 10, 64)
		tokens["guild"] = d.guild()
	}
	return http.StatusOK, with(tokens, JSON{"expires_in": 604800, "scope": c.query.Get("scope")})
}

type discordHandler func(r request, who string) (int, any)

func (d *Discord) route(pattern string, handle discordHandler) {
	d.api(strings.Replace(pattern, " ", " /api/v10", 1), func(r request) (int, any) {
		b := d.buckets[pattern]
		if b == nil || time.Now().After(b.reset) {
			b = &bucket{reset: time.Now().Add(time.Second)}
			d.buckets[pattern] = b
		}
		b.used++
		r.header.Set("X-RateLimit-Limit", strconv.Itoa(d.BucketSize))
		r.header.Set("X-RateLimit-Remaining", strconv.Itoa(max(d.BucketSize-b.used, 0)))
		r.header.Set("X-RateLimit-Reset-After", fmt.Sprintf("%.3f", time.Until(b.reset).Seconds()+0.001))
		guild := r.PathValue("guild_id")
		switch {
		case !strings.HasPrefix(r.UserAgent(), "DiscordBot ("):
			return discordError(http.StatusForbidden, 40333, "Cloudflare is blocking your request")
		case r.Header.Get("Authorization") != "Bot "+d.BotToken:
			return discordError(http.StatusUnauthorized, 0, "401: Unauthorized")
		case b.used > d.BucketSize:
			return http.StatusTooManyRequests, discordThrottle(time.Until(b.reset).Seconds())
		case guild != "" && (guild != DiscordGuild || d.Members[discordBot] == nil):
			if d.Contrary {
				return discordError(http.StatusForbidden, 50001, "Missing Access")
			}
			return discordError(http.StatusNotFound, 10004, "Unknown Guild")
		}
		for _, who := range append([]string{discordBot}, people...) {
			if discordID(who) == r.PathValue("user_id") {
				return handle(r, who)
			}
		}
		return handle(r, "")
	})
}

func (d *Discord) ofMember(handle discordHandler) discordHandler {
	return func(r request, who string) (int, any) {
		if _, in := d.Members[who]; in {
			return handle(r, who)
		}
		if d.Contrary {
			return discordError(http.StatusBadRequest, 10007, "Unknown Member")
		}
		return discordError(http.StatusNotFound, 10007, "Unknown Member")
	}
}

// botMay reports whether the bot has a permission, and is higher than all the roles.
func (d *Discord) botMay(permission uint64, roles ...string) bool {
	bot := d.Roles[RoleBot]
	isTooHigh := func(id string) bool { return d.Roles[id].Position >= bot.Position }
	return bot.Permissions&(permission|8) != 0 && !slices.ContainsFunc(roles, isTooHigh)
}

func (d *Discord) join(r request, who string) (int, any) {
	c := d.access[r.text("access_token")]
	_, in := d.Members[who]
	switch {
	case c == nil || c.who != who:
		return discordError(http.StatusForbidden, 50025, "Invalid OAuth2 access token")
	case !strings.Contains(c.query.Get("scope"), "guilds.join"):
		return discordError(http.StatusForbidden, 50026, "Missing required OAuth2 scope")
	case !d.botMay(1):
		return discordError(http.StatusForbidden, 50013, "Missing Permissions")
	case d.Banned[who]:
		return discordError(http.StatusForbidden, 40007, "The user is banned from this guild.")
	case in:
		return http.StatusNoContent, nil
	}
	d.Members[who] = []string{}
	return http.StatusCreated, d.member(who)
}

func (d *Discord) kick(_ request, who string) (int, any) {
	if !d.botMay(2, d.Members[who]...) {
		return discordError(http.StatusForbidden, 50013, "Missing Permissions")
	}
	delete(d.Members, who)
	return http.StatusNoContent, nil
}

func (d *Discord) changeRole(r request, who string) (int, any) {
	id := r.PathValue("role_id")
	adding := r.Method == http.MethodPut
	switch {
	case d.Roles[id] == nil || id == DiscordGuild:
		return discordError(http.StatusNotFound, 10011, "Unknown Role")
	case !d.botMay(1<<28, id):
		return discordError(http.StatusForbidden, 50013, "Missing Permissions")
	case d.Contrary && slices.Contains(d.Members[who], id) == adding:
		return discordError(http.StatusBadRequest, 50035, "Invalid Form Body")
	}
	d.Members[who] = slices.DeleteFunc(d.Members[who], func(held string) bool { return held == id })
	if adding {
		d.Members[who] = append(d.Members[who], id)
	}
	return http.StatusNoContent, nil
}

func (d *Discord) list(r request, _ string) (int, any) {
	if !d.MembersIntent {
		return discordError(http.StatusForbidden, 50001, "Missing Access")
	}
	members := []JSON{}
	for _, who := range append([]string{discordBot}, people...) {
		_, in := d.Members[who]
		if in && discordID(who) > r.URL.Query().Get("after") && len(members) < r.number("limit", 1, 1000) {
			members = append(members, d.member(who))
		}
	}
	return http.StatusOK, members
}

// with adds fields to an object.
func with(object, more JSON) JSON {
	maps.Copy(object, more)
	return object
}

// fieldsOf returns an object in which each of the space-separated names has the same value.
func fieldsOf(value any, names string) JSON {
	object := JSON{}
	for name := range strings.FieldsSeq(names) {
		object[name] = value
	}
	return object
}

func discordUser(who string) JSON {
	return with(fieldsOf(nil, "avatar global_name primary_guild"), JSON{
		"id": discordID(who), "username": who, "discriminator": "0", "public_flags": 0, "flags": 0,
	})
}

func (d *Discord) member(who string) JSON {
	return with(fieldsOf(nil, "avatar banner communication_disabled_until nick premium_since"), JSON{
		"user": discordUser(who), "roles": append([]string{}, d.Members[who]...), "joined_at": "2026-01-01T00:00:00Z",
		"flags": 0, "pending": d.Contrary, "mute": false, "deaf": false,
	})
}

func (d *Discord) guild() JSON {
	roles := []JSON{}
	for id, role := range d.Roles {
		roles = append(roles, JSON{
			"id":            id,
			"name":          role.Name,
			"position":      role.Position,
			"permissions":   strconv.FormatUint(role.Permissions, 10),
			"managed":       id == RoleBot,
			"color":         0,
			"colors":        with(fieldsOf(nil, "secondary_color tertiary_color"), JSON{"primary_color": 0}),
			"hoist":         false,
			"mentionable":   false,
			"icon":          nil,
			"unicode_emoji": nil,
			"flags":         0,
		})
	}
	guild := fieldsOf(nil, `icon description home_header splash discovery_splash banner application_id afk_channel_id
		system_channel_id widget_channel_id max_presences vanity_url_code rules_channel_id safety_alerts_channel_id
		public_updates_channel_id incidents_data`)
	with(guild, fieldsOf(0, `system_channel_flags verification_level default_message_notifications mfa_level
		explicit_content_filter max_stage_video_channel_users max_video_channel_users premium_tier
		premium_subscription_count nsfw_level`))
	with(guild, fieldsOf(false, "widget_enabled premium_progress_bar_enabled nsfw"))
	with(guild, fieldsOf([]any{}, "features emojis stickers"))
	return with(guild, JSON{
		"id":               DiscordGuild,
		"name":             "Sample Community",
		"owner_id":         discordID(Seller),
		"roles":            roles,
		"region":           "deprecated",
		"afk_timeout":      300,
		"max_members":      500000,
		"preferred_locale": "en-GB",
	})
}

func (d *Discord) application() JSON {
	app := fieldsOf(nil, "icon type interactions_endpoint_url role_connections_verification_url team")
	with(app, fieldsOf(0, `flags approximate_guild_count approximate_user_install_count
		approximate_user_authorization_count explicit_content_filter`))
	with(app, fieldsOf([]any{}, "redirect_uris eligible_oauth2_scopes"))
	if d.MembersIntent {
		const gatewayGuildMembersLimited = 1 << 15
		app["flags"] = gatewayGuildMembersLimited
	}
	return with(app, JSON{
		"id": d.ClientID, "name": "Sample App", "description": "", "verify_key": "sample", "flags_new": "0",
		"owner": discordUser(Seller), "bot": discordUser(discordBot),
	})
}
