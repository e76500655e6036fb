package portal

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/store"
	"github.com/grantline/grantline/views/palette"
)

// BrandStyles serves a business's colour, which the pages' policy forbids inline.
func (h Handler) BrandStyles(c echo.Context) error {
	return h.serveBrand(c, links.BrandStylesPath, func(b domain.Business) (string, []byte, error) {
		if b.BrandColour == "" {
			return "", nil, echo.ErrNotFound
		}
		return "text/css; charset=utf-8", []byte(palette.Of(b.BrandColour).CSS()), nil
	})
}

// Logo serves a business's logo, to its portal and to mail programs.
func (h Handler) Logo(c echo.Context) error {
	return h.serveBrand(c, links.LogoPath, func(b domain.Business) (string, []byte, error) {
		logo, err := h.DB.GetLogo(c.Request().Context(), b.LiveID)
		return logo.ContentType, logo.Content, store.OrNotFound(err, "logo")
	})
}

func (h Handler) serveBrand(
	c echo.Context, path func(domain.Business) string, load func(domain.Business) (string, []byte, error),
) error {
	b, err := h.DB.GetBusiness(c.Request().Context(), c.Param("business_id"))
	if err != nil {
		return store.OrNotFound(err, "business")
	}
	contentType, content, err := load(b)
	if err != nil {
		return err
	}
	if c.Request().URL.RequestURI() == path(b) {
		c.Response().Header().Set(echo.HeaderCacheControl, "public, max-age=86400")
	}
	return c.Blob(http.StatusOK, contentType, content)
}
