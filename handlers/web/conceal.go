package web

import (
	"bytes"
	"context"

	"github.com/PuerkitoBio/goquery"

	"github.com/grantline/grantline/views/ui"
)

// conceal takes from a page the forms and links that its reader's role would be
// refused. Done here, it follows the route list on every page, later ones too.
func conceal(ctx context.Context, page []byte) ([]byte, error) {
	document, err := goquery.NewDocumentFromReader(bytes.NewReader(page))
	if err != nil {
		return nil, err
	}
	for _, form := range document.Find("form[method=post]").EachIter() {
		if !ui.MayPost(ctx, form.AttrOr("action", "")) {
			dialog := form.Closest("dialog")
			dialog.PrevFiltered("[commandfor]").AddSelection(dialog).AddSelection(form).Remove()
		}
	}
	for _, link := range document.Find("a[href]").EachIter() {
		switch {
		case ui.MayOpen(ctx, link.AttrOr("href", "")):
		case link.Is(".button, .back"):
			link.Remove()
		default:
			// It names something, which is still worth reading.
			link.RemoveAttr("href").AddClass("unlinked")
		}
	}
	html, err := document.Html()
	return []byte(html), err
}
