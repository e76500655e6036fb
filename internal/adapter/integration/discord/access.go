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

// receipt records what we gave. Discord does not record who gave a role, so we
// never list a role or a membership that the account had before.
type receipt struct {
	Joined bool `json:"joined,omitempty"`
	// Membership is set when membership itself was sold. Only then does a revoke remove the member.
	Membership bool            `json:"membership,omitempty"`
	Roles      map[string]bool `json:"roles,omitempty"`
}

func (m *member) has(config Config) bool {
	return m != nil && (config.RoleID == "" || slices.Contains(m.Roles, config.RoleID))
}

// Grant implements [integration.Platform].
func (p *Platform) Grant(ctx context.Context, req *integration.AccessRequest) (integration.Result, error) {
	bot := p.asBot(req.Connection)
	config := integration.DecodeConfig[Config](req.Config)
	saved := integration.DecodeConfig[receipt](req.Receipt)
	result := integration.Result{Presence: domain.PresenceIn, URL: p.base + "/channels/" + req.Target}
	found, err := bot.member(ctx, req.Target, req.Account.ID)
	if err != nil {
		return result, err
	}
	if found == nil && req.Repair {
		// A repair does not add back someone who chose to leave. They get the role when they rejoin.
		return integration.Result{Presence: domain.PresenceLapsed, URL: result.URL}, nil
	}

	saved.Joined = saved.Joined || found == nil
	saved.Membership = saved.Membership || config.RoleID == ""
	needsRole := config.RoleID != "" && !found.has(config)
	if needsRole {
		if saved.Roles == nil {
			saved.Roles = map[string]bool{}
		}
		saved.Roles[config.RoleID] = true
	}
	if err := req.Save(ctx, saved); err != nil {
		return result, err
	}
	if found == nil {
		if err := p.join(ctx, req); err != nil {
			return result, err
		}
	}
	if needsRole {
		// This is always a separate call, because a join ignores roles if the user is already a member.
		_, err = bot.do(ctx, http.MethodPut, memberPath(req.Target, req.Account.ID)+"/roles/"+config.RoleID, nil, nil)
	}
	return result, err
}

func (p *Platform) join(ctx context.Context, req *integration.AccessRequest) error {
	for renewed := false; req.Account.Token.Access != ""; renewed = true {
		body := map[string]string{"access_token": req.Account.Token.Access}
		_, err := p.asBot(req.Connection).do(ctx, http.MethodPut, memberPath(req.Target, req.Account.ID), body, nil)
		if !errors.Is(err, errUserToken) {
			return err
		}
		if renewed {
			break
		}
		if err := req.RenewToken(ctx, p.ConsentClient(req.Connection)); err != nil {
			return err
		}
	}
	return integration.ErrConsentNeeded
}

// Remove implements [integration.Platform].
func (p *Platform) Remove(ctx context.Context, req *integration.AccessRequest) error {
	bot := p.asBot(req.Connection)
	saved := integration.DecodeConfig[receipt](req.Receipt)
	surplus := maps.Clone(saved.Roles)
	for _, wanted := range req.Wanted {
		delete(surplus, integration.DecodeConfig[Config](wanted).RoleID)
	}
	last := len(req.Wanted) == 0
	kick := last && saved.Joined && saved.Membership

	var found *member
	if kick || len(surplus) > 0 {
		var err error
		found, err = bot.member(ctx, req.Target, req.Account.ID)
		if err != nil {
			return err
		}
	}
	var paths []string
	for id := range surplus {
		delete(saved.Roles, id)
		if found.has(Config{RoleID: id}) {
			paths = append(paths, "/roles/"+id)
		}
	}
	if kick && found != nil {
		paths = append(paths, "")
	}
	for _, path := range paths {
		_, err := bot.do(ctx, http.MethodDelete, memberPath(req.Target, req.Account.ID)+path, nil, nil)
		if err != nil && !errors.Is(err, errNoMember) && !errors.Is(err, errNoRole) {
			return err
		}
	}
	if last {
		saved = receipt{}
	}
	return req.Save(ctx, saved)
}

// Verify implements [integration.Platform]. A member who has yet to accept the rules counts as in.
func (p *Platform) Verify(ctx context.Context, req *integration.AccessRequest) (domain.Presence, error) {
	found, err := p.asBot(req.Connection).member(ctx, req.Target, req.Account.ID)
	if err != nil {
		return "", err
	}
	if found.has(integration.DecodeConfig[Config](req.Config)) {
		return domain.PresenceIn, nil
	}
	return domain.PresenceOut, nil
}

const membersPerPage = 1000

// ListMembers implements [integration.MemberLister]. It needs the Server Members intent.
func (p *Platform) ListMembers(
	ctx context.Context, app *integration.App, target string, calls int,
) (integration.HasAccess, error) {
	members := map[string]*member{}
	for after := "0"; calls > 0; calls-- {
		var page []*member
		path := "/guilds/" + target + "/members?limit=" + strconv.Itoa(membersPerPage) + "&after=" + after
		if _, err := p.asBot(app).do(ctx, http.MethodGet, path, nil, &page); err != nil {
			return nil, err
		}
		for _, m := range page {
			members[m.User.ID] = m
			after = m.User.ID
		}
		if len(page) < membersPerPage {
			break
		}
	}
	return func(id string, config json.RawMessage) bool {
		return members[id].has(integration.DecodeConfig[Config](config))
	}, nil
}
