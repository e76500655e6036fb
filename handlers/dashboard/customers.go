package dashboard

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

const (
	timelineSize   = 100
	grantsPerOrder = 25
)

func customerPath(id string) string { return root + "/customers/" + id }

// customer returns the customer that the path names, or the one that they were merged into.
func (h Handler) customer(c echo.Context) (domain.Customer, error) {
	customer, err := h.DB.GetCustomer(c.Request().Context(), businessID(c), c.Param("customer_id"))
	return customer, store.OrNotFound(err, "customer")
}

// CustomerList lists the customers.
func (h Handler) CustomerList(c echo.Context) (err error) {
	list := views.CustomerList{Search: web.Param(c.Request().URL, "q")}
	list.SearchCut, err = h.searchLimit(c, list.Search)
	if err != nil {
		return err
	}
	list.Rows, list.Paging, err = web.ListPage(c.Request().URL, pageSize,
		func(page store.Page) ([]domain.Customer, error) {
			return h.DB.FindCustomers(c.Request().Context(), businessID(c), list.Search, page)
		},
		func(customer domain.Customer) string { return customer.ID })
	if err != nil {
		return err
	}
	return h.render(c, http.StatusOK, "Customers", views.Customers(list))
}

// Customer shows what a customer has, why, and how it came about.
func (h Handler) Customer(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	if customer.ID != c.Param("customer_id") {
		return web.Redirect(c, customerPath(customer.ID))
	}
	ctx := c.Request().Context()
	page := views.CustomerPage{Customer: customer, Integrations: h.Integrations, Now: h.Now()}
	purchases, paging, purchasesErr := web.ListPage(c.Request().URL, pageSize,
		func(p store.Page) ([]domain.Purchase, error) { return h.DB.ListPurchases(ctx, customer, false, p) },
		func(purchase domain.Purchase) string { return purchase.ID })
	orders, ordersErr := h.Holdings.Orders(ctx, customer.BusinessID, purchases, grantsPerOrder)
	listHistory := func(p store.Page) ([]domain.TimelineEntry, error) { return h.DB.CustomerTimeline(ctx, customer, p) }
	timeline, timelineErr := readTimeline(c, customerPath(customer.ID), listHistory)
	names, namesErr := h.DB.ListOtherNames(ctx, customer.BusinessID, customer.ID)
	accounts, accountsErr := h.DB.GetLinkedAccounts(ctx, customer.BusinessID, []string{customer.ID})
	erasure, erasureErr := h.DB.GetErasure(ctx, customer.BusinessID, customer.ID)
	page.Erased = erasureErr == nil
	page.Erasing = page.Erased && erasure.FinishedAt == nil
	if store.IsMissing(erasureErr) {
		erasureErr = nil
	}
	if err := errors.Join(purchasesErr, ordersErr, timelineErr, namesErr, accountsErr, erasureErr); err != nil {
		return err
	}
	page.MergeOffers, err = h.DB.ListMergeOffers(ctx, customer.BusinessID, customer.ID, listedMergeOffers)
	if err != nil {
		return err
	}
	page.Orders = orders
	page.Paging = paging
	page.Timeline = timeline
	page.Accounts = accounts
	for _, name := range names {
		page.OtherNames = append(page.OtherNames, views.OtherName(name))
	}
	return h.render(c, http.StatusOK, customer.Label(), views.Customer(page))
}

func customerPatch(form *ui.Form) customers.Patch {
	return customers.Patch{Email: domain.Set(form.Text("email")), Name: domain.Set(form.Text("name"))}
}

// NewCustomer asks for a customer's address.
func (h Handler) NewCustomer(c echo.Context) error {
	return h.renderCustomerForm(c, domain.Customer{}, ui.NewForm())
}

// CreateCustomer adds a customer who has not paid.
func (h Handler) CreateCustomer(c echo.Context) error {
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	customer, err := h.Customers.Create(c.Request().Context(), caller(c), customerPatch(form))
	if form.Rejects(err) {
		return h.renderCustomerForm(c, domain.Customer{}, form)
	}
	return h.finish(c, err, customerPath(customer.ID), "The customer is added.")
}

