package api

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/views/wire"
)

// UploadFile serves POST /entitlements/{id}/files.
func (h Handler) UploadFile(c echo.Context) error {
	open := func() (catalog.Upload, error) { return web.OpenUpload(c) }
	file, err := h.Catalog.AddFile(c.Request().Context(), web.ProgramCaller(c), c.Param("id"), open)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, wire.UploadedFile{ID: file.ID})
}

// DeleteFile serves DELETE /entitlements/{id}/files/{file_id}.
func (h Handler) DeleteFile(c echo.Context) error {
	ctx := c.Request().Context()
	if err := h.Catalog.RemoveFile(ctx, web.ProgramCaller(c), c.Param("id"), c.Param("file_id")); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}
