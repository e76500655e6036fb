package palette

import (
	"math"
	"os"
	"regexp"
	"testing"
)

func TestContrastMatchesKnownRatios(t *testing.T) {
	for hex, want := range map[string]float64{"#000000": 21, "#767676": 4.54, "#0000ff": 8.59} {
		if got := Contrast(Parse(hex), white); math.Abs(got-want) > 0.01 {
			t.Errorf("%s on white is %.2f, want %.2f", hex, got, want)
		}
	}
}

func TestAnyColourStaysReadableOnTheStylesheetsBackgrounds(t *testing.T) {
	css, err := os.ReadFile("../../static/app.css")
	if err != nil {
		t.Fatal(err)
	}
	tokens := map[string][2]Colour{"surface": {white, darkSurface}}
	for _, match := range regexp.MustCompile(`--(\w+): light-dark\((#\w{6}), (#\w{6})\)`).
		FindAllStringSubmatch(string(css), -1) {
		tokens[match[1]] = [2]Colour{Parse(match[2]), Parse(match[3])}
	}
	for n := range 16 * 16 * 16 {
		brand := Colour{uint8(n >> 8 * 17), uint8(n >> 4 & 15 * 17), uint8(n & 15 * 17)}
		p := Of(brand.String())
		pairs := [][2]Colour{{p.OnSolid, p.Solid}, {p.OnSolid, p.Solid.toward(black, 12)}}
		for i, scheme := range []Scheme{p.Light, p.Dark} {
			pairs = append(pairs, [2]Colour{scheme.Accent, scheme.Soft}, [2]Colour{tokens["muted"][i], scheme.Soft})
			for _, background := range []string{"page", "surface", "sunken", "hover"} {
				pairs = append(pairs, [2]Colour{scheme.Accent, tokens[background][i]})
			}
		}
		for _, pair := range pairs {
			if ratio := Contrast(pair[0], pair[1]); ratio < 4.5 {
				t.Fatalf("the brand %s puts %s on %s, a contrast of %.2f", brand, pair[0], pair[1], ratio)
			}
		}
	}
}

func TestAReadableColourIsKept(t *testing.T) {
	for _, hex := range []string{"#0f766e", "#ffe600"} {
		if got := Of(hex).Solid.String(); got != hex {
			t.Errorf("the buttons of %s are %s", hex, got)
		}
	}
}
