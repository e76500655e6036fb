package dashboard

import (
	"cmp"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/service/accounts"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

func (Handler) brandSection(c echo.Context, rejected *ui.Form) (templ.Component, error) {
	b := member(c).Business
	return views.BrandSettings(
		b, cmp.Or(rejected, ui.NewForm("name", b.Name, "support_email", b.SupportEmail, "colour", b.BrandColour)),
	), nil
}

func (Handler) logoSection(c echo.Context, rejected *ui.Form) (templ.Component, error) {
	return views.LogoSettings(
		member(c).Business, cmp.Or(rejected, ui.NewForm()), accounts.MaxLogoSize, accounts.MaxLogoSide,
	), nil
}

// SetBrand saves the name, the support address and the colour.
func (h Handler) SetBrand(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	err = h.Accounts.SetBrand(c.Request().Context(), liveID(c), accounts.Brand{
		Name: form.Text("name"), SupportEmail: form.Text("support_email"), Colour: form.Text("colour"),
	})
	if form.Rejects(err) {
		return h.renderSettings(c, "brand", form)
	}
	return h.finish(c, err, settingsPath, "The brand is saved.")
}

// SetLogo takes a new logo.
func (h Handler) SetLogo(c echo.Context) error {
	upload, err := web.OpenUpload(c)
	if err == nil {
		err = h.Accounts.SetLogo(c.Request().Context(), liveID(c), upload.Content)
	}
	if form := ui.NewForm(); form.Rejects(err) {
		return h.renderSettings(c, "logo", form)
	}
	return h.finish(c, err, settingsPath, "The logo is saved.")
}

// RemoveLogo deletes the logo.
func (h Handler) RemoveLogo(c echo.Context) error {
	return h.finish(c, h.Accounts.RemoveLogo(c.Request().Context(), liveID(c)), settingsPath, "The logo is removed.")
}
