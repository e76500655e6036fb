package limits

import (
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	"github.com/grantline/grantline/views/words"
)

// wantOwnDirection fails unless each element that shows the hostile text, which stands for any
// user's text, takes its direction from it. Code, and text that is not displayed, are exempt.
func wantOwnDirection(t *testing.T, where string, page *goquery.Document) {
	t.Helper()
	for _, element := range page.Find("body *").Not(`[dir=auto], code, pre, .sr-only, [type=hidden]`).EachIter() {
		own := element.Contents().Not("*").Text()
		if element.Is("input:not([type=checkbox]):not([type=radio])") {
			own = element.AttrOr("value", "")
		}
		if strings.Contains(own, "x-evil") {
			t.Errorf(`%s: <%s class=%q> lacks dir="auto": %.60q`,
				where, goquery.NodeName(element), element.AttrOr("class", ""), own)
		}
	}
}

func TestOnlyRightToLeftTextIsIsolatedInASentence(t *testing.T) {
	for text, want := range map[string]string{
		"Café 設計":         "“Café 設計”",
		"افتح Setup الآن": "“\u2068افتح Setup الآن\u2069”",
		"Pro מדריך":       "“\u2068Pro מדריך\u2069”",
	} {
		if got := words.Quote(text); got != want {
			t.Errorf("%q is quoted as %q, want %q", text, got, want)
		}
	}
}
