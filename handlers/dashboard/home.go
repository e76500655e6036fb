package dashboard

import (
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

const chartDays = 30

// Home shows what needs attention, and a new business's next step.
func (h Handler) Home(c echo.Context) error {
	ctx := c.Request().Context()
	id := businessID(c)
	now := h.Now()
	if err := h.Catalog.RecheckMissingFiles(ctx, id); err != nil {
		return err
	}
	alerts, alertsErr := h.DB.ListAlerts(ctx, id, now)
	totals, totalsErr := h.DB.CountGrants(ctx, id, store.GrantFilter{}, now)
	days, daysErr := h.DB.GrantDays(ctx, id, now, chartDays)
	failedMails, mailsErr := h.DB.CountFailedMails(ctx, id)
	if err := errors.Join(alertsErr, totalsErr, daysErr, mailsErr); err != nil {
		return err
	}
	page := views.HomePage{
		Troubles:       alerts,
		FailedMails:    failedMails,
		Totals:         totals,
		Days:           days,
		Integrations:   h.Integrations,
		CannotSendMail: h.cannotSendMail(c),
		OutboxDir:      h.OutboxDir,
		PortalURL:      h.Links.Portal(id),
	}
	offers, err := h.DB.ListMergeOffers(ctx, id, "", listedMergeOffers)
	if err != nil {
		return err
	}
	page.MergeOffers = offers
	if err := h.followRetry(c, &page); err != nil {
		return err
	}
	review, reviewErr := h.DB.CountEventReviews(ctx, id)
	sources, sourcesErr := h.DB.ListSources(ctx, id)
	if err := errors.Join(reviewErr, sourcesErr); err != nil {
		return err
	}
	page.Review = domain.EventReviewTotals(review)
	for _, source := range sources {
		if len(source.UnconfirmedEvents) > 0 {
			page.OutdatedSources = append(page.OutdatedSources, source)
		}
	}
	if totals.All() == 0 {
		entitlements, entitlementsErr := h.DB.ListEntitlements(ctx, id, store.EntitlementFilter{}, store.Page{Limit: 1})
		products, productsErr := h.DB.ListProducts(ctx, id, store.ProductFilter{}, store.Page{})
		if err := errors.Join(entitlementsErr, productsErr); err != nil {
			return err
		}
		page.HasEntitlement = len(entitlements) > 0
		page.HasProduct = slices.ContainsFunc(products, func(p domain.Product) bool { return len(p.EntitlementIDs) > 0 })
		page.HasSource = slices.ContainsFunc(sources, func(s domain.Source) bool { return len(s.Secret) > 0 })
	}
	return h.render(c, http.StatusOK, "Home", views.Home(page))
}
