package discord

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// receipt is what we gave. Discord does not record who gave a role, so a role
// or a membership that was already there is simply never written here.
type receipt struct {
	Joined bool `json:"joined,omitempty"`
	// Membership is set when membership itself was sold, and so is to be taken back.
	Membership bool            `json:"membership,omitempty"`
	Roles      map[string]bool `json:"roles,omitempty"`
}

func (m *member) has(config Config) bool {
	return m != nil && (config.RoleID == "" || slices.Contains(m.Roles, config.RoleID))
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, o *integration.AccessRequest) (integration.Result, error) {
	bot, config, given := p.asBot(o.Connection), integration.DecodeConfig[Config](o.Config), integration.DecodeConfig[receipt](o.Receipt)
	result := integration.Result{Presence: domain.PresenceIn, URL: p.base + "/channels/" + o.Target}
	found, err := bot.member(ctx, o.Target, o.Account.ID)
	if err != nil {
		return result, err
	}
	if found == nil && o.Repair {
		// Someone who chose to leave is not dragged back. The role returns when they do.
		return integration.Result{Presence: domain.PresenceLapsed, URL: result.URL}, nil
	}

	given.Joined, given.Membership = given.Joined || found == nil, given.Membership || config.RoleID == ""
	needsRole := config.RoleID != "" && !found.has(config)
	if needsRole {
		if given.Roles == nil {
			given.Roles = map[string]bool{}
		}
		given.Roles[config.RoleID] = true
	}
	if err := o.Save(ctx, given); err != nil {
		return result, err
	}
	if found == nil {
		if err := p.join(ctx, o); err != nil {
			return result, err
		}
	}
	if needsRole {
		// Always a call of its own: a join ignores roles if the user got in meanwhile.
		_, err = bot.do(ctx, http.MethodPut, memberPath(o.Target, o.Account.ID)+"/roles/"+config.RoleID, nil, nil)
	}
	return result, err
}

func (p *Platform) join(ctx context.Context, o *integration.AccessRequest) error {
	for renewed := false; o.Account.Token.Access != ""; renewed = true {
		body := map[string]string{"access_token": o.Account.Token.Access}
		_, err := p.asBot(o.Connection).do(ctx, http.MethodPut, memberPath(o.Target, o.Account.ID), body, nil)
		if !errors.Is(err, errUserToken) {
			return err
		}
		if renewed {
			break
		}
		if err := o.RenewToken(ctx, p.Consent(o.Connection)); err != nil {
			return err
		}
	}
	return integration.ErrConsentNeeded
}

// Remove implements [integration.Platform].
func (p *Platform) Remove(ctx context.Context, o *integration.AccessRequest) error {
	bot, given := p.asBot(o.Connection), integration.DecodeConfig[receipt](o.Receipt)
	surplus := maps.Clone(given.Roles)
	for _, wanted := range o.Wanted {
		delete(surplus, integration.DecodeConfig[Config](wanted).RoleID)
	}
	last := len(o.Wanted) == 0
	kick := last && given.Joined && given.Membership

	var found *member
	if kick || len(surplus) > 0 {
		var err error
		if found, err = bot.member(ctx, o.Target, o.Account.ID); err != nil {
			return err
		}
	}
	var paths []string
	for id := range surplus {
		if delete(given.Roles, id); found.has(Config{RoleID: id}) {
			paths = append(paths, "/roles/"+id)
		}
	}
	if kick && found != nil {
		paths = append(paths, "")
	}
	for _, path := range paths {
		_, err := bot.do(ctx, http.MethodDelete, memberPath(o.Target, o.Account.ID)+path, nil, nil)
		if err != nil && !errors.Is(err, errNoMember) && !errors.Is(err, errNoRole) {
			return err
		}
	}
	if last {
		given = receipt{}
	}
	return o.Save(ctx, given)
}

// Verify implements [integration.Platform]. A member who has yet to accept the rules counts as in.
func (p *Platform) Verify(ctx context.Context, o *integration.AccessRequest) (domain.Presence, error) {
	found, err := p.asBot(o.Connection).member(ctx, o.Target, o.Account.ID)
	if err != nil {
		return "", err
	}
	if found.has(integration.DecodeConfig[Config](o.Config)) {
		return domain.PresenceIn, nil
	}
	return domain.PresenceOut, nil
}

const membersPerPage = 1000

// Survey implements [integration.Surveyor]. It needs the Server Members intent.
func (p *Platform) Survey(ctx context.Context, conn *integration.App, target string, calls int) (func(string, json.RawMessage) bool, error) {
	members := map[string]*member{}
	for after := "0"; calls > 0; calls-- {
		var page []*member
		path := "/guilds/" + target + "/members?limit=" + strconv.Itoa(membersPerPage) + "&after=" + after
		if _, err := p.asBot(conn).do(ctx, http.MethodGet, path, nil, &page); err != nil {
			return nil, err
		}
		for _, m := range page {
			members[m.User.ID], after = m, m.User.ID
		}
		if len(page) < membersPerPage {
			break
		}
	}
	return func(id string, config json.RawMessage) bool {
		return members[id].has(integration.DecodeConfig[Config](config))
	}, nil
}
