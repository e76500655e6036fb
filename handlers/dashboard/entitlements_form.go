package dashboard

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// NewEntitlement asks for a type, and then for that type's settings.
func (h Handler) NewEntitlement(c echo.Context) error {
	adapter, chosen := h.Integrations.Find(domain.IntegrationType(c.QueryParam("type")))
	if !chosen {
		return h.render(c, http.StatusOK, "New entitlement", views.EntitlementTypes(h.Integrations))
	}
	return h.renderEntitlementForm(c, views.EntitlementFormPage{Kind: adapter.Describe(), Form: ui.NewForm()})
}

// CreateEntitlement saves a new entitlement.
func (h Handler) CreateEntitlement(c echo.Context) error {
	adapter, ok := h.Integrations.Find(domain.IntegrationType(c.QueryParam("type")))
	if !ok {
		return domain.NotFound("type of entitlement")
	}
	page := views.EntitlementFormPage{Kind: adapter.Describe()}
	return h.saveEntitlement(c, page, "The entitlement is created.", func(
		fields catalog.EntitlementPatch,
	) (domain.Entitlement, error) {
		return h.Catalog.CreateEntitlement(c.Request().Context(), caller(c), page.Kind.Type, fields)
	})
}

// EditEntitlement shows an entitlement's settings in a form.
func (h Handler) EditEntitlement(c echo.Context) error {
	entitlement, err := h.entitlement(c)
	if err != nil {
		return err
	}
	form := ui.NewForm("name", entitlement.Name, "description", entitlement.Description)
	for name, value := range configAsText(entitlement.Config) {
		form.Set(views.ConfigPrefix+name, value)
	}
	return h.renderEntitlementForm(c, views.EntitlementFormPage{
		ID:   entitlement.ID,
		Kind: h.Integrations.Describe(entitlement.Type),
		Form: form,
	})
}

// UpdateEntitlement saves changes to an entitlement.
func (h Handler) UpdateEntitlement(c echo.Context) error {
	entitlement, err := h.entitlement(c)
	if err != nil {
		return err
	}
	page := views.EntitlementFormPage{ID: entitlement.ID, Kind: h.Integrations.Describe(entitlement.Type)}
	return h.saveEntitlement(c, page, "Your changes are saved.", func(
		patch catalog.EntitlementPatch,
	) (domain.Entitlement, error) {
		return h.Catalog.UpdateEntitlement(c.Request().Context(), caller(c), entitlement.ID, patch)
	})
}

func (h Handler) saveEntitlement(
	c echo.Context,
	page views.EntitlementFormPage,
	success string,
	save func(catalog.EntitlementPatch) (domain.Entitlement, error),
) (err error) {
	page.Form, err = web.ReadForm(c)
	if err != nil {
		return err
	}
	patch := catalog.EntitlementPatch{
		Name: domain.Set(page.Form.Text("name")), Description: domain.Set(page.Form.Text("description")),
		Config: readConfig(page.Form, page.Kind.Fields),
	}
	var saved domain.Entitlement
	err = page.Form.Err()
	if err == nil {
		saved, err = save(patch)
	}
	if page.Form.Rejects(err) {
		return h.renderEntitlementForm(c, page)
	}
	return h.finish(c, err, entitlementsPath+"/"+saved.ID, success)
}

func (h Handler) renderEntitlementForm(c echo.Context, page views.EntitlementFormPage) error {
	if err := h.addPicks(c, &page); err != nil {
		return err
	}
	return h.render(c, web.StatusOf(page.Form), page.Kind.Label+" entitlement", views.EntitlementForm(page))
}

// readConfig turns a form into the JSON that the API would have been sent, so
// that both are checked by the same code. An empty control clears its setting.
func readConfig(form *ui.Form, fields []integration.Field) map[string]json.RawMessage {
	config := map[string]json.RawMessage{}
	for _, field := range fields {
		name := views.ConfigPrefix + field.Name
		switch {
		case form.Text(name) == "", field.UnitOf != "" && form.Text(views.ConfigPrefix+field.UnitOf) == "":
			config[field.Name] = json.RawMessage("null")
		case field.Kind == integration.FieldNumber:
			config[field.Name], _ = json.Marshal(form.Number(name))
		default:
			config[field.Name], _ = json.Marshal(form.Text(name))
		}
	}
	return config
}

// configAsText returns each stored setting as the value of a form control.
func configAsText(config json.RawMessage) map[string]string {
	values := map[string]string{}
	for name, raw := range integration.DecodeConfig[map[string]json.RawMessage](config) {
		var text string
		if json.Unmarshal(raw, &text) != nil {
			text = string(raw)
		}
		values[name] = text
	}
	return values
}

func settingsInWords(e domain.Entitlement, kind integration.Description) []views.Setting {
	values := configAsText(e.Config)
	inWords := func(field integration.Field) string {
		for _, option := range field.Options {
			if option.Value == values[field.Name] {
				return option.Label
			}
		}
		return cmp.Or(values[field.Name], field.Unset)
	}

	var settings []views.Setting
	if e.Description != "" {
		settings = append(settings, views.Setting{Label: "Description", Value: e.Description, Long: true})
	}
	for _, field := range kind.Fields {
		value := inWords(field)
		switch {
		case value == "":
		case field.UnitOf == "":
			long := field.Kind == integration.FieldLongText || field.Kind == integration.FieldURL
			settings = append(settings, views.Setting{Label: field.Label, Value: value, Long: long})
		case values[field.UnitOf] == "1":
			settings[len(settings)-1].Value += " " + strings.TrimSuffix(value, "s")
		default:
			settings[len(settings)-1].Value += " " + value
		}
	}
	return settings
}
