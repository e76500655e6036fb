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

func (h Handler) shaper(c echo.Context) wire.Shaper {
	ctx := c.Request().Context()
	return wire.Shaper{Business: web.Program(c).Business, Link: func(f domain.File) (string, error) { return h.Files.Link(ctx, f) }}
}

// readPage reads the paging of a list, where pages count from 0. It comes after
// the filters, and reports what was wrong with any of them.
func readPage(q *web.Query) (store.Page, error) {
	size := q.Int("page_size", defaultPageSize, 0, maxPageSize)
	if size == 0 {
		size = defaultPageSize
	}
	number := q.Int("page_number", 0, 0, math.MaxInt32)
	return store.Page{Limit: size, Offset: int64(number) * int64(size)}, q.Err()
}

// answer sends body with 200, unless making it failed.
func answer(c echo.Context, body any, err error) error {
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, body)
}

// done sends an empty 200, as Dodo does after most changes, unless the change failed.
func done(c echo.Context, err error) error {
	if err != nil {
		return err
	}
	return c.NoContent(http.StatusOK)
}
