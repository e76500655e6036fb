package limits

import (
	"encoding/csv"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

// hostile would be a formula in a spreadsheet, and add an attribute or an element to HTML.
const hostile = `=1+1 "' x-evil=1 ></textarea></title><x-evil>`

// hostileLines would add a header.
const hostileLines = hostile + "\r\nX-Evil: 1"

func wantInert(t *testing.T, where string, page *goquery.Document) {
	t.Helper()
	if page.Find(`x-evil, [x-evil], [href^="javascript:"], [action^="javascript:"]`).Length() > 0 {
		t.Errorf("text became markup in %s", where)
	}
	wantOwnDirection(t, where, page)
}

// crawler visits a few pages of each shape, and fills in each form that it meets.
type crawler struct {
	*apptest.Visitor
	t      *testing.T
	shapes map[string]int
	forms  map[string]*goquery.Selection
	// showing counts the pages that have the hostile text as text.
	showing int
}

var (
	anID = regexp.MustCompile(`\b[a-z]+_[0-9A-Za-z]{12,}|=[^&]*`)
	// final matches the forms that would end the visit, or take its subjects away.
	final = regexp.MustCompile(`sign-out|delete|erase|password|/mode|/businesses|/switch`)
)

func (c *crawler) check(page apptest.Page) {
	wantInert(c.t, page.Request, page.Document)
	if page.Status == 500 || page.Header.Get("X-Evil") != "" {
		c.t.Errorf("%s answered %d with %v", page.Request, page.Status, page.Header)
	}
	if strings.Contains(page.Words(), hostile) {
		c.showing++
	}
}

func (c *crawler) crawl(root string, starts ...string) {
	c.shapes, c.forms = map[string]int{}, map[string]*goquery.Selection{}
	for queue := append(starts, root); len(queue) > 0; queue = queue[1:] {
		path, _, _ := strings.Cut(strings.TrimPrefix(queue[0], c.URL), "#")
		shape := anID.ReplaceAllString(path, "*")
		if strings.Contains(path, "/new?") {
			shape = path
		}
		if !strings.HasPrefix(path, root) || c.shapes[path] > 0 || c.shapes[shape] >= 3 {
			continue
		}
		c.shapes[shape]++
		c.shapes[path]++
		page := c.Open(path)
		if !strings.HasPrefix(page.Header.Get("Content-Type"), "text/html") {
			continue
		}
		c.check(page)
		queue = append(queue, page.Find("a[href]").
			Map(func(_ int, a *goquery.Selection) string { return a.AttrOr("href", "") })...)
		for _, form := range page.Find("form").EachIter() {
			target, _ := url.Parse(path)
			target, _ = target.Parse(form.AttrOr("action", ""))
			if !final.MatchString(target.Path) && strings.HasPrefix(target.Path, root) {
				c.forms[target.RequestURI()] = form
			}
		}
	}
}

// submitForms sends each form with the hostile text in one field at a time, and then in all.
func (c *crawler) submitForms() (fields int) {
	for target, form := range c.forms {
		given, typed := url.Values{}, []string{}
		for _, control := range form.Find("input[name], textarea[name], select[name]").EachIter() {
			name, kind := control.AttrOr("name", ""), control.AttrOr("type", "text")
			switch {
			case control.Is("select"):
				given.Add(name,
					control.Find("option[selected]").AttrOr("value", control.Find("option").AttrOr("value", "")))
			case kind == "hidden" || control.Is("[checked]"):
				given.Add(name, control.AttrOr("value", "on"))
			case kind != "checkbox" && kind != "radio" && kind != "file":
				given.Add(name, control.AttrOr("value", control.Text()))
				typed = append(typed, name)
			}
		}
		all := maps.Clone(given)
		for i, name := range typed {
			one := maps.Clone(given)
			one[name], all[name] = []string{hostile}, []string{hostileLines}
			c.submit(target, form, one)
			if i == len(typed)-1 {
				c.submit(target, form, all)
			}
		}
		fields += len(typed)
	}
	return fields
}

func (c *crawler) submit(target string, form *goquery.Selection, values url.Values) {
	if !strings.EqualFold(form.AttrOr("method", "get"), "post") {
		path, _, _ := strings.Cut(target, "?")
		c.check(c.Open(path + "?" + values.Encode()))
		return
	}
	request := c.NewRequest("POST", target, strings.NewReader(values.Encode()))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	c.check(c.Do(request))
}

func TestHostileTextStaysText(t *testing.T) {
	t.Parallel()
	world, receiver := sim.Start(), apptest.NewReceiver(t)
	t.Cleanup(world.Close)
	e := apptest.Start(t, world.Settings(), apptest.PrivateWebhooks, apptest.Settings{
		"GRANTLINE_STRIPE_URL": world.Site.URL, "GRANTLINE_PADDLE_URL": world.Site.URL,
	})

	// First through the APIs, for what no form sets.
	metadata := apptest.JSON{hostile: hostile}
	e.Call("POST", "/webhooks",
		apptest.JSON{"url": receiver.URL, "description": hostile, "metadata": metadata}).Want(200)
	e.Call("POST", "/webhooks",
		apptest.JSON{"url": receiver.URL, "headers": apptest.JSON{"X-Sample": hostileLines}}).Want(422)
	e.Call("POST", "/entitlements", apptest.JSON{
		"name": "Link", "integration_type": "digital_files", "integration_config": apptest.JSON{"external_url": "javascript:alert(1)"},
	}).Want(422)
	files := e.Entitlement(domain.TypeDigitalFiles, hostile,
		string(e.Encode(apptest.JSON{"instructions": hostileLines})))
	e.File(files, strings.ReplaceAll(hostileLines, "/", ""), hostile)
	product := e.Product(hostile, e.Entitlement(domain.TypeLicenseKey, hostile,
		string(e.Encode(apptest.JSON{"activation_message": hostileLines}))), files)
	sell := func(paymentID string) {
		payment := apptest.Payment(paymentID, product, 1)
		payment["customer"], payment["metadata"] = apptest.JSON{"email": apptest.Buyer, "name": hostileLines,
			"phone_number": hostile}, metadata
		e.Event("payment.succeeded", payment)
	}
	sell(hostile)
	held := e.Grants()[0]
	e.Call("POST", "/licenses/activate",
		apptest.JSON{"license_key": held.Key.Text, "name": hostile, "fingerprint": hostile}).WantText("x-evil")
	e.Call("PATCH", "/v1/entitlements/"+held.AccessID, apptest.JSON{"metadata": metadata}).Want(200)
	hook := e.DodoSource()
	e.SendDodo(hook, hostile, apptest.DodoEvent(hostileLines, e.Now(), metadata)).Want(200)
	e.SendDodo(hook, "evt_2", apptest.DodoEvent("payment.succeeded", e.Now(),
		apptest.Payment(hostile+"2", hostile, 1))).Want(200)
	e.Drain()

	buyer, merchant := &crawler{Visitor: e.Customer(apptest.Buyer), t: t}, &crawler{Visitor: e.Merchant(), t: t}
	buyer.crawl(e.Portal())
	merchant.crawl("/dashboard")
	fields := buyer.submitForms() + merchant.submitForms()
	sell("pay_2")
	e.Drain()
	buyer.crawl(e.Portal())
	merchant.crawl("/dashboard")
	t.Logf("%d fields; the text showed on %d dashboard pages and %d portal pages", fields, merchant.showing,
		buyer.showing)
	if fields < 40 || merchant.showing < 40 || buyer.showing < 2 {
		t.Error("the crawl reached too little to prove anything")
	}

	mailed := false
	for _, mail := range e.Mails() {
		page, err := goquery.NewDocumentFromReader(strings.NewReader(mail.HTML))
		e.Must(err)
		wantInert(t, "the e-mail "+mail.Subject, page)
		if mail.Header.Get("X-Evil") != "" {
			t.Errorf("text became a header: %v", mail.Header)
		}
		mailed = mailed || strings.Contains(page.Text(), hostile)
	}
	if !mailed || len(receiver.Got()) == 0 {
		t.Error("the text was not mailed, or no webhook was sent")
	}
	for _, webhook := range receiver.Got() {
		if webhook.Header.Get("X-Evil") != "" {
			t.Errorf("text became a header: %v", webhook.Header)
		}
	}
	for _, name := range []string{"customers", "access"} {
		text := string(e.Call("GET", fmt.Sprintf("/exports/%s.csv", name), nil).Want(200).WantText("'=1+1").Body)
		rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		e.Must(err)
		for _, row := range rows {
			if strings.Contains("\x00"+strings.Join(row, "\x00"), "\x00=") {
				t.Errorf("text became a formula: %q", row)
			}
		}
	}
}
