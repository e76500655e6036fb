package dashboard

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

func eventPath(c echo.Context) string { return root + "/events/" + c.Param("event_id") }

// Events lists every event with its outcome.
func (h Handler) Events(c echo.Context) error {
	ctx := c.Request().Context()
	pageURL := c.Request().URL
	filter := store.EventFilter{
		SourceID: web.Param(pageURL, "source"),
		Outcome:  domain.Outcome(web.Param(pageURL, "outcome")),
		Search:   web.Param(pageURL, "q"),
	}
	totals, complete, err := h.DB.CountEvents(ctx, businessID(c), filter)
	if err != nil {
		return err
	}
	list := views.EventList{
		SourceID:  filter.SourceID,
		Outcome:   filter.Outcome,
		Search:    filter.Search,
		Totals:    totals,
		Counted:   complete,
		Providers: h.Providers,
	}
	list.Rows, list.Paging, err = web.ListPage(pageURL, pageSize,
		func(page store.Page) ([]domain.EventSummary, error) {
			return h.DB.ListEvents(ctx, businessID(c), filter, page)
		},
		func(event domain.EventSummary) string { return event.ID })
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Events", views.Events(list))
}

func (h Handler) event(c echo.Context) (domain.Event, error) {
	event, err := h.DB.GetEvent(c.Request().Context(), businessID(c), c.Param("event_id"))
	return event, store.OrNotFound(err, "event")
}

// Event shows one event: its outcome, what it waits for, what it changed and its payload.
func (h Handler) Event(c echo.Context) error { return h.renderEvent(c, ui.NewForm()) }

func (h Handler) renderEvent(c echo.Context, emailForm *ui.Form) error {
	ctx := c.Request().Context()
	id := businessID(c)
	event, err := h.event(c)
	if err != nil {
		return err
	}
	page := views.EventPage{Event: event, Providers: h.Providers, PayloadDays: inbox.PayloadDays, EmailForm: emailForm}
	history, historyErr := h.DB.ListEventHistory(ctx, id, event.ID)
	source, sourceErr := h.DB.GetSourceOrSuccessor(ctx, id, event.Provider, event.SourceID)
	if store.IsMissing(sourceErr) {
		sourceErr = nil
	}
	page.LiveSourceID = source.ID
	page.Unlinked, err = h.Inbox.UnlinkedProducts(ctx, event)
	if err := errors.Join(err, historyErr, sourceErr); err != nil {
		return err
	}
	for _, row := range history {
		// An event that waited is recorded again for each part that is applied. Show it once.
		samePurchase := func(earlier views.EventChange) bool {
			return earlier.History.PurchaseID == row.History.PurchaseID
		}
		if row.History.Step != domain.StepReported || !slices.ContainsFunc(page.Changes, samePurchase) {
			page.Changes = append(page.Changes, views.EventChange(row))
		}
	}
	if len(page.Unlinked) > 0 {
		products, err := h.DB.ListProducts(ctx, id, store.ProductFilter{}, store.Page{})
		if err != nil {
			return err
		}
		for _, product := range products {
			page.Products = append(page.Products, ui.Option{Value: product.ID, Label: product.Name})
		}
		slices.SortFunc(page.Products, func(a, b ui.Option) int {
			return cmp.Compare(strings.ToLower(a.Label), strings.ToLower(b.Label))
		})
	}
	return h.render(c, web.StatusOf(emailForm), cmp.Or(event.Type, "Event"), views.Event(page))
}

// EventPayload downloads the payload as it arrived.
func (h Handler) EventPayload(c echo.Context) error {
	event, err := h.event(c)
	if err != nil {
		return err
	}
	if event.PrunedAt != nil {
		return domain.Refuse(domain.KindGone, "This event’s payload was removed after %d days.", inbox.PayloadDays)
	}
	c.Response().Header().Set("Content-Disposition", `attachment; filename="`+event.ID+`.json"`)
	c.Response().Header().Set("Cache-Control", "no-store")
	return c.Blob(http.StatusOK, "application/octet-stream", event.Payload)
}

// ReplayEvent applies an event again.
func (h Handler) ReplayEvent(c echo.Context) error {
	err := h.Inbox.Replay(c.Request().Context(), caller(c), c.Param("event_id"))
	return h.finish(c, err, eventPath(c), "The event was replayed.")
}

// ApproveEvent delivers an order that waits for the merchant's word.
func (h Handler) ApproveEvent(c echo.Context) error {
	err := h.Inbox.Approve(c.Request().Context(), caller(c), c.Param("event_id"))
	return h.finish(c, err, eventPath(c), "The order is being delivered.")
}

// DismissEvent marks a waiting or failed event as ignored.
func (h Handler) DismissEvent(c echo.Context) error {
	err := h.Inbox.Dismiss(c.Request().Context(), caller(c), c.Param("event_id"))
	return h.finish(c, err, eventPath(c), "The event is dismissed.")
}

// LinkEventProduct links a provider's unknown product id to one of our products. The page has
// a form for each such id, and the names of its controls end in the form's "line" number.
func (h Handler) LinkEventProduct(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	ref := form.Get("ref." + form.Get("line"))
	productID := form.Get("product." + form.Get("line"))
	if productID == "" {
		return h.finish(c, domain.Invalid("", "Choose the product to link it to."), eventPath(c), "")
	}
	err = h.Inbox.LinkProduct(c.Request().Context(), caller(c), c.Param("event_id"), ref, productID)
	return h.finish(c, err, eventPath(c), "The product is linked, and its waiting sales are being delivered.")
}

// IgnoreEventProduct marks a provider's unknown product id as ignored from now on.
func (h Handler) IgnoreEventProduct(c echo.Context) error {
	ctx := c.Request().Context()
	err := h.Inbox.LinkProduct(ctx, caller(c), c.Param("event_id"), web.Param(c.Request().URL, "ref"), "")
	return h.finish(c, err, eventPath(c), "Its sales are ignored from now on.")
}

// GiveEventEmail supplies the address of a buyer who came without one.
func (h Handler) GiveEventEmail(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	err = h.Inbox.GiveEmail(c.Request().Context(), caller(c), c.Param("event_id"), form.Text("email"))
	if domain.KindOf(err) == domain.KindInvalid && form.Rejects(err) {
		return h.renderEvent(c, form)
	}
	return h.finish(c, err, eventPath(c), "The address is saved.")
}
