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
func (p *Platform) Guide(app *integration.App) integration.Guide {
	preset := url.Values{
		"url": {app.PageURL}, "callback_urls[]": {app.CallbackURL}, "setup_url": {app.PageURL}, "public": {"true"},
		"webhook_active": {"false"}, "administration": {"write"}, "members": {"write"}, "organization_plan": {"read"},
	}
	return integration.Guide{
		Create: []integration.Step{
			{
				Text: "Create a GitHub App. This link fills in the settings below. " +
					"Leave it installable by any account, or customers cannot authorise it.",
				LinkLabel: "Create the App", Link: p.web + "/settings/apps/new?" + preset.Encode(),
			},
			{
				Text:      "Check its callback URL, and that the webhook is off.",
				CopyLabel: "Callback URL",
				Copy:      app.CallbackURL,
			},
			{
				Text:      "Check its permissions.",
				CopyLabel: "Permissions",
				Copy:      "Administration: write, Metadata: read, Organization members: write, Organization plan: read",
			},
			{Text: "On the App’s page, generate a client secret and a private key."},
		},
		Credentials: []integration.Credential{
			{Name: "client_id", Label: "Client id"},
			{Name: "client_secret", Label: "Client secret", Secret: true},
			{
				Name:   "private_key",
				Label:  "Private key",
				Hint:   "The whole content of the .pem file.",
				Secret: true,
				Long:   true,
			},
		},
		Places: "repositories and organisations",
		Add: []integration.Step{
			{
				Text:      "Install the App on the repositories that you sell.",
				LinkLabel: "Install the App",
				Link:      p.web + "/apps/" + url.PathEscape(app.AppName) + "/installations/new",
			},
			{
				Text: "Then sign in with GitHub. Only repositories where you are an admin, " +
					"and organisations that you own, are connected.",
			},
		},
		Install: "Sign in with GitHub",
	}
}

// Check implements [integration.Platform].
func (p *Platform) Check(ctx context.Context, app *integration.App) error {
	var application struct {
		ID   json.Number `json:"id"`
		Slug string      `json:"slug"`
	}
	_, err := p.asApp(app).do(ctx, http.MethodGet, "/app", nil, &application)
	if errors.Is(err, errNotFound) {
		return errAppRefused
	}
	if err != nil {
		return err
	}
	app.AppID = application.ID.String()
	app.AppName = application.Slug
	return integration.TokenFailure(p.ConsentClient(app).CheckSecret(ctx), nil)
}

// ConsentClient implements [integration.CustomerOAuth].
func (p *Platform) ConsentClient(app *integration.App) oauthclient.Client {
	return oauthclient.Client{
		Config: oauth2.Config{
			ClientID:     app.Credentials["client_id"],
			ClientSecret: app.Credentials["client_secret"],
			RedirectURL:  app.CallbackURL,
			Endpoint: oauth2.Endpoint{
				AuthURL:   p.web + "/login/oauth/authorize",
				TokenURL:  p.web + "/login/oauth/access_token",
				AuthStyle: oauth2.AuthStyleInParams,
			},
		},
		Params: url.Values{"prompt": {"select_account"}}, PKCE: true,
	}
}

// IdentifyAccount implements [integration.CustomerOAuth]. Later calls need only
// the account's id, so the token is not kept.
func (p *Platform) IdentifyAccount(
	ctx context.Context, _ *integration.App, reply oauthclient.Reply,
) (integration.Account, error) {
	var me account
	_, err := p.asUser(reply.Access).do(ctx, http.MethodGet, "/user", nil, &me)
	return integration.Account{ID: me.ID.String(), Name: me.Login}, err
}

// InstallClient implements [integration.Installer].
func (p *Platform) InstallClient(app *integration.App) oauthclient.Client {
	return p.ConsentClient(app)
}

// InstalledPlaces implements [integration.Installer]. It requires admin rights on
// each repository and ownership of each organisation, because an installation id
// can be forged, and even a paying customer can list the installation.
func (p *Platform) InstalledPlaces(
	ctx context.Context, app *integration.App, reply oauthclient.Reply,
) ([]integration.Place, error) {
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
		// Keep the first name of a renamed place, because entitlements refer to it by that name.
		if known, ok := app.Place(place.ID); ok {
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
			if ignoreNotFound(err) != nil && !errors.Is(err, errDenied) {
				return nil, err
			}
			if mine.Role == "admin" && mine.State == "active" {
				add(integration.Place{
					ID:   "org:" + in.Account.ID.String(),
					Name: in.Account.Login,
					Kind: kindOrganisation,
					Ref:  in.ID.String(),
				})
			}
		}
		path := "/user/installations/" + in.ID.String() + "/repositories"
		err := eachPage(ctx, user, path, func(page struct{ Repositories []repository }) bool {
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
		return nil, integration.Fail(integration.MerchantMustAct, "github_nothing_installed",
			"The App is not installed on any repository where you are an admin.",
			"Install it first, then sign in again.")
	}
	return places, nil
}
