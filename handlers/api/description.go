package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/views/openapi"
)

// Description serves GET /openapi.json, to a tool on any origin.
func Description(baseURL string) echo.HandlerFunc {
	encoded := sync.OnceValues(func() ([]byte, error) {
		return json.MarshalIndent(openapi.Describe(baseURL), "", "  ")
	})
	return func(c echo.Context) error {
		body, err := encoded()
		if err != nil {
			return fmt.Errorf("encode the description: %w", err)
		}
		c.Response().Header().Set(echo.HeaderAccessControlAllowOrigin, "*")
		return c.JSONBlob(http.StatusOK, body)
	}
}
