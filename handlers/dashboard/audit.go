package dashboard

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

// ShowAuditLog lists who changed what, in both modes. labelOf gives the text for an entry's action.
func (h Handler) ShowAuditLog(c echo.Context, labelOf func(action string) string) (err error) {
	pageURL := c.Request().URL
	page := views.AuditPage{
		By:      domain.ActorKind(web.Param(pageURL, "by")),
		Search:  web.Param(pageURL, "q"),
		Days:    accounts.AuditDays,
		LabelOf: labelOf,
	}
	filter := store.AuditFilter{ActorKind: page.By, Text: page.Search}
	page.Entries, page.Paging, err = web.ListPage(pageURL, 2*pageSize,
		func(p store.Page) ([]domain.AuditEntry, error) {
			return h.DB.ListAuditEntries(c.Request().Context(), liveID(c), filter, p)
		},
		func(entry domain.AuditEntry) string { return entry.ID })
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Audit log", views.AuditLog(page))
}
