package dashboard

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

const reviewPath = root + "/events/review"

// EventReviews lists the old events that would have another outcome since an upgrade.
func (h Handler) EventReviews(c echo.Context) error {
	ctx := c.Request().Context()
	totals, err := h.DB.CountEventReviews(ctx, businessID(c))
	if err != nil {
		return err
	}
	list := views.EventReviewList{Totals: domain.EventReviewTotals(totals), Providers: h.Providers}
	list.Rows, list.Paging, err = web.ListPage(c.Request().URL, pageSize,
		func(page store.Page) ([]domain.EventReview, error) {
			return h.Inbox.ListReviews(ctx, businessID(c), page)
		},
		func(review domain.EventReview) string { return review.EventID })
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Old events", views.EventReviews(list))
}

// AcceptEventReviews applies all the listed events.
func (h Handler) AcceptEventReviews(c echo.Context) error {
	err := h.Inbox.AcceptReviews(c.Request().Context(), caller(c))
	return h.finish(c, err, reviewPath, "The events are being applied.")
}

// DismissEventReviews empties the list without applying it.
func (h Handler) DismissEventReviews(c echo.Context) error {
	err := h.Inbox.DismissReviews(c.Request().Context(), caller(c))
	return h.finish(c, err, reviewPath, "The events are left as they were.")
}

// DismissEventReview takes one event off the list.
func (h Handler) DismissEventReview(c echo.Context) error {
	err := h.Inbox.DismissReview(c.Request().Context(), caller(c), c.Param("event_id"))
	return h.finish(c, err, reviewPath, "The event is left as it was.")
}
