package portal

import (
	"net/http"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/portal"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

const pageSize = 100

// Home shows what the customer owns, or asks them to sign in.
func (h Handler) Home(c echo.Context) (err error) {
	if visitor(c) == nil && web.FromScript(c) {
		// A card that updates itself would otherwise just vanish when the login ends.
		return web.Redirect(c, home(c))
	}
	if visitor(c) == nil {
		return h.renderSignIn(c, http.StatusOK, ui.NewForm(), "")
	}
	ctx := c.Request().Context()
	page := h.purchasesPage(c)
	// The further seats of a large order are on its own page, so that they hide no other order.
	filter := store.GrantFilter{CustomerID: page.Customer.ID, SeatsBelow: domain.MaxKeysInMail}
	page.Holdings, page.Paging, err = web.ListPage(c.Request().URL, pageSize,
		func(p store.Page) ([]domain.GrantDetails, error) {
			return h.Holdings.List(ctx, business(c).ID, filter, p)
		},
		func(grant domain.GrantDetails) string { return grant.ID })
	if err == nil && page.Paging.NewestURL == "" && page.Paging.OlderURL != "" {
		page.Holdings, err = h.withOlderWaitingGrants(c, page.Holdings)
	}
	if err == nil {
		err = h.completePurchasesPage(c, &page)
	}
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Your purchases", func(shell views.Shell) templ.Component {
		return views.Purchases(shell, page)
	})
}

func (h Handler) purchasesPage(c echo.Context) views.PurchasesPage {
	return views.PurchasesPage{
		Customer:     visitor(c).Customer,
		ReturnURL:    visitor(c).ReturnURL,
		Integrations: h.Integrations,
		Now:          h.Now(),
	}
}

// completePurchasesPage loads what the page shows beside its grants.
func (h Handler) completePurchasesPage(c echo.Context, page *views.PurchasesPage) (err error) {
	ctx := c.Request().Context()
	if err := h.Holdings.LoadDevices(ctx, business(c).ID, page.Holdings...); err != nil {
		return err
	}
	page.Access, err = h.Holdings.AccessOf(ctx, business(c).ID, page.Holdings)
	if err != nil {
		return err
	}
	page.KeyCounts, err = h.Holdings.CountKeys(ctx, business(c).ID, page.Holdings)
	return err
}

// withOlderWaitingGrants adds to the first page the older grants that wait for the customer.
func (h Handler) withOlderWaitingGrants(c echo.Context, newest []domain.GrantDetails) ([]domain.GrantDetails, error) {
	ctx := c.Request().Context()
	filter := store.GrantFilter{CustomerID: visitor(c).Customer.ID, Awaiting: domain.PartyCustomer}
	older, err := h.Holdings.List(ctx, business(c).ID, filter, store.Page{
		Limit:  pageSize,
		Before: newest[len(newest)-1].ID,
	})
	return append(newest, older...), err
}

// ownGrant returns the grant that the path names, if it is the signed-in customer's.
func (h Handler) ownGrant(c echo.Context) (domain.GrantDetails, error) {
	grant, err := h.Holdings.Get(c.Request().Context(), business(c).ID, c.Param("grant_id"))
	if err == nil && grant.CustomerID != visitor(c).Customer.ID {
		return domain.GrantDetails{}, domain.NotFound("grant")
	}
	return grant, err
}

// DeactivateDevice frees a slot of one of the customer's keys.
func (h Handler) DeactivateDevice(c echo.Context) error {
	grant, err := h.ownGrant(c)
	if err != nil {
		return err
	}
	caller := domain.Caller{BusinessID: business(c).ID, Actor: domain.Actor{Kind: domain.ActorCustomer}}
	device, err := h.Licensing.RemoveDevice(c.Request().Context(), caller, grant.ID, c.Param("device_id"))
	if err != nil {
		return err
	}
	back := home(c)
	if grant.Seat >= domain.MaxKeysInMail {
		back = links.KeysPath(grant.BusinessID, grant.PurchaseID)
	}
	return h.session(c).RedirectWith(
		back+"#"+grant.ID, ui.Good, words.Quote(device.Name)+" is deactivated, and its slot is free.",
	)
}
