package api

import (
	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
)

// ExportCustomers serves GET /exports/customers.csv.
func (h Handler) ExportCustomers(c echo.Context) error {
	return h.SendCSV(c, web.BusinessID(c), "customers", h.Transfer.ExportCustomers)
}

// ExportAccess serves GET /exports/access.csv.
func (h Handler) ExportAccess(c echo.Context) error {
	return h.SendCSV(c, web.BusinessID(c), "access", h.Transfer.ExportAccess)
}
