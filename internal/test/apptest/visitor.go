package apptest

import (
	"bytes"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"github.com/PuerkitoBio/goquery"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
)

// Visitor is a browser without JavaScript: it keeps cookies and follows redirects.
type Visitor struct {
	*Server
	Client *http.Client
}

// Page is the page that a visitor ended up on.
type Page struct {
	Response
	*goquery.Document
	// Path is where redirects led, with its query.
	Path string
}

// NewVisitor returns a visitor who is signed in nowhere.
func (s *Server) NewVisitor() *Visitor {
	jar, _ := cookiejar.New(nil)
	return &Visitor{Server: s, Client: &http.Client{Jar: jar}}
}

// Merchant returns a visitor signed in to the dashboard as the owner.
func (e *Env) Merchant() *Visitor {
	e.T.Helper()
	v := e.NewVisitor()
	v.Post("/dashboard/sign-in", "email", e.Owner, "password", Password).See("Sign out")
	return v
}

// Portal is the path of the business's portal.
func (e *Env) Portal() string { return links.PortalPath(e.Business.ID) }

// PortalLink returns a sign-in link for the customer with that address.
func (e *Env) PortalLink(email string) string {
	e.T.Helper()
	customer, err := e.DB.GetCustomerByEmail(e.T.Context(), e.Business.ID, domain.EmailKey(email))
	e.Must(err)
	link, err := e.Customers.Invite(e.T.Context(), e.Caller, customer.ID, "", false)
	e.Must(err)
	return link
}

// Customer returns a visitor signed in to the portal with that address.
func (e *Env) Customer(email string) *Visitor {
	e.T.Helper()
	_, token, _ := strings.Cut(e.PortalLink(email), "token=")
	v := e.NewVisitor()
	v.Post(e.Portal()+"/enter", "token", token).See("Your purchases")
	return v
}

// Open gets a page.
func (v *Visitor) Open(target string) Page {
	v.T.Helper()
	return v.Do(v.NewRequest(http.MethodGet, target, nil))
}

// Post sends a form of pairs of a name and a value.
func (v *Visitor) Post(target string, pairs ...string) Page {
	v.T.Helper()
	form := url.Values{}
	for i := 0; i+1 < len(pairs); i += 2 {
		form.Add(pairs[i], pairs[i+1])
	}
	request := v.NewRequest(http.MethodPost, target, strings.NewReader(form.Encode()))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return v.Do(request)
}

// Do sends any request.
func (v *Visitor) Do(request *http.Request) Page {
	v.T.Helper()
	page, client := Page{Path: request.URL.RequestURI()}, *v.Client
	client.CheckRedirect = func(next *http.Request, earlier []*http.Request) error {
		if len(earlier) > 10 {
			return http.ErrUseLastResponse
		}
		page.Path = next.URL.RequestURI()
		return nil
	}
	page.Response = v.Send(&client, request)
	var err error
	page.Document, err = goquery.NewDocumentFromReader(bytes.NewReader(page.Body))
	v.Must(err)
	return page
}

// Words is the page's text, with each run of white space as one space.
func (p Page) Words() string { return strings.Join(strings.Fields(p.Find("body").Text()), " ") }

// Is fails the test unless the page has that status.
func (p Page) Is(status int) Page {
	p.t.Helper()
	if p.Status != status {
		p.t.Fatalf("%s answered %d, want %d: %s", p.Request, p.Status, status, p.Words())
	}
	return p
}

// See fails the test unless the page has each text.
func (p Page) See(texts ...string) Page {
	p.t.Helper()
	for _, text := range texts {
		if !strings.Contains(p.Words(), text) {
			p.t.Fatalf("%s (%d) does not say %q: %s", p.Request, p.Status, text, p.Words())
		}
	}
	return p
}

// SeeNo fails the test if any of the texts is anywhere in the page's HTML.
func (p Page) SeeNo(texts ...string) Page {
	p.t.Helper()
	for _, text := range texts {
		if bytes.Contains(p.Body, []byte(text)) || strings.Contains(p.Words(), text) {
			p.t.Fatalf("%s (%d) has %q: %s", p.Request, p.Status, text, p.Words())
		}
	}
	return p
}

// Problem is the error shown on the field of that name, or "".
func (p Page) Problem(field string) string {
	return strings.TrimSpace(p.Find("#field-" + strings.ReplaceAll(field, ".", "-") + "-problem").Text())
}

// Typed is what the input or text area of that name holds.
func (p Page) Typed(field string) string {
	control := p.Find(`[name="` + field + `"]`)
	return control.AttrOr("value", control.Text())
}
