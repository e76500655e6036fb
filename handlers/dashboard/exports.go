package dashboard

import (
	"github.com/labstack/echo/v4"
)

// ExportCustomers downloads the customers.
func (h Handler) ExportCustomers(c echo.Context) error {
	return h.SendCSV(c, businessID(c), "customers", h.Transfer.ExportCustomers)
}

// ExportAccess downloads all access, with its keys.
func (h Handler) ExportAccess(c echo.Context) error {
	return h.SendCSV(c, businessID(c), "access", h.Transfer.ExportAccess)
}
