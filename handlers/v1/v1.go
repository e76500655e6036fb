// Package v1 is the access API. Its routes say "entitlement" for what the code calls an
// access: one customer's right to one product.
package v1

import (
	"encoding/base64"
	"net/http"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

const (
	defaultLimit = 25
	maxLimit     = 100
)

// Handler serves the access API.
type Handler struct{ *web.Services }

func (h Handler) meta(c echo.Context) wire.Meta {
	return wire.Meta{RequestID: web.RequestID(c), Timestamp: wire.Millis(h.Now())}
}

func respond[T any](h Handler, c echo.Context, status int, data T) error {
	return c.JSON(status, wire.Envelope[T]{Data: data, Meta: h.meta(c)})
}

func respondWithPage[T any](h Handler, c echo.Context, data []T, pagination wire.Pagination) error {
	return c.JSON(http.StatusOK, wire.Paged[T]{Data: data, Meta: h.meta(c), Pagination: pagination})
}

// readPage reads the paging of a list of ids with that prefix. It asks for one
// row more than is wanted, for [trimPage] to tell whether more follow.
func readPage(q *web.Query, prefix string) store.Page {
	page := store.Page{Limit: q.Int("limit", defaultLimit, 1, maxLimit) + 1}
	if cursor := q.String("cursor"); cursor != "" {
		id, err := base64.RawURLEncoding.DecodeString(cursor)
		page.Before = string(id)
		if err != nil || !strings.HasPrefix(page.Before, prefix) {
			q.Add("cursor", "Use the next_cursor of an earlier page of this list.")
		}
		q.Line("cursor", page.Before, domain.MaxExternalID)
	}
	return page
}

// trimPage drops the extra row. The cursor is the last id, so adding or deleting rows does not
// shift later pages.
func trimPage[Row any](rows []Row, page store.Page, total int64, idOf func(Row) string) ([]Row, wire.Pagination) {
	pagination := wire.Pagination{Total: total, Limit: page.Limit - 1, HasMore: len(rows) == page.Limit}
	if pagination.HasMore {
		rows = rows[:pagination.Limit]
		pagination.NextCursor = new(base64.RawURLEncoding.EncodeToString([]byte(idOf(rows[len(rows)-1]))))
	}
	return rows, pagination
}
