package dashboard

import (
	"cmp"
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

const importsPath = root + "/imports"

func importPath(c echo.Context) string { return importsPath + "/" + c.Param("import_id") }

// Imports offers the import and the exports, above the recent imports.
func (h Handler) Imports(c echo.Context) error { return h.renderImports(c, ui.NewForm()) }

func (h Handler) renderImports(c echo.Context, form *ui.Form) error {
	list, paging, err := web.ListPage(c.Request().URL, pageSize,
		func(page store.Page) ([]domain.Import, error) {
			return h.DB.ListImports(c.Request().Context(), businessID(c), page)
		},
		func(i domain.Import) string { return i.ID })
	if err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Import and export", views.Imports(form, list, paging))
}

// ReceiveImport reads a file, and leads to its preview.
func (h Handler) ReceiveImport(c echo.Context) error {
	ctx := c.Request().Context()
	var job domain.Import
	form, err := web.ReadFileForm(c, domain.MaxImportSize, func(
		form *ui.Form, name string, content io.Reader,
	) (err error) {
		order := web.Choose(
			&form.Problems, "date_order", form.Get("date_order"), spreadsheet.DayFirst, spreadsheet.MonthFirst,
		)
		err = form.Err()
		if err == nil {
			job, err = h.Transfer.Receive(ctx, businessID(c), importexport.File{
				Name:      name,
				Content:   content,
				DateOrder: order,
			})
		}
		return err
	})
	if job.ID == "" {
		err = cmp.Or(err, domain.Invalid("file", "Choose a CSV file."))
	}
	switch {
	case form.Rejects(err):
		return h.renderImports(c, form)
	case err != nil:
		return err
	}
	return web.Redirect(c, importsPath+"/"+job.ID)
}

// Import shows an import's preview, progress or result.
func (h Handler) Import(c echo.Context) error {
	preview, err := h.Transfer.Get(c.Request().Context(), businessID(c), c.Param("import_id"))
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Import", views.Import(preview.Import, preview.Sample))
}

// StartImport imports a file that has been previewed.
func (h Handler) StartImport(c echo.Context) error {
	ctx := c.Request().Context()
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	if err := h.Transfer.Start(ctx, caller(c), c.Param("import_id"), form.Has("send_email")); err != nil {
		return err
	}
	return web.Redirect(c, importPath(c))
}

// StopImport stops a running import. The rows imported so far stay.
func (h Handler) StopImport(c echo.Context) error {
	err := h.Transfer.Stop(c.Request().Context(), businessID(c), c.Param("import_id"))
	return h.finish(c, err, importPath(c), "The import is no longer running.")
}

// DiscardImport deletes a file that has been previewed.
func (h Handler) DiscardImport(c echo.Context) error {
	err := h.Transfer.Discard(c.Request().Context(), caller(c), c.Param("import_id"))
	return h.finish(c, err, importsPath, "The file is discarded.")
}
