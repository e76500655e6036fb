package email

import (
	"context"

	"github.com/a-h/templ"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/views/palette"
)

type brandKey struct{}

// brand is the logo and the colours of a business's e-mails.
type brand struct{ logoURL, solid, onSolid, accent string }

// WithBrand returns a context in which e-mails are rendered with a business's logo and colour.
func WithBrand(ctx context.Context, business domain.Business, baseURL string) context.Context {
	b := brandOf(ctx)
	if path := links.LogoPath(business); path != "" {
		b.logoURL = baseURL + path
	}
	if business.BrandColour != "" {
		shades := palette.Of(business.BrandColour)
		b.solid = shades.Solid.String()
		b.onSolid = shades.OnSolid.String()
		b.accent = shades.Light.Accent.String()
	}
	return context.WithValue(ctx, brandKey{}, b)
}

func brandOf(ctx context.Context) brand {
	if b, ok := ctx.Value(brandKey{}).(brand); ok {
		return b
	}
	return brand{solid: "#4353d9", onSolid: "#ffffff", accent: "#3f4ed0"}
}

func (b brand) button() templ.Attributes {
	return templ.Attributes{
		"style": "display:inline-block;padding:10px " +
			"18px;border-radius:8px;font-weight:600;text-decoration:none;background:" + b.solid + ";color:" + b.onSolid,
	}
}

func (b brand) link() templ.Attributes {
	return templ.Attributes{"style": "font-weight:600;color:" + b.accent}
}
