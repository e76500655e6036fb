package dashboard

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
)

// ErasePage says what erasing a customer does.
func (h Handler) ErasePage(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	return h.renderErase(c, customer, ui.NewForm())
}

func (h Handler) renderErase(c echo.Context, customer domain.Customer, form *ui.Form) error {
	totals, err := h.withGrantTotals(c, customer)
	if err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Erase a customer", views.ConfirmErase(totals, form))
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
