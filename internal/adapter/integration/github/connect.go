package github

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"golang.org/x/oauth2"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/infra/oauthclient"
)

type account struct {
	ID    json.Number `json:"id"`
	Login string      `json:"login"`
	Type  string      `json:"type"`
	// RoleName is set in a list of collaborators.
	RoleName string `json:"role_name"`
}

type repository struct {
	ID          json.Number `json:"id"`
	FullName    string      `json:"full_name"`
	Private     bool        `json:"private"`
	Owner       account     `json:"owner"`
	Permissions struct {
		Admin bool `json:"admin"`
	} `json:"permissions"`
}

type membership struct {
	State string `json:"state"`
	Role  string `json:"role"`
}

type installation struct {
	ID          json.Number       `json:"id"`
	Account     account           `json:"account"`
	Permissions map[string]string `json:"permissions"`
}

// Guide implements [integration.Platform].
func (p *Platform) Guide(conn *integration.App) integration.Guide {
	preset := url.Values{
		"url": {conn.PageURL}, "callback_urls[]": {conn.CallbackURL}, "setup_url": {conn.PageURL}, "public": {"true"},
		"webhook_active": {"false"}, "administration": {"write"}, "members": {"write"},
	}
	return integration.Guide{
		Create: []integration.Step{
			{
				Text:      "Create a GitHub App. This link fills in the settings below. Leave it installable by any account, or customers cannot authorise it.",
				LinkLabel: "Create the App", Link: p.web + "/settings/apps/new?" + preset.Encode(),
			},
			{Text: "Check its callback URL, and that the webhook is off.", CopyLabel: "Callback URL", Copy: conn.CallbackURL},
			{Text: "Check its permissions.", CopyLabel: "Permissions", Copy: "Administration: write, Metadata: read, Organization members: write"},
			{Text: "On the App’s page, generate a client secret and a private key."},
		},
		Credentials: []integration.Credential{
			{Name: "client_id", Label: "Client id"},
			{Name: "client_secret", Label: "Client secret", Secret: true},
			{Name: "private_key", Label: "Private key", Hint: "The whole content of the .pem file.", Secret: true, Long: true},
		},
		Places: "repositories and organisations",
		Add: []integration.Step{
			{Text: "Install the App on the repositories that you sell.", LinkLabel: "Install the App", Link: p.web + "/apps/" + url.PathEscape(conn.AppName) + "/installations/new"},
			{Text: "Then sign in with GitHub. Only repositories where you are an admin, and organisations that you own, are connected."},
		},
		Install: "Sign in with GitHub",
	}
}

// Check implements [integration.Platform].
func (p *Platform) Check(ctx context.Context, conn *integration.App) error {
	var app struct {
		ID   json.Number `json:"id"`
		Slug string      `json:"slug"`
	}
	if _, err := p.asApp(conn).do(ctx, http.MethodGet, "/app", nil, &app); errors.Is(err, errNotFound) {
		return errRefused
	} else if err != nil {
		return err
	}
	conn.AppID, conn.AppName = app.ID.String(), app.Slug
	return integration.TokenFailure(p.Consent(conn).CheckSecret(ctx), nil)
}

// Consent implements [integration.Consenter].
func (p *Platform) Consent(conn *integration.App) oauthclient.Client {
	return oauthclient.Client{
		Config: oauth2.Config{
			ClientID: conn.Credentials["client_id"], ClientSecret: conn.Credentials["client_secret"], RedirectURL: conn.CallbackURL,
			Endpoint: oauth2.Endpoint{
				AuthURL: p.web + "/login/oauth/authorize", TokenURL: p.web + "/login/oauth/access_token", AuthStyle: oauth2.AuthStyleInParams,
			},
		},
		Params: url.Values{"prompt": {"select_account"}}, PKCE: true,
	}
}

// Identify implements [integration.Consenter]. The id is all that later calls need, so the token is not kept.
func (p *Platform) Identify(ctx context.Context, _ *integration.App, reply oauthclient.Reply) (integration.Account, error) {
	var me account
	_, err := p.asUser(reply.Access).do(ctx, http.MethodGet, "/user", nil, &me)
	return integration.Account{ID: me.ID.String(), Name: me.Login}, err
}

