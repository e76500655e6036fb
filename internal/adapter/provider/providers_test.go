package provider_test

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/adapter/provider/dodo"
	"github.com/grantline/grantline/internal/adapter/provider/lemonsqueezy"
	"github.com/grantline/grantline/internal/adapter/provider/paddle"
	"github.com/grantline/grantline/internal/adapter/provider/polar"
	"github.com/grantline/grantline/internal/adapter/provider/shopify"
	"github.com/grantline/grantline/internal/adapter/provider/stripe"
	"github.com/grantline/grantline/internal/domain"
)

var providers = provider.Registry{dodo.Provider{}, stripe.Provider{}, shopify.Provider{}, paddle.Provider{},
	lemonsqueezy.Provider{}, polar.Provider{}}

const (
	vectorSecret = "whsec_dGVzdC1vbmx5LWtleQ=="
	vectorBody   = `{"id":"x"}`
	stripeMAC    = "d80b4e72336c0663192233c3449d65058cdc4132288db1b501d1b8525145bee8"
	paddleMAC    = "ea90317033e64b30ac7c3eec87747ae9dc75d049a552cdc59d0dc5bf32399fa7"
)

var vectorTime = time.Unix(1700000000, 0)

// Known answers: all but Lemon Squeezy's were checked with the vendors' libraries.
var vectors = []struct {
	adapter       provider.Provider
	header, value string
	timed         bool
}{
	{stripe.Provider{}, "Stripe-Signature", "t=1700000000,v1=" + stripeMAC, true},
	{stripe.Provider{}, "Stripe-Signature", "t=1700000000,v1=" + paddleMAC + ",v0=zz,v1=" + stripeMAC, true},
	{shopify.Provider{}, "X-Shopify-Hmac-Sha256", "RBgKzFNVDwcDAVst7IkOcBKtpUl8+BSb3ZLA8l26fsE=", false},
	{paddle.Provider{}, "Paddle-Signature", "ts=1700000000;h1=" + paddleMAC, true},
	{paddle.Provider{}, "Paddle-Signature", "ts=1700000000;h1=" + paddleMAC + ";h1=" + stripeMAC, true},
	{lemonsqueezy.Provider{}, "X-Signature", "44180acc53550f0703015b2dec890e7012ada5497cf8149bdd92c0f25dba7ec1", false},
	{polar.Provider{}, "webhook-signature", "v1,usgYjCWnyuEa7QN+6xn95c4f3OKSAVVoes2YO76vLHg=", true},
	{polar.Provider{}, "webhook-signature", "v1,AAAA v1,bsm2NaapvgAqLGGle1A2eexBrIZ75rpVzXgMCdiSVPk=", true},
}

func delivery(header, value, body string, late time.Duration) provider.Webhook {
	d := provider.Webhook{Header: http.Header{}, Body: []byte(body), ReceivedAt: vectorTime.Add(late)}
	d.Header.Set("webhook-id", "msg_1")
	d.Header.Set("webhook-timestamp", "1700000000")
	d.Header.Set(header, value)
	return d
}

func TestSignatureVectors(t *testing.T) {
	for _, v := range vectors {
		for name, c := range map[string]struct {
			secret   string
			delivery provider.Webhook
			want     bool
		}{
			"as signed":        {vectorSecret, delivery(v.header, v.value, vectorBody, 0), true},
			"at the tolerance": {vectorSecret, delivery(v.header, v.value, vectorBody, 300*time.Second), true},
			"too old":          {vectorSecret, delivery(v.header, v.value, vectorBody, 301*time.Second), !v.timed},
			"too early":        {vectorSecret, delivery(v.header, v.value, vectorBody, -301*time.Second), !v.timed},
			"another body":     {vectorSecret, delivery(v.header, v.value, vectorBody+" ", 0), false},
			"another secret":   {"whsec_b3RoZXI=", delivery(v.header, v.value, vectorBody, 0), false},
			"unsigned":         {vectorSecret, delivery(v.header, "", vectorBody, 0), false},
		} {
			if got := v.adapter.Verify(c.secret, c.delivery); got != c.want {
				t.Errorf("%s: %s, %s: verified is %t", v.header, v.value, name, got)
			}
		}
	}
	if (stripe.Provider{}).Verify(vectorSecret,
		delivery("Stripe-Signature", "t=1700000000,v0="+stripeMAC, vectorBody, 0)) {
		t.Error("Stripe's v0 scheme was accepted")
	}
	if (paddle.Provider{Tolerance: 5 * time.Second}).
		Verify(vectorSecret, delivery(vectors[3].header, vectors[3].value, vectorBody, 6*time.Second)) {
		t.Error("Paddle's tolerance setting was not heeded")
	}
}

