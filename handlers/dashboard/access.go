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

// GivePage asks what to give a customer without a payment.
func (h Handler) GivePage(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	return h.renderGive(c, customer, ui.NewForm("once", domain.NewID(domain.PrefixRequest), "notify", "yes"))
}

func (h Handler) renderGive(c echo.Context, customer domain.Customer, form *ui.Form) error {
	products, productsErr := h.DB.ListProducts(c.Request().Context(), businessID(c), store.ProductFilter{}, store.Page{})
	entitlements, entitlementsErr := h.DB.ListEntitlements(c.Request().Context(), businessID(c), store.EntitlementFilter{}, store.Page{})
	if err := cmp.Or(productsErr, entitlementsErr); err != nil {
		return err
	}
	return h.render(c, web.StatusOf(form), "Grant access", views.Give(customer, products, entitlements, form))
}

// Give issues a product or one entitlement. A form that is sent twice gives it once.
func (h Handler) Give(c echo.Context) error {
	customer, form, err := h.customerForm(c)
	if err != nil {
		return err
	}
	issue := lifecycle.Issue{
		CustomerID: customer.ID, Origin: domain.OriginManual, IdempotencyKey: form.Get("once"), Quiet: form.Get("notify") == "",
		Terms: domain.LineTerms{ExpiresAt: form.EndOfDay("expires_at")},
	}
	if until := issue.Terms.ExpiresAt; until != nil && !until.After(h.Now()) {
		form.Problems.Add("expires_at", "Choose a day that has not passed.")
	}
	switch item := domain.CleanLine(form.Get("item"), domain.MaxExternalID); {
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
	if err = form.Err(); err == nil {
		_, err = h.Lifecycle.IssueAccess(c.Request().Context(), caller(c), issue)
	}
	if form.Rejects(err) {
		form.Set("once", domain.NewID(domain.PrefixRequest))
		return h.renderGive(c, customer, form)
	}
	return h.finish(c, err, customerPath(customer.ID), "Access is granted.")
}

// access is the one that the path names, as it stands now.
func (h Handler) access(c echo.Context) (domain.Access, error) {
	access, err := h.DB.GetAccess(c.Request().Context(), businessID(c), c.Param("access_id"))
	return access.At(h.Now()), store.OrNotFound(err, "access")
}

type ruling func(ctx context.Context, caller domain.Caller, id, note string) (domain.Access, error)

// rule carries out the merchant's word on an access, and says where that leaves it.
func (h Handler) rule(c echo.Context, command ruling) error {
	access, err := h.access(c)
	if err != nil {
		return err
	}
	form, err := web.ReadForm(c)
	if err != nil {
		return err
	}
	after, err := command(c.Request().Context(), caller(c), access.ID, form.Text("reason"))
	return h.finish(c, err, customerPath(access.CustomerID), accessOutcome(after))
}

func accessOutcome(access domain.Access) string {
	message := "The access is " + string(access.Status) + "."
	if access.Status != domain.AccessActive && access.Ruling == "" {
		message += " " + words.Reason(access.Reason) + "."
	}
	return message
}

// SuspendAccess withholds an access until it is restored.
func (h Handler) SuspendAccess(c echo.Context) error { return h.rule(c, h.Lifecycle.SuspendAccess) }

// RevokeAccess ends an access for good.
func (h Handler) RevokeAccess(c echo.Context) error { return h.rule(c, h.Lifecycle.RevokeAccess) }

// RestoreAccess withdraws the merchant's suspension, or starts a pending access.
func (h Handler) RestoreAccess(c echo.Context) error {
	return h.rule(c, func(ctx context.Context, caller domain.Caller, id, _ string) (domain.Access, error) {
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
	if form.SetNumber("usage_limit", access.UsageLimit); access.ExpiresAt != nil {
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
	until, uses := form.EndOfDay("expires_at"), form.Number("usage_limit")
	if err = form.Err(); err == nil {
		after, err = h.Lifecycle.ExtendAccess(c.Request().Context(), caller(c), access.ID, until, uses)
	}
	if form.Rejects(err) {
		return h.renderExtend(c, access, form)
	}
	return h.finish(c, err, customerPath(access.CustomerID), "The new limits are saved. "+accessOutcome(after))
}
