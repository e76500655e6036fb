package dashboard

import (
	"io"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/licensing"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

const maxPoolUpload = 10 << 20

// KeyPool shows the form that adds keys to an entitlement's pool.
func (h Handler) KeyPool(c echo.Context) error { return h.renderPool(c, ui.NewForm()) }

func (h Handler) renderPool(c echo.Context, form *ui.Form) error {
	pool, err := h.Licensing.Pool(c.Request().Context(), businessID(c), c.Param("entitlement_id"))
	if err != nil {
		return h.finish(c, err, entitlementPath(c), "")
	}
	return h.render(c, web.StatusOf(form), "Add keys to "+pool.Name, views.KeyPool(pool, form))
}

// AddToPool takes pasted keys, or a file of them.
func (h Handler) AddToPool(c echo.Context) error {
	var lines []string
	form, err := web.ReadFileForm(c, maxPoolUpload, func(_ *ui.Form, _ string, file io.Reader) (err error) {
		lines, err = licensing.ReadPoolFile(file)
		return err
	})
	switch {
	case err != nil:
	case lines == nil:
		lines = strings.Split(form.Get("keys"), "\n")
	case form.Text("keys") != "":
		err = domain.Invalid("file", "Paste keys or choose a file, not both.")
	}
	var added int
	if err == nil {
		added, err = h.Licensing.AddToPool(c.Request().Context(), caller(c), c.Param("entitlement_id"), lines)
	}
	if form.Rejects(err) {
		return h.renderPool(c, form)
	}
	return h.finish(c, err, entitlementPath(c), words.Count(added, "key")+" added to the pool.")
}

// EmptyPool deletes a pool's unused keys.
func (h Handler) EmptyPool(c echo.Context) error {
	removed, err := h.Licensing.EmptyPool(c.Request().Context(), caller(c), c.Param("entitlement_id"))
	return h.finish(c, err, entitlementPath(c), words.Count(removed, "key")+" removed from the pool.")
}
