package dashboard

import (
	"cmp"
	"encoding/json"
	"maps"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	views "github.com/grantline/grantline/views/dashboard"
)

// CheckEntitlement renders the form again with the options and warnings for its current
// values. It saves nothing.
func (h Handler) CheckEntitlement(c echo.Context) (err error) {
	adapter, ok := h.Integrations.Find(domain.IntegrationType(c.QueryParam("type")))
	if !ok {
		return domain.NotFound("type of entitlement")
	}
	page := views.EntitlementFormPage{ID: web.Param(c.Request().URL, "id"), Kind: adapter.Describe()}
	page.Form, err = web.ReadForm(c)
	if err != nil {
		return err
	}
	return h.renderEntitlementForm(c, page)
}

// addPicks asks the entitlement's platform, if it has one, for the options to offer and for warnings.
func (h Handler) addPicks(c echo.Context, page *views.EntitlementFormPage) error {
	if _, ok := integration.As[integration.Platform](h.Integrations, page.Kind.Type); !ok {
		return nil
	}
	conn, err := h.Platforms.Connection(c.Request().Context(), businessID(c), page.Kind.Type)
	if err != nil {
		return err
	}
	config, err := json.Marshal(readConfig(page.Form, page.Kind.Fields))
	if err != nil {
		return err
	}
	page.Connected = conn.Ready()
	page.Unconnected = !conn.Ready()
	page.Picks = h.Platforms.Pick(c.Request().Context(), conn, config)
	return nil
}

// replaceIDsWithNames replaces the id of a server, chat, role or page with its name.
func (h Handler) replaceIDsWithNames(c echo.Context, e domain.Entitlement, settings []views.Setting) error {
	names := map[string]string{}
	// The script asks only for the lists beside the settings, which need no call to the platform.
	if !web.FromScript(c) {
		asked, err := h.Platforms.Names(c.Request().Context(), e)
		if err != nil {
			return err
		}
		maps.Copy(names, asked)
	}
	places, err := h.DB.ListPlaces(c.Request().Context(), businessID(c), e.Type)
	for _, place := range places {
		names[place.ID] = place.Name
	}
	for i, setting := range settings {
		settings[i].Value = cmp.Or(names[setting.Value], setting.Value)
	}
	return err
}
