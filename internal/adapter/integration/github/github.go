// Package github delivers access to a repository, or membership of an
// organisation, through a GitHub App.
package github

import (
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// BaseURL is the setting that says where GitHub is.
var BaseURL = setting.BaseURL("github", "GitHub", "https://github.com")

// Config is the settings of a GitHub entitlement.
type Config struct {
	// TargetID is owner/repository, or an organisation.
	TargetID   string `json:"target_id" need:"true" doc:"The repository, as owner/name, or an organisation."`
	Permission string `json:"permission" need:"true" enum:"pull,triage,push,maintain,admin"`
	integration.Drift
}

// levels is the permissions, lowest first.
var levels = []string{"pull", "triage", "push", "maintain", "admin"}

// rank returns a permission's index in levels, under any of GitHub's names for
// it. It is -1 for no permission and for a custom role.
func rank(permission string) int {
	return slices.Index(levels, strings.NewReplacer("read", "pull", "write", "push").Replace(permission))
}

// The kinds of place. A place's Ref is its installation.
const (
	kindRepository   = "Repository"
	kindPersonal     = "Personal repository"
	kindOrganisation = "Organisation"
)

// Platform is the github type.
type Platform struct {
	web, api string
	limiter  integration.RateLimiter
	tokens   tokenCache
}

// New returns the adapter for the GitHub whose website is at base.
func New(base string, now domain.Clock) *Platform {
	api := base + "/api/v3" // GitHub Enterprise Server
	parsed, err := url.Parse(base)
	if err == nil && (parsed.Host == "github.com" || strings.HasSuffix(parsed.Host, ".ghe.com")) {
		api = "https://api." + parsed.Host
	}
	// The secondary limit is 900 points a minute, and a write costs five.
	return &Platform{web: base, api: api, limiter: integration.RateLimiter{PerSecond: 4, Burst: 100, Now: now}}
}

var targetName = regexp.MustCompile(`^[\w-]{1,100}(/[\w.-]{1,100})?$`)

// Configure implements [integration.Integration].
func (*Platform) Configure(raw json.RawMessage) (json.RawMessage, domain.Problems) {
	return integration.Configure(raw, func(c *Config, p *domain.Problems) {
		c.TargetID = strings.TrimSpace(c.TargetID)
		p.Required("target_id", c.TargetID, domain.MaxName)
		if !targetName.MatchString(c.TargetID) {
			p.Add("target_id", "Use owner/repository, or the name of an organisation.")
		}
		if c.Permission == "" {
			c.Permission = levels[0]
		}
		if !slices.Contains(levels, c.Permission) {
			p.Add("permission", "Use one of: %s.", strings.Join(levels, ", "))
		}
		c.Check(p)
	})
}

// Handover implements [integration.Integration].
func (*Platform) Handover(json.RawMessage) domain.Handover { return domain.HandoverByPlatform }

// Target implements [integration.Platform]. The target is the numeric id, which a rename does not change.
func (*Platform) Target(app *integration.App, raw json.RawMessage) (target string, problems domain.Problems) {
	place, ok := placeNamed(app, integration.DecodeConfig[Config](raw).TargetID)
	if !ok {
		problems.Add("target_id",
			"This repository or organisation is not connected. Add it on the Connections page, as one of its admins.")
	}
	return place.ID, problems
}

func placeNamed(app *integration.App, name string) (integration.Place, bool) {
	for _, place := range app.Places {
		if strings.EqualFold(place.Name, name) {
			return place, true
		}
	}
	return integration.Place{}, false
}

// Describe implements [integration.Integration].
func (*Platform) Describe() integration.Description { return description }

var description = integration.Description{
	Type:    domain.TypeGitHub,
	Label:   "GitHub",
	Summary: "Access to a private repository, or membership of your organisation.",
	OnRevoke: "The collaborator or member is removed and any open invitation cancelled. " +
		"GitHub deletes their private fork, but clones stay with them, " +
		"as does access that they had before or have through a team.",
	Icon:   "git-branch",
	Config: Config{},
	Fields: []integration.Field{
		{Name: "target_id", Label: "Repository or organisation", Required: true},
		{
			Name: "permission", Label: "Permission", Kind: integration.FieldSelect,
			Hint: "For a repository. An organisation is joined as a member.",
			Options: []integration.Option{
				{Value: "pull", Label: "Read (pull)"},
				{Value: "triage", Label: "Triage"},
				{Value: "push", Label: "Write (push)"},
				{Value: "maintain", Label: "Maintain"},
				{Value: "admin", Label: "Admin"},
			},
		},
		integration.DriftField,
	},
	Wording: integration.Wording{
		Accept: "Connect your GitHub account, and you will be invited.",
		Open:   "Open on GitHub",
		In:     "Your GitHub account has access.",
		Invited: "GitHub has invited you. If you have not accepted yet, do so within 7 days. " +
			"The organisation may require two-factor authentication.",
		Lapsed: "Your invitation lapsed before it was accepted.",
		Renew:  "Send a new invitation",
	},
}
