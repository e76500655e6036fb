package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/licensing"
	"github.com/grantline/grantline/views/wire"
)

// TestPrefix is the path prefix under which the public license routes use test keys.
const TestPrefix = "/test"

// Activate serves POST /licenses/activate.
func (h Handler) Activate(c echo.Context) error {
	var body wire.ActivateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	ctx := c.Request().Context()
	query := keyQuery(c, body.Key)
	query.ProductID = body.ProductID
	query.EntitlementID = body.EntitlementID
	activation, err := h.Licensing.Activate(ctx, query, body.Name, body.Fingerprint)
	if err != nil {
		return err
	}
	details, err := h.Holdings.Get(ctx, activation.Device.BusinessID, activation.GrantID)
	if err != nil {
		return err
	}
	answer := wire.ActivationOf(activation.Device, details)
	if !mayReadCustomers(c) {
		answer = answer.WithoutPrivateFields()
	}
	return c.JSON(http.StatusCreated, answer)
}

// RedactActivation removes from a stored answer of [Handler.Activate] what the caller may
// not read. The answer may have been stored for an API key with more scopes.
func RedactActivation(c echo.Context, stored []byte) ([]byte, error) {
	if mayReadCustomers(c) {
		return stored, nil
	}
	var answer wire.Activation
	if err := json.Unmarshal(stored, &answer); err != nil {
		return nil, fmt.Errorf("read the stored activation: %w", err)
	}
	var redacted bytes.Buffer
	err := json.NewEncoder(&redacted).Encode(answer.WithoutPrivateFields())
	return redacted.Bytes(), err
}

func mayReadCustomers(c echo.Context) bool {
	program := web.Program(c)
	return program != nil && program.Key.Allows(domain.ScopeCustomersRead)
}

// Validate serves POST /licenses/validate.
func (h Handler) Validate(c echo.Context) error {
	var body wire.ValidateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	key, err := h.Licensing.ValidateKey(c.Request().Context(), validationQuery(c, body))
	if err != nil {
		return err
	}
	if key.Verdict != licensing.Valid {
		return c.JSON(http.StatusOK, wire.Validation{Reason: string(key.Verdict)})
	}
	return c.JSON(http.StatusOK, wire.Validation{
		Valid:         true,
		ProductID:     &key.ProductID,
		EntitlementID: key.EntitlementID,
		ExpiresAt:     &key.ExpiresAt,
	})
}

// Deactivate serves POST /licenses/deactivate.
func (h Handler) Deactivate(c echo.Context) error {
	ctx := c.Request().Context()
	var body wire.DeactivateRequest
	if err := web.ReadJSON(c, &body); err != nil {
		return err
	}
	query := keyQuery(c, body.Key)
	query.DeviceID = body.InstanceID
	return respondEmpty(c, h.Licensing.Deactivate(ctx, query))
}

// Preflight lets a page of any origin call a public license route. No cookie is
// read there, so whichever headers an SDK asks for are harmless.
func Preflight(c echo.Context) error {
	header := c.Response().Header()
	header.Set(echo.HeaderAccessControlAllowOrigin, "*")
	header.Set(echo.HeaderAccessControlAllowMethods, http.MethodPost)
	header.Set(echo.HeaderAccessControlAllowHeaders,
		cmp.Or(c.Request().Header.Get(echo.HeaderAccessControlRequestHeaders), "Authorization, Content-Type"))
	header.Set(echo.HeaderAccessControlMaxAge, "86400")
	return c.NoContent(http.StatusNoContent)
}

// keyQuery starts the query of every license route. With an API key, it finds only the
// license keys of that key's business.
func keyQuery(c echo.Context, licenseKey string) licensing.KeyQuery {
	query := licensing.KeyQuery{Mode: licenseMode(c), Key: licenseKey}
	if program := web.Program(c); program != nil {
		query.LiveBusinessID = program.Business.LiveID
	}
	return query
}

func validationQuery(c echo.Context, body wire.ValidateRequest) licensing.KeyQuery {
	query := keyQuery(c, body.Key)
	query.DeviceID = body.InstanceID
	query.ProductID = body.ProductID
	query.EntitlementID = body.EntitlementID
	return query
}

// licenseMode keeps a test key from unlocking an app that was shipped for real sales.
func licenseMode(c echo.Context) domain.Mode {
	if strings.HasPrefix(c.Path(), TestPrefix+"/") {
		return domain.ModeTest
	}
	if program := web.Program(c); program != nil {
		return program.Business.Mode
	}
	return domain.ModeLive
}
