// Package api is the root JSON API, in the shapes of Dodo Payments.
package api

import (
	"math"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/handlers/web"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/wire"
)

const (
	defaultPageSize = 10
	maxPageSize     = 100
)

// Handler serves the root API.
type Handler struct{ *web.Services }

func (h Handler) converter(c echo.Context) wire.Shaper {
	ctx := c.Request().Context()
	return wire.Shaper{Business: web.Program(c).Business, Link: func(f domain.File) (string, error) {
		return h.Files.Link(ctx, f)
	}}
}

// readPage reads a list's paging, where pages count from 0. Call it after reading the filters,
// because it returns their errors too.
func readPage(q *web.Query) (store.Page, error) {
	size := q.Int("page_size", defaultPageSize, 0, maxPageSize)
	if size == 0 {
		size = defaultPageSize
	}
	number := q.Int("page_number", 0, 0, math.MaxInt32)
	return store.Page{Limit: size, Offset: int64(number) * int64(size)}, q.Err()
}

// respond sends body with 200. If err is not nil, it returns err instead.
func respond(c echo.Context, body any, err error) error {
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, body)
}

// respondEmpty sends an empty 200, as Dodo does after most changes. If err is not nil, it
// returns err instead.
func respondEmpty(c echo.Context, err error) error {
	if err != nil {
		return err
	}
	return c.NoContent(http.StatusOK)
}
