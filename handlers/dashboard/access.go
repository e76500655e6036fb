package dashboard

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
	views "github.com/grantline/grantline/views/dashboard"
	"github.com/grantline/grantline/views/ui"
	"github.com/grantline/grantline/views/words"
)

// GivePage shows the form that grants access without a payment.
func (h Handler) GivePage(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	return h.renderGive(c, customer, ui.NewForm("once", domain.NewID(domain.PrefixRequest), "notify", "yes"))
}

func (h Handler) renderGive(c echo.Context, customer domain.Customer, form *ui.Form) error {
	ctx := c.Request().Context()
	products, productsErr := h.DB.ListProducts(ctx, businessID(c), store.ProductFilter{}, store.Page{})
	entitlements, entitlementsErr := h.DB.ListEntitlements(ctx, businessID(c), store.EntitlementFilter{}, store.Page{})
	if err := cmp.Or(productsErr, entitlementsErr); err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Grant access", views.Give(customer, products, entitlements, form))
}

// Give issues a product or one entitlement. If the form is sent twice, it is issued only once.
func (h Handler) Give(c echo.Context) error {
	customer, form, err := h.customerForm(c)
	if err != nil {
		return err
	}
	issue := lifecycle.Issue{
		CustomerID:     customer.ID,
		Origin:         domain.OriginManual,
		IdempotencyKey: form.Get("once"),
		Quiet:          form.Get("notify") == "",
		Terms:          domain.LineTerms{ExpiresAt: form.EndOfDay("expires_at")},
	}
	if until := issue.Terms.ExpiresAt; until != nil && !until.After(h.Now()) {
		form.Problems.Add("expires_at", "Choose a day that has not passed.")
	}
	item := domain.CleanLine(form.Get("item"), domain.MaxExternalID)
	switch {
	case strings.HasPrefix(item, domain.PrefixProduct):
		issue.ProductID = item
	case item == "":
		form.Problems.Add("item", "Choose what to grant.")
	default:
		if _, err := h.DB.GetEntitlement(c.Request().Context(), businessID(c), item); err != nil {
			return store.OrNotFound(err, "entitlement")
		}
		issue.Terms.EntitlementIDs = []string{item}
	}
	err = form.Err()
	if err == nil {
		_, err = h.Lifecycle.IssueAccess(c.Request().Context(), caller(c), issue)
	}
	if form.Rejects(err) {
		form.Set("once", domain.NewID(domain.PrefixRequest))
		return h.renderGive(c, customer, form)
	}
	return h.finish(c, err, customerPath(customer.ID), "Access is granted.")
}

// access returns the current state of the access that the path names.
func (h Handler) access(c echo.Context) (domain.Access, error) {
	access, err := h.DB.GetAccess(c.Request().Context(), businessID(c), c.Param("access_id"))
	return access.At(h.Now()), store.OrNotFound(err, "access")
}

type accessCommand func(ctx context.Context, caller domain.Caller, id, note string) (domain.Access, error)

// changeAccess runs a command on the access that the path names, and reports its new status.
func (h Handler) changeAccess(c echo.Context, command accessCommand) error {
	access, err := h.access(c)
	if err != nil {
		return err
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	after, err := command(c.Request().Context(), caller(c), access.ID, form.Text("reason"))
	if err != nil {
		return h.finish(c, err, customerPath(access.CustomerID), "")
	}
	return h.finishAccessChange(c, after, accessOutcome(after))
}

// finishAccessChange reports a saved change. It warns if the access is active and a key of it
// ends sooner, because the customer's software then stops while the page says Active.
func (h Handler) finishAccessChange(c echo.Context, access domain.Access, message string) error {
	order, err := h.order(c, access.PurchaseID)
	if err != nil {
		return err
	}
	for _, grant := range order.Holdings {
		if grant.AccessID == access.ID && grant.Status == domain.GrantDelivered && grant.KeyEndsBeforeAccess() {
			message += " But its license key has an expiry of its own: " + words.DateTime(*grant.Key.ExpiresAt) +
				". Change that below."
			return h.session(c).RedirectWith(root+"/grants/"+grant.ID, ui.Warn, message)
		}
	}
	return h.finish(c, nil, customerPath(access.CustomerID), message)
}

func accessOutcome(access domain.Access) string {
	message := "The access is " + string(access.Status) + "."
	if access.Status != domain.AccessActive && access.Ruling == "" {
		message += " " + words.Reason(access.Reason) + "."
	}
	return message
}

// SuspendAccess withholds an access until it is restored.
func (h Handler) SuspendAccess(c echo.Context) error {
	return h.changeAccess(c, h.Lifecycle.SuspendAccess)
}

// RevokeAccess ends an access permanently.
func (h Handler) RevokeAccess(c echo.Context) error {
	return h.changeAccess(c, h.Lifecycle.RevokeAccess)
}

// RestoreAccess withdraws the merchant's suspension, or starts a pending access.
func (h Handler) RestoreAccess(c echo.Context) error {
	return h.changeAccess(c, func(ctx context.Context, caller domain.Caller, id, _ string) (domain.Access, error) {
		return h.Lifecycle.ReactivateAccess(ctx, caller, id)
	})
}

// ExtendPage asks for an access's new limits.
func (h Handler) ExtendPage(c echo.Context) error {
	access, err := h.access(c)
	if err != nil {
		return err
	}
	form := ui.NewForm()
	form.SetNumber("usage_limit", access.UsageLimit)
	if access.ExpiresAt != nil {
		form.Set("expires_at", access.ExpiresAt.UTC().Format(time.DateOnly))
	}
	return h.renderExtend(c, access, form)
}

func (h Handler) renderExtend(c echo.Context, access domain.Access, form *ui.Form) error {
	customer, err := h.DB.GetCustomer(c.Request().Context(), businessID(c), access.CustomerID)
	if err != nil {
		return err
	}
	order, err := h.order(c, access.PurchaseID)
	if err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Extend access", views.Extend(customer, order, access, form))
}

func (h Handler) order(c echo.Context, purchaseID string) (domain.Order, error) {
	purchases, err := h.DB.GetPurchases(c.Request().Context(), businessID(c), []string{purchaseID})
	if err != nil {
		return domain.Order{}, err
	}
	orders, err := h.Holdings.Orders(c.Request().Context(), businessID(c), purchases, grantsPerOrder)
	if err != nil {
		return domain.Order{}, err
	}
	return orders[0], nil
}

// ExtendAccess sets new limits, and brings back an access that had run out.
func (h Handler) ExtendAccess(c echo.Context) error {
	access, err := h.access(c)
	if err != nil {
		return err
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	var after domain.Access
	until := form.EndOfDay("expires_at")
	uses := form.Number("usage_limit")
	err = form.Err()
	if err == nil {
		after, err = h.Lifecycle.ExtendAccess(c.Request().Context(), caller(c), access.ID, until, uses)
	}
	if form.Rejects(err) {
		return h.renderExtend(c, access, form)
	}
	if err != nil {
		return h.finish(c, err, customerPath(access.CustomerID), "")
	}
	return h.finishAccessChange(c, after, "The new limits are saved. "+accessOutcome(after))
}
