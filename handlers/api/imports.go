package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
	"github.com/grantline/grantline/internal/service/importexport"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// CreateImport serves POST /imports.
func (h Handler) CreateImport(c echo.Context) (err error) {
	ctx := c.Request().Context()
	q := web.ReadQuery(c)
	dryRun := q.Bool("dry_run")
	sendEmail := q.Bool("send_email")
	file := importexport.File{DateOrder: web.OneOf(q, "date_order", spreadsheet.DayFirst, spreadsheet.MonthFirst)}
	if err := q.Err(); err != nil {
		return err
	}
	file.Content, err = web.LimitedStream(c, domain.MaxImportSize)
	if err != nil {
		return err
	}
	if dryRun != nil && *dryRun {
		// It changes nothing, so the audit log has no entry for it.
		web.Audit(c).Refused = true
		preview, err := h.Transfer.DryRun(ctx, web.BusinessID(c), file)
		return respond(c, wire.DryRunOf(preview.Import, preview.Sample), err)
	}
	job, err := h.Transfer.Receive(ctx, web.BusinessID(c), file)
	if err == nil {
		err = h.Transfer.Start(ctx, web.ProgramCaller(c), job.ID, sendEmail != nil && *sendEmail)
	}
	if err != nil {
		return err
	}
	return h.respondWithImport(c, http.StatusAccepted, job.ID)
}

// GetImport serves GET /imports/{id}.
func (h Handler) GetImport(c echo.Context) error {
	return h.respondWithImport(c, http.StatusOK, c.Param("id"))
}

func (h Handler) respondWithImport(c echo.Context, status int, id string) error {
	job, err := h.DB.GetImport(c.Request().Context(), web.BusinessID(c), id)
	switch {
	case err != nil:
		return store.OrNotFound(err, "import")
	case job.Status == domain.ImportPreview:
		return domain.NotFound("import")
	}
	return c.JSON(status, wire.ImportOf(job))
}
