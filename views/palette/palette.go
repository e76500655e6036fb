// Package palette turns a brand's colour into shades that keep text readable,
// by WCAG AA, in light and in dark.
package palette

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// readable is the contrast that AA asks of text, with a margin for rounding.
const readable = 4.6

// Colour is red, green and blue in sRGB.
type Colour [3]uint8

// The backgrounds are those of static/app.css that give an accent the least contrast.
var (
	white, black = Colour{255, 255, 255}, Colour{}
	lightHover   = Parse("#edeef2")
	darkSurface  = Parse("#16181e")
	darkHover    = Parse("#242833")
)

// Parse reads "#rrggbb". Anything else is black.
func Parse(hex string) Colour {
	value, _ := strconv.ParseUint(strings.TrimPrefix(hex, "#"), 16, 24)
	return Colour{uint8(value >> 16), uint8(value >> 8), uint8(value)}
}

func (c Colour) String() string { return fmt.Sprintf("#%02x%02x%02x", c[0], c[1], c[2]) }

func (c Colour) luminance() (sum float64) {
	for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
		if value := float64(c[i]) / 255; value <= 0.04045 {
			sum += weight * value / 12.92
		} else {
			sum += weight * math.Pow((value+0.055)/1.055, 2.4)
		}
	}
	return sum
}

// Contrast is the WCAG ratio of two colours, from 1 to 21.
func Contrast(a, b Colour) float64 {
	x := a.luminance() + 0.05
	y := b.luminance() + 0.05
	return max(x, y) / min(x, y)
}

func (c Colour) toward(other Colour, percent int) Colour {
	for i := range c {
		c[i] = uint8((int(c[i])*(100-percent) + int(other[i])*percent) / 100)
	}
	return c
}

// readableOn moves a colour toward an extreme just until it can be read on two backgrounds.
func (c Colour) readableOn(a, b, extreme Colour) Colour {
	for percent := range 100 {
		if moved := c.toward(extreme, percent); min(Contrast(moved, a), Contrast(moved, b)) >= readable {
			return moved
		}
	}
	return extreme
}

// Scheme is an accent for text, and the tint that may lie behind it.
type Scheme struct{ Accent, Soft Colour }

// Palette is the shades of one brand.
type Palette struct {
	// Solid fills a button, and OnSolid is its label.
	Solid, OnSolid Colour
	Light, Dark    Scheme
}

// Of derives the shades of "#rrggbb".
func Of(hex string) Palette {
	brand := Parse(hex)
	p := Palette{Solid: brand, OnSolid: black}
	// A button darkens on hover, and a black label must still be readable then.
	if Contrast(brand.toward(black, 12), black) < readable {
		p.Solid = brand.readableOn(white, white, black)
		p.OnSolid = white
	}
	p.Light.Soft = white.toward(brand, 9)
	p.Dark.Soft = darkSurface.toward(brand, 12)
	p.Light.Accent = brand.readableOn(lightHover, p.Light.Soft, black)
	p.Dark.Accent = brand.readableOn(darkHover, p.Dark.Soft, white)
	return p
}

// CSS overrides the accent tokens of static/app.css.
func (p Palette) CSS() string {
	return fmt.Sprintf(":root { --accent: light-dark(%s, %s); --accent-soft: light-dark(%s, %s); --accent-solid: "+
		"%s; --on-accent: %s; }\n",
		p.Light.Accent, p.Dark.Accent, p.Light.Soft, p.Dark.Soft, p.Solid, p.OnSolid)
}