// Install implements [integration.Installer].
func (p *Platform) Install(conn *integration.App) oauthclient.Client { return p.Consent(conn) }

// Installed implements [integration.Installer]. An installation id can be forged,
// and even a paying customer can list the installation, so it demands admin
// rights on each repository and ownership of each organisation.
func (p *Platform) Installed(ctx context.Context, conn *integration.App, reply oauthclient.Reply) ([]integration.Place, error) {
	user := p.asUser(reply.Access)
	var installations []installation
	err := eachPage(ctx, user, "/user/installations", func(page struct{ Installations []installation }) bool {
		installations = append(installations, page.Installations...)
		return true
	})
	if err != nil {
		return nil, err
	}
	var places []integration.Place
	add := func(place integration.Place) {
		// Entitlements name a place as it was first called.
		if known, ok := conn.Place(place.ID); ok {
			place.Name = known.Name
		}
		places = append(places, place)
	}
	for _, in := range installations {
		kind := kindPersonal
		if in.Account.Type == "Organization" {
			kind = kindRepository
			var mine membership
			_, err := user.do(ctx, http.MethodGet, "/user/memberships/orgs/"+in.Account.Login, nil, &mine)
			if unlessGone(err) != nil && !errors.Is(err, errDenied) {
				return nil, err
			}
			if mine.Role == "admin" && mine.State == "active" {
				add(integration.Place{ID: "org:" + in.Account.ID.String(), Name: in.Account.Login, Kind: kindOrganisation, Ref: in.ID.String()})
			}
		}
		err := eachPage(ctx, user, "/user/installations/"+in.ID.String()+"/repositories", func(page struct{ Repositories []repository }) bool {
			for _, repo := range page.Repositories {
				if repo.Permissions.Admin {
					add(integration.Place{ID: repo.ID.String(), Name: repo.FullName, Kind: kind, Ref: in.ID.String()})
				}
			}
			return true
		})
		if err != nil {
			return nil, err
		}
	}
	if len(places) == 0 {
		return nil, integration.Fail(integration.MerchantMustAct, "github_nothing_installed", "The App is not installed on any repository where you are an admin.",
			"Install it first, then sign in again.")
	}
	return places, nil
}

// Pick implements [integration.Platform].
func (p *Platform) Pick(ctx context.Context, conn *integration.App, raw json.RawMessage) (integration.Picks, error) {
	config := integration.DecodeConfig[Config](raw)
	picks := integration.Picks{Options: map[string][]integration.Option{}}
	for _, place := range conn.Places {
		option := integration.Option{Value: place.Name, Label: place.Name}
		if place.Kind == kindOrganisation {
			option.Label += " (the organisation)"
		}
		picks.Options["target_id"] = append(picks.Options["target_id"], option)
	}
	place, ok := placeNamed(conn, config.TargetID)
	if !ok {
		place = conn.Places[0]
	}
	at, err := p.reach(ctx, conn, place.ID)
	if err != nil {
		return picks, err
	}
	warnIf := func(holds bool, text string) {
		if holds {
			picks.Warnings = append(picks.Warnings, text)
		}
	}
	warnIf(at.isOrg && at.permissions["members"] != "write", "The App lacks write access to Members, so deliveries will fail.")
	warnIf(at.isOrg, "Members get the organisation’s base permission on all its repositories, and each takes a seat on a paid plan.")
	warnIf(!at.isOrg && at.permissions["administration"] != "write", "The App lacks write access to Administration, so deliveries will fail.")
	warnIf(at.isPersonal, "On a personal repository GitHub gives every collaborator write access, whatever you choose here. "+
		"Move it to an organisation to sell read access.")
	warnIf(!at.isOrg && !at.isPrivate, "This repository is public, so anyone can already read it.")
	warnIf(!at.isOrg && !at.isPersonal && config.Permission == "admin", "Admins can delete the repository and remove other people.")
	return picks, nil
}
