package dashboard

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

// Home shows what needs attention, or a new business's next step.
func (h Handler) Home(c echo.Context) error {
	ctx, id, one := c.Request().Context(), businessID(c), store.Page{Limit: 1}
	entitlements, entitlementsErr := h.DB.ListEntitlements(ctx, id, store.EntitlementFilter{}, one)
	products, productsErr := h.DB.ListProducts(ctx, id, store.ProductFilter{}, one)
	sources, sourcesErr := h.DB.ListSources(ctx, id)
	totals, totalsErr := h.DB.CountGrants(ctx, id, store.GrantFilter{}, h.Now())
	awaited, awaitedErr := h.DB.CountGrants(ctx, id, store.GrantFilter{Awaiting: domain.PartyMerchant}, h.Now())
	waiting, waitingErr := h.DB.CountWaitingEvents(ctx, id)
	mail, mailErr := h.DB.GetMailTrouble(ctx, id)
	if err := errors.Join(entitlementsErr, productsErr, sourcesErr, totalsErr, awaitedErr, waitingErr, mailErr); err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Home", views.Home(views.HomePage{
		HasEntitlement: len(entitlements) > 0, HasProduct: len(products) > 0, HasSource: len(sources) > 0,
		Totals: totals, KeysAwaited: awaited[domain.GrantPending], WaitingEvents: waiting,
		UnsentMails: mail.Unsent, MailError: mail.LastError, OutboxDir: h.OutboxDir, PortalURL: h.Links.Portal(id),
	}))
}
