package v1

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/views/wire"
)

// Create serves POST /v1/entitlements.
func (h Handler) Create(c echo.Context) error {
	issue, err := h.readIssue(c)
	if err != nil {
		return err
	}
	issue.OnRepeat = func() { web.MarkRepeat(c) }
	ledger, err := h.Lifecycle.IssueAccess(c.Request().Context(), web.ProgramCaller(c), issue)
	if err != nil {
		return err
	}
	return h.respondWithAccess(c, http.StatusCreated, ledger.Access[0], nil)
}

func (h Handler) readIssue(c echo.Context) (issue lifecycle.Issue, err error) {
	ctx := c.Request().Context()
	var body wire.NewAccess
	if err := web.ReadJSON(c, &body); err != nil {
		return issue, err
	}
	body.ShopifyCustomerID = domain.ShopifyID(body.ShopifyCustomerID)
	body.ShopifyProductID = domain.ShopifyID(body.ShopifyProductID)
	var problems domain.Problems
	problems.Line("customer_id", body.CustomerID, domain.MaxExternalID)
	problems.Line("shopify_customer_id", body.ShopifyCustomerID, domain.MaxExternalID)
	problems.Line("product_id", body.ProductID, domain.MaxExternalID)
	problems.Line("shopify_product_id", body.ShopifyProductID, domain.MaxExternalID)
	origin := web.Choose(&problems, "source", body.Source, wire.DirectOrigins()...)
	status := web.Choose(&problems, "status", body.Status, domain.AccessActive, domain.AccessPending)
	customer := cmp.Or(body.CustomerID, strings.TrimSpace(body.ShopifyCustomerID))
	product := cmp.Or(body.ProductID, body.ShopifyProductID)
	if err := cmp.Or(problems.Err(), requireCustomerAndProduct(customer, product)); err != nil {
		return issue, err
	}

	if body.ProductID == "" {
		linked, err := h.DB.FindProductLinks(
			ctx, web.BusinessID(c), domain.ProviderShopify, []string{body.ShopifyProductID},
		)
		if err != nil {
			return issue, fmt.Errorf("look up the product: %w", err)
		}
		if len(linked) == 0 || linked[0].ProductID == "" {
			return issue, domain.Refuse(domain.KindNotFound, "No product is linked to this shopify_product_id.")
		}
		body.ProductID = linked[0].ProductID
	}
	return lifecycle.Issue{
		CustomerID: body.CustomerID, ProductID: body.ProductID,
		ExternalCustomer: lifecycle.ExternalCustomer{Provider: domain.ProviderShopify, ID: body.ShopifyCustomerID},
		Origin:           cmp.Or(origin, domain.OriginAPI), IdempotencyKey: idempotencyKey(c, body.IdempotencyKey),
		Terms: domain.LineTerms{
			ExpiresAt:  body.ExpiresAt.Time(),
			UsageLimit: body.UsageLimit,
			Metadata:   body.Metadata,
			Pending:    status == domain.AccessPending,
		},
	}, nil
}

func idempotencyKey(c echo.Context, inBody string) string {
	return cmp.Or(inBody, c.Request().Header.Get(web.IdempotencyHeader))
}

// Update serves PATCH /v1/entitlements/{id}.
func (h Handler) Update(c echo.Context) error {
	return changeAccess(h, c, func(
		ctx context.Context, caller domain.Caller, id string, body wire.AccessPatch,
	) (domain.Access, error) {
		return h.Lifecycle.UpdateAccess(ctx, caller, id, lifecycle.AccessPatch{
			ExpiresAt: wire.TimePatch(body.ExpiresAt),
			Metadata:  body.Metadata,
		})
	})
}

// Revoke serves POST /v1/entitlements/{id}/revoke.
func (h Handler) Revoke(c echo.Context) error {
	return changeAccess(h, c, func(
		ctx context.Context, caller domain.Caller, id string, body wire.Ruling,
	) (domain.Access, error) {
		return h.Lifecycle.RevokeAccess(ctx, caller, id, body.Reason)
	})
}

// Suspend serves POST /v1/entitlements/{id}/suspend.
func (h Handler) Suspend(c echo.Context) error {
	return changeAccess(h, c, func(
		ctx context.Context, caller domain.Caller, id string, body wire.Ruling,
	) (domain.Access, error) {
		return h.Lifecycle.SuspendAccess(ctx, caller, id, body.Reason)
	})
}

// Reactivate serves POST /v1/entitlements/{id}/reactivate.
func (h Handler) Reactivate(c echo.Context) error {
	return changeAccess(h, c, func(
		ctx context.Context, caller domain.Caller, id string, _ struct{},
	) (domain.Access, error) {
		return h.Lifecycle.ReactivateAccess(ctx, caller, id)
	})
}

// Spend serves POST /v1/entitlements/{id}/usage.
func (h Handler) Spend(c echo.Context) error {
	return changeAccess(h, c, func(
		ctx context.Context, caller domain.Caller, id string, body wire.Usage,
	) (domain.Access, error) {
		quantity := *cmp.Or(body.Quantity, new(int32(1)))
		key := idempotencyKey(c, body.IdempotencyKey)
		access, repeat, err := h.Lifecycle.SpendAccess(ctx, caller, id, quantity, key)
		if repeat && err == nil {
			web.MarkRepeat(c)
		}
		return access, err
	})
}

// changeAccess reads a body, applies it to the access that the path names, and sends the result.
func changeAccess[Body any](
	h Handler, c echo.Context, apply func(context.Context, domain.Caller, string, Body) (domain.Access, error),
) error {
	var body Body
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	access, err := h.findAccess(c)
	if err == nil {
		access, err = apply(c.Request().Context(), web.ProgramCaller(c), access.ID, body)
	}
	return h.respondWithAccess(c, http.StatusOK, access, err)
}
