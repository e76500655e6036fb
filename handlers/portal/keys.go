package portal

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/portal"
)

// Keys lists the license keys of one of the customer's purchases, a page at a time.
func (h Handler) Keys(c echo.Context) error {
	ctx := c.Request().Context()
	filter, err := h.ownKeys(c)
	if err != nil {
		return err
	}
	page := h.purchasesPage(c)
	page.Holdings, page.Paging, err = web.ListPage(c.Request().URL, domain.MaxKeysInMail,
		func(p store.Page) ([]domain.GrantDetails, error) {
			return h.Holdings.List(ctx, business(c).ID, filter, p)
		},
		func(grant domain.GrantDetails) string { return grant.ID })
	if err != nil {
		return err
	}
	if len(page.Holdings) == 0 {
		return domain.NotFound("page of keys")
	}
	if err := h.completePurchasesPage(c, &page); err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Your license keys", func(shell views.Shell) templ.Component {
		return views.Keys(shell, page)
	})
}

// DownloadKeys sends the keys of one of the customer's purchases as CSV. Like the page, it
// leaves out the text of revoked keys.
func (h Handler) DownloadKeys(c echo.Context) error {
	filter, err := h.ownKeys(c)
	if err != nil {
		return err
	}
	filter.Status = domain.GrantDelivered
	return h.SendCSV(c, business(c).ID, "license-keys", func(ctx context.Context, businessID string, w io.Writer) error {
		table := spreadsheet.NewWriter(w, "license_key", "name", "product", "status", "expires_at")
		err := h.Holdings.Each(ctx, businessID, filter, func(grant domain.GrantDetails) error {
			if grant.Key == nil {
				return nil
			}
			var expiry string
			if end := grant.Key.End(grant.Grant); end != nil {
				expiry = end.Format(time.RFC3339)
			}
			return table.Write(
				grant.Key.Text, grant.Entitlement.Name, grant.Product.Name, string(grant.Key.Status), expiry,
			)
		})
		if err != nil {
			return err
		}
		return table.Flush()
	})
}

// ownKeys selects the keys of the purchase that the path names, if it is the signed-in customer's.
func (h Handler) ownKeys(c echo.Context) (store.GrantFilter, error) {
	filter := store.GrantFilter{
		CustomerID: visitor(c).Customer.ID,
		PurchaseID: domain.CleanLine(c.Param("purchase_id"), domain.MaxExternalID),
		Type:       domain.TypeLicenseKey,
	}
	purchases, err := h.DB.GetPurchases(c.Request().Context(), business(c).ID, []string{filter.PurchaseID})
	if err != nil {
		return filter, err
	}
	if len(purchases) == 0 || purchases[0].CustomerID != filter.CustomerID {
		return filter, domain.NotFound("order")
	}
	return filter, nil
}
