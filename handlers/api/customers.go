package api

import (
	"encoding/json"
	"net"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

// CreateCustomer serves POST /customers.
func (h Handler) CreateCustomer(c echo.Context) error {
	var body wire.CustomerFields
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	customer, err := h.Customers.Create(c.Request().Context(), web.ProgramCaller(c), customers.Patch(body))
	return respond(c, wire.CustomerOf(customer), err)
}

// ListCustomers serves GET /customers.
func (h Handler) ListCustomers(c echo.Context) error {
	q := web.ReadQuery(c)
	filter := store.CustomerFilter{
		Email:       q.String("email"),
		Name:        q.String("name"),
		CreatedFrom: q.Time("created_at_gte"),
		CreatedTo:   q.Time("created_at_lte"),
	}
	page, err := readPage(q)
	if err != nil {
		return err
	}
	found, err := h.DB.ListCustomers(c.Request().Context(), web.BusinessID(c), filter, page)
	return respond(c, wire.ItemsOf(found, wire.CustomerOf), err)
}

// GetCustomer serves GET /customers/{id}.
func (h Handler) GetCustomer(c echo.Context) error {
	customer, err := h.customer(c)
	return respond(c, wire.CustomerOf(customer), err)
}

// UpdateCustomer serves PATCH /customers/{id}.
func (h Handler) UpdateCustomer(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.CustomerFields
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	customer, err := h.Customers.Update(ctx, web.ProgramCaller(c), c.Param("id"), customers.Patch(body))
	return respond(c, wire.CustomerOf(customer), err)
}

// ListCustomerGrants serves GET /customers/{id}/entitlement-grants.
func (h Handler) ListCustomerGrants(c echo.Context) error {
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	q := web.ReadQuery(c)
	return h.respondWithGrants(c, q, store.GrantFilter{
		CustomerID: customer.ID,
		Type:       web.OneOf(q, "integration_type", h.Integrations.Types()...),
	})
}

// ListCustomerEntitlements serves GET /customers/{id}/entitlements, which is not paged.
func (h Handler) ListCustomerEntitlements(c echo.Context) error {
	ctx := c.Request().Context()
	customer, err := h.customer(c)
	if err != nil {
		return err
	}
	// Encoding a very long list as a whole would take several times its size.
	body := net.Buffers{[]byte(`{"items":[`)}
	filter := store.GrantFilter{CustomerID: customer.ID}
	err = h.Holdings.Each(ctx, web.BusinessID(c), filter, func(grant domain.GrantDetails) error {
		if len(body) > 1 {
			body = append(body, []byte(","))
		}
		item, err := json.Marshal(wire.CustomerEntitlementOf(grant))
		body = append(body, item)
		return err
	})
	if err != nil {
		return err
	}
	body = append(body, []byte("]}\n"))
	c.Response().Header().Set(echo.HeaderContentType, echo.MIMEApplicationJSON)
	_, err = body.WriteTo(web.StreamResponse(c))
	return err
}

// CreatePortalSession serves POST /customers/{id}/customer-portal/session.
func (h Handler) CreatePortalSession(c echo.Context) error {
	ctx := c.Request().Context()
	q := web.ReadQuery(c)
	returnURL := q.String("return_url")
	mail := q.Bool("send_email")
	if err := q.Err(); err != nil {
		return err
	}
	link, err := h.Customers.Invite(ctx, web.ProgramCaller(c), c.Param("id"), returnURL, mail != nil && *mail)
	return respond(c, wire.PortalSession{Link: link}, err)
}

func (h Handler) customer(c echo.Context) (domain.Customer, error) {
	customer, err := h.DB.GetCustomer(c.Request().Context(), web.BusinessID(c), c.Param("id"))
	return customer, store.OrNotFound(err, "customer")
}