func translate(adapter provider.Provider, topic string, body []byte) (provider.Translation, error) {
	envelope := adapter.Identify(provider.Webhook{
		Header: http.Header{"X-Shopify-Topic": {topic}}, Body: body, ReceivedAt: vectorTime,
	})
	return adapter.Translate(domain.Event{
		ID: "evt_1", Provider: adapter.Describe().Provider, ExternalID: envelope.ID, Type: envelope.Type, SentAt: envelope.SentAt, Payload: body,
	})
}

// The public samples that say nothing of access. Every other must report something, or wait for details.
var idleSamples = []string{
	"shopify/orders.paid", "shopify/subscription_", "paddle/adjustment.created", "lemonsqueezy/subscription_payment_", "polar/order.created",
}

func TestEveryPublicSampleIsRead(t *testing.T) {
	shared := os.Getenv("GRANTLINE_TEST_SHARED")
	if shared == "" {
		t.Skip("GRANTLINE_TEST_SHARED does not name the folder of public samples")
	}
	paths, _ := filepath.Glob(filepath.Join(shared, "fixtures", "*", "*.json"))
	if len(paths) == 0 {
		t.Fatalf("there are no samples under %s", shared)
	}
	for _, path := range paths {
		folder, name := filepath.Base(filepath.Dir(path)), strings.TrimSuffix(filepath.Base(path), ".json")
		adapter, known := providers.Find(domain.Provider(folder))
		body, err := os.ReadFile(path)
		switch {
		case err != nil || !known:
			t.Fatalf("%s: provider known: %t, %v", path, known, err)
		case strings.HasSuffix(name, ".headers"):
			continue
		case strings.HasPrefix(name, "object.subscription"):
			body = []byte(`{"type": "customer.subscription.updated", "data": {"object": ` + string(body) + `}}`)
		case strings.HasPrefix(name, "object.invoice"):
			body = []byte(`{"type": "invoice.paid", "data": {"object": ` + string(body) + `}}`)
		}
		idle := false
		for _, prefix := range idleSamples {
			idle = idle || strings.HasPrefix(folder+"/"+name, prefix)
		}
		got, err := translate(adapter, strings.Replace(name, ".", "/", 1), body)
		if reports := len(got.Reports) > 0 || got.Incomplete; err != nil || reports == idle ||
			(got.Ignored != "") != idle {
			t.Errorf("%s/%s: %+v, %v", folder, name, got, err)
		}
	}
}

func FuzzSignatureHeaders(f *testing.F) {
	for i, v := range vectors {
		f.Add(uint8(i), v.value, "1700000000")
		f.Add(uint8(i), "t=,ts=-9223372036854775808;;=,v1, v1,", "1e9")
	}
	f.Fuzz(func(t *testing.T, which uint8, value, timestamp string) {
		v := vectors[int(which)%len(vectors)]
		d := delivery(v.header, value, "a body that was never signed", 0)
		d.Header.Set("webhook-timestamp", timestamp)
		if v.adapter.Verify(vectorSecret, d) || (dodo.Provider{}).Verify(vectorSecret, d) {
			t.Errorf("%s: %q was accepted", v.header, value)
		}
	})
}

