package dashboard

import (
	"cmp"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

const settingsPath = root + "/settings"

// settingsSections lists the cards of the page. A section renders the rejected form if it is
// given one, and otherwise the saved values.
var settingsSections = []struct {
	id, title string
	render    func(h Handler, c echo.Context, rejected *ui.Form) (templ.Component, error)
}{
	{"brand", "Brand", Handler.brandSection},
	{"logo", "Logo", Handler.logoSection},
	{"grace", "Grace period", Handler.graceSection},
}

// Settings shows every section.
func (h Handler) Settings(c echo.Context) error { return h.renderSettings(c, "", ui.NewForm()) }

func (h Handler) renderSettings(c echo.Context, rejectedID string, rejected *ui.Form) error {
	var sections []views.SettingsSection
	for _, section := range settingsSections {
		var form *ui.Form
		if section.id == rejectedID {
			form = rejected
		}
		content, err := section.render(h, c, form)
		if err != nil {
			return err
		}
		sections = append(sections, views.SettingsSection{ID: section.id, Title: section.title, Content: content})
	}
	return h.render(c, web.StatusOf(rejected), "Settings", views.Settings(sections))
}

func (Handler) graceSection(c echo.Context, rejected *ui.Form) (templ.Component, error) {
	saved := ui.NewForm()
	if days := member(c).Business.GraceDays; days > 0 {
		saved.SetNumber("grace_days", &days)
	}
	return views.GraceSettings(cmp.Or(rejected, saved)), nil
}

// SetGrace saves the grace period.
func (h Handler) SetGrace(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	days := cmp.Or(form.Number("grace_days"), new(int32))
	err = form.Err()
	if err == nil {
		web.Audit(c).About(words.Count(*days, "day"))
		err = h.Lifecycle.SetGrace(c.Request().Context(), caller(c), *days)
	}
	if form.Rejects(err) {
		return h.renderSettings(c, "grace", form)
	}
	return h.finish(c, err, settingsPath, "The grace period is saved.")
}
