package dashboard

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/words"
)

// UploadFile takes one file, from the page's script or from the plain form.
func (h Handler) UploadFile(c echo.Context) error {
	file, err := h.Catalog.AddFile(c.Request().Context(), caller(c), c.Param("entitlement_id"),
		func() (catalog.Upload, error) { return web.OpenUpload(c) })
	switch {
	case !web.FromScript(c):
		return h.finish(c, err, entitlementPath(c), words.Quote(file.Name)+" is uploaded.")
	case err != nil:
		return err
	default:
		return c.NoContent(http.StatusNoContent)
	}
}

// DownloadFile lets the merchant see what customers get.
func (h Handler) DownloadFile(c echo.Context) error {
	file, err := h.DB.GetFile(c.Request().Context(), businessID(c), c.Param("file_id"))
	if err != nil {
		return store.OrNotFound(err, "file")
	}
	if h.Catalog.IsFileMissing(c.Request().Context(), file) {
		missing := domain.Refuse(domain.KindGone, "“%s” is missing from the file store.", file.Name)
		return h.finish(c, missing, entitlementPath(c), "")
	}
	return h.RedirectToFile(c, file)
}

// RemoveFile deletes one of an entitlement's files.
func (h Handler) RemoveFile(c echo.Context) error {
	err := h.Catalog.RemoveFile(c.Request().Context(), caller(c), c.Param("entitlement_id"), c.Param("file_id"))
	return h.finish(c, err, entitlementPath(c), "The file is removed.")
}
