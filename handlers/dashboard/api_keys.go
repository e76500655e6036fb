package dashboard

import (
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

const (
	apiKeysPath = root + "/api-keys"
	// newAPIKey carries a token through the redirect, so that a reload makes no second key.
	newAPIKey = "new API key"
)

// APIKeys lists the keys of both modes, and shows a new one once.
func (h Handler) APIKeys(c echo.Context) error {
	rows, err := h.DB.ListAPIKeys(c.Request().Context(), member(c).Business.LiveID)
	if err != nil {
		return err
	}
	page := views.APIKeysPage{BaseURL: h.Links.Base}
	for _, row := range rows {
		page.Rows = append(page.Rows, views.APIKeyRow(row))
	}
	page.Token, err = h.session(c).Take(newAPIKey)
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "API keys", views.APIKeys(page))
}

// NewAPIKey asks for a key's name, mode and scopes.
func (h Handler) NewAPIKey(c echo.Context) error {
	return h.render(
		c, http.StatusOK, "New API key", views.NewAPIKey(ui.NewForm("mode", string(member(c).Business.Mode))),
	)
}

// CreateAPIKey makes a key.
func (h Handler) CreateAPIKey(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	token, _, err := h.Accounts.CreateAPIKey(c.Request().Context(), member(c).Business.LiveID, accounts.APIKeyInput{
		Name: form.Text("name"), Mode: domain.Mode(form.Get("mode")), Scopes: chosenScopes(form),
	})
	if form.Rejects(err) {
		return h.render(c, web.StatusOf(form), "New API key", views.NewAPIKey(form))
	}
	if err == nil {
		err = h.session(c).Set(newAPIKey, token)
	}
	if err != nil {
		return err
	}
	return web.Redirect(c, apiKeysPath)
}

func chosenScopes(form *ui.Form) []string {
	switch form.Get("access") {
	case "full":
		return []string{string(domain.ScopeAll)}
	case "read":
		var scopes []string
		for _, scope := range domain.Scopes() {
			if strings.HasSuffix(string(scope), ":read") {
				scopes = append(scopes, string(scope))
			}
		}
		return scopes
	default:
		return form.Values["scopes"]
	}
}

// RevokeAPIKey revokes a key.
func (h Handler) RevokeAPIKey(c echo.Context) error {
	key, err := h.Accounts.RevokeAPIKey(c.Request().Context(), member(c).Business.LiveID, c.Param("api_key_id"))
	return h.finish(c, err, apiKeysPath, words.Quote(key.Name)+" is revoked.")
}
