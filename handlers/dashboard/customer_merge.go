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
	"github.com/grantline/grantline/views/ui"
)

func (h Handler) stake(c echo.Context, customer domain.Customer) (views.Stake, error) {
	totals, err := h.DB.CountGrants(c.Request().Context(), businessID(c), store.GrantFilter{CustomerID: customer.ID}, h.Now())
	return views.Stake{Customer: customer, Grants: totals}, err
}

// MergePage finds the other customer, and then shows what a merge would do.
func (h Handler) MergePage(c echo.Context) error {
	ctx, at := c.Request().Context(), c.Request().URL
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	other, err := h.DB.GetCustomer(ctx, businessID(c), web.Param(at, "with"))
	if err != nil && !store.IsMissing(err) {
		return err
	}
	if other.ID != "" && other.ID != customer.ID {
		first, firstErr := h.stake(c, customer)
		second, secondErr := h.stake(c, other)
		if err := cmp.Or(firstErr, secondErr); err != nil {
			return err
		}
		return h.render(c, http.StatusOK, "Merge customers", views.ConfirmMerge(first, second))
	}

	// Until something is typed, namesakes are the likely candidates.
	list := views.CustomerList{Search: web.Param(at, "q")}
	if text := cmp.Or(list.Search, customer.Name); text != "" {
		if list.Rows, err = h.DB.FindCustomers(ctx, businessID(c), text, store.Page{Limit: pageSize}); err != nil {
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
	gone, kept := domain.CleanLine(form.Get("with"), domain.MaxExternalID), customer.ID
	if gone == "" {
		return h.finish(c, domain.Refuse(domain.KindInvalid, "Choose the other customer."), customerPath(customer.ID)+"/merge", "")
	}
	if form.Get("keep") == gone {
		gone, kept = kept, gone
	}
	err = h.Lifecycle.MergeCustomers(c.Request().Context(), caller(c), gone, kept)
	return h.finish(c, err, customerPath(kept), "The customers are merged.")
}

// ErasePage says what erasing a customer does.
func (h Handler) ErasePage(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	return h.renderErase(c, customer, ui.NewForm())
}

func (h Handler) renderErase(c echo.Context, customer domain.Customer, form *ui.Form) error {
	stake, err := h.stake(c, customer)
	if err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Erase a customer", views.ConfirmErase(stake, form))
}

// EraseCustomer erases a customer whose address has been typed.
func (h Handler) EraseCustomer(c echo.Context) error {
	customer, form, err := h.customerForm(c)
	if err != nil {
		return err
	}
	if domain.EmailKey(form.Text("confirm")) != domain.EmailKey(customer.Label()) {
		form.Problems.Add("confirm", "Type %s to erase this customer.", customer.Label())
		return h.renderErase(c, customer, form)
	}
	err = h.Lifecycle.EraseCustomer(c.Request().Context(), caller(c), customer.ID)
	return h.finish(c, err, customerPath(customer.ID), "The customer is erased.")
}
