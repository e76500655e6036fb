package portal

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/portal"
)

// Orders lists every payment, subscription and direct issue, with its status.
func (h Handler) Orders(c echo.Context) error {
	ctx := c.Request().Context()
	page := views.OrdersPage{Customer: visitor(c).Customer, ReturnURL: visitor(c).ReturnURL, Now: h.Now()}
	purchases, paging, err := web.ListPage(c.Request().URL, pageSize/4,
		func(p store.Page) ([]domain.Purchase, error) { return h.DB.ListPurchases(ctx, page.Customer, true, p) },
		func(purchase domain.Purchase) string { return purchase.ID })
	page.Paging = paging
	if err == nil {
		page.Orders, err = h.Holdings.Orders(ctx, business(c).ID, purchases, 1)
	}
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Order history", func(shell views.Shell) templ.Component {
		return views.Orders(shell, page)
	})
}
