package dashboard

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
)

// listedMergeOffers is how many offers a page shows. The next ones follow as these are answered.
const listedMergeOffers = 5

func (h Handler) withGrantTotals(c echo.Context, customer domain.Customer) (views.Stake, error) {
	ctx := c.Request().Context()
	totals, err := h.DB.CountGrants(ctx, businessID(c), store.GrantFilter{CustomerID: customer.ID}, h.Now())
	return views.Stake{Customer: customer, Grants: totals}, err
}

// MergePage finds the other customer, and then shows what a merge would do.
func (h Handler) MergePage(c echo.Context) error {
	ctx := c.Request().Context()
	pageURL := c.Request().URL
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	other, err := h.DB.GetCustomer(ctx, businessID(c), web.Param(pageURL, "with"))
	if err != nil && !store.IsMissing(err) {
		return err
	}
	if other.ID != "" && other.ID != customer.ID {
		first, firstErr := h.withGrantTotals(c, customer)
		second, secondErr := h.withGrantTotals(c, other)
		if err := cmp.Or(firstErr, secondErr); err != nil {
			return err
		}
		return h.render(c, http.StatusOK, "Merge customers", views.ConfirmMerge(first, second))
	}

	// Until a search is typed, customers with the same name are suggested.
	list := views.CustomerList{Search: web.Param(pageURL, "q")}
	if text := cmp.Or(list.Search, customer.Name); text != "" {
		list.Rows, err = h.DB.FindCustomers(ctx, businessID(c), text, store.Page{Limit: pageSize})
		if err != nil {
			return err
		}
	}
	list.Rows = slices.DeleteFunc(list.Rows, func(found domain.Customer) bool { return found.ID == customer.ID })
	return h.render(c, http.StatusOK, "Merge customers", views.PickMerge(customer, list))
}

// MergeCustomers makes two customers one.
func (h Handler) MergeCustomers(c echo.Context) error {
	customer, form, err := h.customerForm(c)
	if err != nil {
		return err
	}
	merged := domain.CleanLine(form.Get("with"), domain.MaxExternalID)
	kept := customer.ID
	if merged == "" {
		return h.finish(
			c, domain.Refuse(domain.KindInvalid, "Choose the other customer."), customerPath(customer.ID)+"/merge", "",
		)
	}
	if form.Get("keep") == merged {
		merged, kept = kept, merged
	}
	err = h.Lifecycle.MergeCustomers(c.Request().Context(), caller(c), merged, kept)
	return h.finish(c, err, customerPath(kept), "The customers are merged.")
}

// KeepApart dismisses the offer to merge two customers.
func (h Handler) KeepApart(c echo.Context) error {
	customer, form, err := h.customerForm(c)
	if err != nil {
		return err
	}
	otherID := domain.CleanLine(form.Get("with"), domain.MaxExternalID)
	err = h.Customers.KeepApart(c.Request().Context(), caller(c), customer.ID, otherID)
	return h.finish(c, err, customerPath(customer.ID), "They stay two customers.")
}