// EditCustomer shows a customer's address and name.
func (h Handler) EditCustomer(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	form := ui.NewForm("email", customer.Email, "name", customer.Name, "rotate_keys", "on", "resend", "on")
	return h.renderCustomerForm(c, customer, form)
}

// UpdateCustomer changes a customer's address or name.
func (h Handler) UpdateCustomer(c echo.Context) error {
	customer, form, err := h.customerForm(c)
	if err != nil {
		return err
	}
	patch := customerPatch(form)
	if customer.Email+form.Text("email") == "" {
		patch.Email = domain.Patch[string]{}
	}
	redelivery := lifecycle.Redelivery{RotateKeys: form.Has("rotate_keys"), Resend: form.Has("resend")}
	updated, err := h.Customers.UpdateAndRedeliver(c.Request().Context(), caller(c), customer.ID, patch, redelivery)
	if form.Rejects(err) {
		return h.renderCustomerForm(c, customer, form)
	}
	if err != nil || !updated.AddressChanged {
		return h.finish(c, err, customerPath(customer.ID), "The customer is saved.")
	}
	tone, message := describeAddressChange(updated, h.cannotSendMail(c))
	return h.session(c).RedirectWith(customerPath(customer.ID), tone, message)
}

func describeAddressChange(updated customers.Updated, cannotSendMail bool) (ui.Tone, string) {
	tone := ui.Good
	message := "The customer is saved, and their earlier links no longer work."
	if updated.RotatedKeys > 0 {
		message += " Replaced " + words.Count(updated.RotatedKeys, "key") + "."
	}
	if updated.KeptKeys > 0 {
		tone = ui.Warn
		message += " Could not replace " + words.Count(updated.KeptKeys, "key") +
			" that you supply or that came from a pool. Rotate each on its grant’s page."
	}
	if updated.Emails > 0 && cannotSendMail {
		tone = ui.Warn
		message += " No e-mail is sent, since no mail server is set."
	} else if updated.Emails > 0 {
		message += " Sending " + words.Count(updated.Emails, "e-mail") + " to the new address."
	}
	return tone, message
}

// ResetLinks ends the links and logins that a customer has been given so far.
func (h Handler) ResetLinks(c echo.Context) error {
	customer, err := h.customer(c)
	if err == nil {
		err = h.Lifecycle.ResetLinks(c.Request().Context(), caller(c), customer.ID)
	}
	return h.finish(c, err, customerPath(customer.ID), "Their earlier links no longer work. The portal has new ones.")
}

func (h Handler) customerForm(c echo.Context) (domain.Customer, *ui.Form, error) {
	customer, err := h.customer(c)
	if err != nil {
		return customer, nil, err
	}
	form, err := web.ReadForm(c)
	return customer, form, err
}

// renderCustomerForm renders the form. If the address is taken, it links to the customer who has it.
func (h Handler) renderCustomerForm(c echo.Context, customer domain.Customer, form *ui.Form) error {
	ctx := c.Request().Context()
	var holder domain.Customer
	if form.Problems.On("email") != "" {
		var err error
		address := domain.EmailKey(domain.CleanLine(form.Text("email"), domain.MaxDescription))
		holder, err = h.DB.GetCustomerByEmail(ctx, businessID(c), address)
		if err != nil && !store.IsMissing(err) {
			return err
		}
	}
	return h.render(c, web.StatusOf(form), "Customer", views.CustomerForm(customer, holder, form))
}

// SendSignIn mails a customer a link into their portal.
func (h Handler) SendSignIn(c echo.Context) error {
	customer, err := h.customer(c)
	if err == nil && customer.Email == "" {
		err = domain.Refuse(domain.KindConflict, "This customer has no e-mail address.")
	}
	if err == nil {
		_, err = h.Customers.Invite(c.Request().Context(), caller(c), customer.ID, "", true)
	}
	return h.finishMailing(c, err, customerPath(customer.ID),
		"A sign-in link is on its way to "+customer.Email+".", "The sign-in link is not sent")
}