var seedPayloads = [][2]string{
	{"", `{"type":"payment.succeeded","data":{"payment_id":"p","product_cart":[{"product_id":"a","quantity":2}],"refunds":[{"refund_id":"r"}]}}`},
	{"", `{"type":"subscription.updated","timestamp":"2026-01-01T00:00:00Z","data":{"id":"s","subscription_id":"s","status":"active","product_id":"a"}}`},
	{"", `{"type":"order.paid","data":{"id":"o","product_id":"a","seats":2,"refunded_amount":1,"customer":{"email":"a@example.com"}}}`},
	{"", `{"type":"checkout.session.completed","created":1,"data":{"object":{"id":"c","mode":"payment","payment_status":"paid","metadata":{"price_id":"a","quantity":"2"}}}}`},
	{"", `{"type":"customer.subscription.updated","data":{"object":{"id":"s","status":"active","customer":{"id":"c"},"items":{"data":[{"price":{"id":"a"}}]}}}}`},
	{"", `{"type":"charge.dispute.closed","data":{"object":{"id":"d","charge":"c","status":"lost"}}}`},
	{"orders/paid", `{"id":1,"total_price":"1.50","line_items":[{"id":2,"product_id":"gid://shopify/Product/3"}]}`},
	{"refunds/create", `{"id":1,"order_id":2,"refund_line_items":[{"line_item_id":3,"quantity":1}],"transactions":[{"kind":"refund","amount":1.5}]}`},
	{"", `{"event_type":"transaction.completed","data":{"id":"t","items":[{"price":{"id":"a"}}],"details":{"line_items":[{"id":"l","price_id":"a"}]}}}`},
	{"", `{"event_type":"adjustment.updated","data":{"id":"a","action":"refund","status":"approved","transaction_id":"t","items":[{"item_id":"l","amount":"1"}]}}`},
	{"", `{"meta":{"event_name":"order_created"},"data":{"id":"1","attributes":{"status":"paid","total":1,"first_order_item":{"variant_id":1}}}}`},
	{"", `{"meta":{"event_name":"subscription_updated"},"data":{"id":1,"attributes":{"status":"cancelled","order_id":1,"variant_id":1,"ends_at":"2026-01-01T00:00:00Z"}}}`},
	{"disputes/update", `null`},
}

// Whatever comes in, a provider refuses it with a cause or reports what can be stored.
func FuzzPayloads(f *testing.F) {
	for _, seed := range seedPayloads {
		f.Add(seed[0], []byte(seed[1]))
	}
	f.Fuzz(func(t *testing.T, topic string, body []byte) {
		for _, adapter := range providers {
			got, err := translate(adapter, topic, body)
			if err != nil {
				if domain.KindOf(err) != domain.KindInvalid || err.Error() == "" {
					t.Fatalf("%T: refused with %#v", adapter, err)
				}
				continue
			}
			var problems domain.Problems
			for _, report := range append(got.Reports, got.Guesses...) {
				if report.Kind != "" {
					problems.Required("id", report.ExternalID, domain.MaxExternalID)
				}
				problems.Line("buyer", report.Buyer.ExternalID+report.Buyer.Email+report.Buyer.Name, 3*domain.MaxName)
				for _, item := range report.Items {
					problems.Required("ref", item.Refs[0], domain.MaxExternalID)
					problems.Range("quantity", new(int32(item.Quantity)), 1, domain.MaxQuantity)
				}
				if _, err := json.Marshal(report.Facts); err != nil {
					problems.Add("facts", "%v", err)
				}
			}
			if len(problems) > 0 {
				t.Fatalf("%T: %v in %+v", adapter, problems, got)
			}
		}
	})
}

func TestStripeThinEventSaysWhatToChoose(t *testing.T) {
	_, err := translate(stripe.Provider{}, "",
		[]byte(`{"object": "v2.core.event", "type": "v1.charge.refunded", "created": "2026-01-01T00:00:00Z"}`))
	if err == nil || !strings.Contains(err.Error(), "snapshot") {
		t.Errorf("got %v", err)
	}
}

func TestRehearsalsAreRecognised(t *testing.T) {
	for adapter, body := range map[provider.Provider]string{
		stripe.Provider{}: `{"livemode": false}`, shopify.Provider{}: `{"test": true}`, paddle.Provider{}: `{"event_id": "ntfsimevt_1"}`,
		lemonsqueezy.Provider{}: `{"data": {"attributes": {"test_mode": true}}}`,
	} {
		if !adapter.Identify(provider.Webhook{Body: []byte(body)}).Test ||
			adapter.Identify(provider.Webhook{Body: []byte(`{}`)}).Test {
			t.Errorf("%T does not tell %s from a real event", adapter, body)
		}
	}
}

func TestShopifyTotalIsInTheBuyersCurrency(t *testing.T) {
	got, err := translate(shopify.Provider{}, "orders/paid", []byte(`{"id": "gid://shopify/Order/7", "total_price": "10.00", "currency": "USD",
		"total_price_set": {"presentment_money": {"amount": "3.075", "currency_code": "KWD"}}, "line_items": [{"id": 1, "product_id": 2}]}`))
	if err != nil {
		t.Fatal(err)
	}
	if report := got.Reports[0]; report.ExternalID != "7" || report.Facts.Sale.Total != 3075 ||
		report.Facts.Sale.Currency != "KWD" {
		t.Errorf("order %s, %+v", report.ExternalID, report.Facts.Sale)
	}
}
