package webhooks_test

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/webhooks"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

type object = apptest.JSON

func TestMain(m *testing.M) {
	apptest.NoRedirects.Transport = contract.Transport{}
	testdb.Main(m)
}

// endpoint is a receiver that a business has registered.
type endpoint struct {
	*apptest.Receiver
	e          *apptest.Env
	id, secret string
}

func listen(e *apptest.Env, fields object) endpoint {
	e.T.Helper()
	r := endpoint{Receiver: apptest.NewReceiver(e.T), e: e}
	body := object{"url": r.URL}
	maps.Copy(body, fields)
	r.id = e.Call("POST", "/webhooks", body).Want(200).String("id")
	r.secret = e.Call("GET", "/webhooks/"+r.id+"/secret", nil).String("secret")
	// Its port may be another test's next, so nothing may be sent there later.
	e.T.Cleanup(func() { _ = e.Webhooks.Delete(context.Background(), e.Caller, r.id) })
	return r
}

func only(types ...string) object { return object{"filter_types": types} }

func signedBy(secret string, w apptest.Webhook) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	return err == nil && verifier.Verify([]byte(w.Body), w.Header) == nil
}

// events drains the jobs and returns what arrived, by sequence, checking each signature and shape.
func (r endpoint) events() []apptest.Webhook {
	r.e.T.Helper()
	r.e.Drain()
	got := r.Got()
	for _, w := range got {
		r.e.Must(contract.CheckWebhook([]byte(w.Body)))
		if !signedBy(r.secret, w) {
			r.e.T.Fatalf("a webhook is not signed by the secret: %v", w.Header)
		}
	}
	slices.SortStableFunc(got, func(a, b apptest.Webhook) int {
		return cmp.Compare(a.Get("sequence").Int(), b.Get("sequence").Int())
	})
	return got
}

// want fails the test unless the events read as given: a type and the status in its data.
func (r endpoint) want(want ...string) []apptest.Webhook {
	r.e.T.Helper()
	events := r.events()
	var got []string
	for _, w := range events {
		got = append(got, w.Get("type").Str+" "+w.Get("data.status").Str)
	}
	if !slices.Equal(got, want) {
		r.e.T.Fatalf("the webhooks are %q, want %q", got, want)
	}
	return events
}

func (r endpoint) message() domain.WebhookMessage {
	r.e.T.Helper()
	r.e.Drain()
	messages, err := r.e.DB.ListMessages(r.e.T.Context(), r.e.Business.ID, r.id, "", store.Page{Limit: 1})
	r.e.Must(err)
	return messages[0]
}

func (r endpoint) lastError() string {
	r.e.T.Helper()
	attempts, err := r.e.DB.ListAttempts(r.e.T.Context(), r.e.Business.ID, []string{r.message().ID})
	r.e.Must(err)
	return attempts[0].Error
}

// pass lets time go by for the service and its waiting jobs.
func pass(e *apptest.Env, d time.Duration) {
	e.Drain()
	e.Advance(d)
	e.RunJobsNow("send_webhooks")
}

func keyProduct(e *apptest.Env, config string) string {
	return e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", config))
}

func run(t *testing.T, tests map[string]func(*testing.T, *apptest.Env)) {
	t.Parallel()
	apptest.StartEmpty(t, apptest.PrivateWebhooks).RunEach(t, tests)
}

func TestEvents(t *testing.T) {
	run(t, map[string]func(*testing.T, *apptest.Env){
		"ASubscriptionsWholeLife": func(t *testing.T, e *apptest.Env) {
			r, stranger, product := listen(e, nil), listen(e.Twin(), nil), keyProduct(e, `{}`)
			for _, status := range []string{"active", "active", "on_hold", "active", "cancelled"} {
				e.Event("subscription."+status, apptest.Subscription("sub_1", product, status, 1))
				e.Drain()
			}
			events := r.want(
				"entitlement.created active", "entitlement_grant.created Delivered", "license_key.created active", "entitlement_grant.delivered Delivered",
				"entitlement.suspended suspended", "entitlement_grant.revoked Revoked",
				"entitlement.reactivated active", "entitlement_grant.delivered Delivered",
				"entitlement.revoked revoked", "entitlement_grant.revoked Revoked")
			stranger.want()
			key := e.Grants()[0].Key.Text
			if events[3].Get("data.license_key.key").Str != key ||
				events[5].Get("data.revocation_reason").Str != "subscription_on_hold" {
				t.Errorf("the key or the reason is missing: %s %s", events[3].Body, events[5].Body)
			}
			if events[0].Get("id").Str != events[0].Header.Get("Webhook-Id") ||
				events[0].Get("merchant_id").Str != e.Business.ID {
				t.Errorf("the access API's envelope is wrong: %s", events[0].Body)
			}
			for _, table := range []string{"webhook_messages", "webhook_endpoints", "history", "river_job"} {
				if e.Count(table+" t WHERE strpos(t::text, $1) > 0 OR strpos(t::text, $2) > 0", key, r.secret) > 0 {
					t.Errorf("%s holds the key or the secret in clear", table)
				}
			}
		},
		"AManualKeyAndAnExpiry": func(t *testing.T, e *apptest.Env) {
			r, product := listen(e, nil), keyProduct(e, `{"fulfillment_mode": "manual"}`)
			e.EditProduct(product, catalog.ProductPatch{AccessDays: domain.Set[int32](1)})
			e.Call("POST", "/grants/"+e.Buy(apptest.Buyer, "pay_1", product)[0].ID+"/license-key",
				object{"key": "SAMPLE-KEY"}).Want(200)
			e.Drain()
			e.Advance(24 * time.Hour)
			e.RunJobsNow("settle_purchase")
			events := r.want("entitlement.created active", "entitlement_grant.created Pending",
				"license_key.created active",
				"entitlement_grant.delivered Delivered", "entitlement.expired expired", "entitlement_grant.revoked Revoked")
			if key := events[1].Get("data.license_key").Raw; key != "null" {
				t.Errorf("a Pending grant has the key %s", key)
			}
		},
		"ARefusedChangeAndAGrantWithoutAProductSendNoAccessEvent": func(_ *testing.T, e *apptest.Env) {
			r := listen(e, only("entitlement.created", "entitlement_grant.delivered", "payment.succeeded"))
			payment := apptest.Payment("pay_1", keyProduct(e, `{}`), 1)
			payment["product_cart"] = append(payment["product_cart"].([]object), object{"product_id": "pdt_unknown"})
			e.Call("POST", "/events", object{"type": "payment.succeeded", "data": payment}).Want(422)
			r.want()
			customer := e.Call("POST", "/customers", object{"email": apptest.Buyer}).String("customer_id")
			e.Call("POST", "/grants", object{"customer_id": customer,
				"entitlement_id": e.Entitlement(domain.TypeLicenseKey, "Gift", `{}`)}).Want(200)
			r.want("entitlement_grant.delivered Delivered")
		},
		"ALateEventTellsWhatHappenedButLinksNothingRevoked": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only("entitlement_grant.delivered"))
			files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{"external_url": "https://example.com/more"}`)
			e.File(files, "guide.pdf", "sample content")
			e.Buy(apptest.Buyer, "pay_1", e.Product("Book", files))
			message := r.message()
			e.Event("refund.succeeded", object{"payment_id": "pay_1"})
			e.Must(e.Webhooks.Replay(t.Context(), e.Caller, r.id, message.ID))
			events := r.want("entitlement_grant.delivered Delivered", "entitlement_grant.delivered Delivered")
			if events[0].Get("data.digital_product_delivery.files.#").Int() != 1 ||
				strings.Contains(events[1].Body, "http") {
				t.Errorf("the first should have a link, and the replay none:\n%s\n%s", events[0].Body, events[1].Body)
			}
			if events[1].Header.Get("Webhook-Id") != message.ID {
				t.Error("the replay has another id")
			}
		},
		"ManySeatsArriveOnceEach": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only("license_key.created"))
			e.Event("payment.succeeded", apptest.Payment("pay_1", keyProduct(e, `{}`), 70))
			keys := map[string]bool{}
			for _, event := range r.events() {
				keys[event.Get("data.key").Str] = true
			}
			if len(keys) != 70 || len(r.Got()) != 70 {
				t.Errorf("%d webhooks with %d keys, want 70", len(r.Got()), len(keys))
			}
		},
		"ATestOfEachTypeIsMarkedAndTriedOnce": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only("entitlement.created"))
			r.AnswerStatus(500)
			for _, kind := range domain.WebhookTypes() {
				_, err := e.Webhooks.SendTest(t.Context(), e.Caller, r.id, kind.Name)
				e.Must(err)
			}
			pass(e, time.Hour)
			events := r.events()
			if len(events) != len(domain.WebhookTypes()) ||
				slices.ContainsFunc(events, func(w apptest.Webhook) bool { return !w.Get("test").Bool() }) {
				t.Errorf("the tests arrived as %v", events)
			}
		},
	})
}

func TestDelivery(t *testing.T) {
	const kind = "entitlement.created"
	sell := func(e *apptest.Env, id string) { e.Buy(apptest.Buyer, id, e.Product("Pro")) }

	run(t, map[string]func(*testing.T, *apptest.Env){
		"EightAttemptsOnDodosScheduleAndThenAReplay": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only(kind))
			r.AnswerStatus(500)
			// With the service's clock ahead, no retry comes due by itself.
			e.Advance(time.Hour)
			sell(e, "pay_1")
			for i, minutes := range []float64{5.0 / 60, 5, 30, 120, 300, 600, 600} {
				gap, message := time.Duration(minutes*float64(time.Minute)), r.message()
				attempts, err := e.DB.ListAttempts(t.Context(), e.Business.ID, []string{message.ID})
				e.Must(err)
				// The gap counts from the end of the attempt, which was between its start and now.
				if ended := message.DueAt.Add(-gap); len(attempts) != i+1 || ended.Before(attempts[0].At) ||
					ended.After(e.Now()) {
					t.Fatalf("after %d attempts the wait is %s, want %s after %d", len(attempts),
						message.DueAt.Sub(attempts[0].At), gap, i+1)
				}
				pass(e, gap)
			}
			pass(e, 100*time.Hour)
			if status := r.message().Status; status != domain.MessageFailed || len(r.events()) != 8 {
				t.Fatalf("the message is %s after %d attempts", status, len(r.Got()))
			}
			r.AnswerStatus(204)
			if count, err := e.Webhooks.ReplayFailed(t.Context(), e.Caller, r.id); count != 1 ||
				r.message().Status != domain.MessageDelivered {
				t.Fatalf("%d were replayed (%v), and the message is %s", count, err, r.message().Status)
			}
			e.Advance(31 * 24 * time.Hour)
			e.Must(e.Webhooks.Prune(t.Context()))
			if e.Count("webhook_attempts WHERE business_id = $1", e.Business.ID) != 0 {
				t.Error("old attempts were kept")
			}
		},
		"AHangingEndpointHoldsUpNothingElse": func(_ *testing.T, e *apptest.Env) {
			slow, quick, release := listen(e, only(kind)), listen(e, only(kind)), make(chan struct{})
			slow.Answer(func(http.ResponseWriter, *http.Request) { <-release })
			let := sync.OnceFunc(func() { close(release) })
			defer let()
			product := keyProduct(e, `{}`)
			for i := range 12 {
				e.Buy(apptest.Buyer, "pay_"+strconv.Itoa(i), product)
			}
			e.Eventually("the other endpoint and the e-mails", func() bool {
				return len(quick.Got()) == 12 &&
					e.Count("mails WHERE business_id = $1 AND attempts = 1", e.Business.ID) == 12
			})
			let()
			e.Eventually("the slow endpoint", func() bool { return len(slow.Got()) >= 12 })
		},
		"ADeletedEndpointEndsItsSenderWithoutAFailure": func(t *testing.T, e *apptest.Env) {
			// One sender notices when it renews its lease, and the other when it records the answer.
			hanging, answering, deleted := listen(e, only(kind)), listen(e, only(kind)), make(chan struct{})
			hanging.Answer(func(_ http.ResponseWriter, request *http.Request) { <-request.Context().Done() })
			answering.Answer(func(http.ResponseWriter, *http.Request) { <-deleted })
			sell(e, "pay_1")
			e.Eventually("both attempts", func() bool { return len(hanging.Got())+len(answering.Got()) == 2 })
			e.Must(e.Webhooks.Delete(t.Context(), e.Caller, hanging.id))
			e.Must(e.Webhooks.Delete(t.Context(), e.Caller, answering.id))
			close(deleted)
			e.Drain()
			if e.Count("river_job WHERE args->>'business_id' = $1 AND errors IS NOT NULL", e.Business.ID) > 0 {
				t.Error("a job failed")
			}
		},
		"AnEndpointLeftBusyByACrashIsTakenOver": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only(kind))
			_, err := e.DB.AcquireEndpointLease(t.Context(), e.Now().Add(time.Hour), e.Business.ID, r.id, e.Now())
			e.Must(err)
			sell(e, "pay_1")
			r.want()
			pass(e, time.Hour)
			r.want(kind + " active")
		},
		"ASlowSenderKeepsItsEndpointAndStopsIfItLosesIt": func(t *testing.T, e *apptest.Env) {
			e.ExpectFailure("another job has taken the endpoint over")
			r, hungUp := listen(e, only(kind)), make(chan struct{})
			r.Answer(func(_ http.ResponseWriter, request *http.Request) { <-request.Context().Done(); close(hungUp) })
			sell(e, "pay_1")
			e.Eventually("the first attempt", func() bool { return len(r.Got()) == 1 })
			r.AnswerStatus(204)
			first, err := e.Webhooks.Get(t.Context(), e.Business.ID, r.id)
			e.Must(err)
			e.Advance(time.Second)
			e.Eventually("a renewal", func() bool {
				return e.Count("webhook_endpoints WHERE id = $1 AND busy_until > $2", r.id, first.BusyUntil) == 1
			})

			_, err = e.DB.Pool.Exec(t.Context(), "UPDATE webhook_endpoints SET busy_until = NULL WHERE id = $1", r.id)
			e.Must(err)
			<-hungUp
			e.Eventually("the next sender", func() bool { return len(r.Got()) == 2 })
			if message := r.message(); message.Status != domain.MessageDelivered || message.Attempts != 1 {
				t.Errorf("the message is %s after %d attempts, want the cancelled one not to count", message.Status,
					message.Attempts)
			}
		},
		"DisablingStopsRetriesAndNewEvents": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only(kind))
			r.AnswerStatus(503)
			sell(e, "pay_1")
			e.Drain()
			e.Call("PATCH", "/webhooks/"+r.id, object{"disabled": true}).Want(200)
			sell(e, "pay_2")
			arrived := len(r.Got())
			pass(e, time.Hour)
			if len(r.Got()) != arrived || r.message().Status != domain.MessageFailed ||
				e.Count("webhook_messages WHERE endpoint_id = $1", r.id) != 1 {
				t.Errorf("a disabled endpoint got %d more, and its message is %s", len(r.Got())-arrived,
					r.message().Status)
			}
		},
		"ARedirectIsNotFollowed": func(t *testing.T, e *apptest.Env) {
			r, elsewhere := listen(e, only(kind)), apptest.NewReceiver(t)
			r.Answer(http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect).ServeHTTP)
			sell(e, "pay_1")
			if cause := r.lastError(); !strings.Contains(cause, "redirect") || len(elsewhere.Got()) > 0 {
				t.Errorf("the attempt ended with %q, and %d requests went on", cause, len(elsewhere.Got()))
			}
		},
		"BothSecretsSignForADayAfterARotation": func(t *testing.T, e *apptest.Env) {
			r := listen(e, only(kind))
			old := r.secret
			r.secret = e.Call("POST", "/webhooks/"+r.id+"/secret/rotate", nil).String("secret")
			sell(e, "pay_1")
			pass(e, webhooks.RotationOverlap)
			sell(e, "pay_2")
			if events := r.events(); !signedBy(old, events[0]) || signedBy(old, events[1]) {
				t.Errorf("the old secret should sign only the first of %v", events)
			}
		},
		"ARateLimitSpacesTheMessages": func(t *testing.T, e *apptest.Env) {
			r := listen(e, object{"filter_types": []string{"license_key.created"}, "rate_limit": 10})
			started := time.Now()
			e.Event("payment.succeeded", apptest.Payment("pay_1", keyProduct(e, `{}`), 8))
			// A slow machine only makes this longer.
			if arrived, took := len(r.events()), time.Since(started); arrived != 8 || took < 700*time.Millisecond {
				t.Errorf("%d messages came within %s", arrived, took)
			}
		},
		"CustomHeadersAreSentAndCredentialsNotShown": func(t *testing.T, e *apptest.Env) {
			r := listen(e, object{"headers": object{"Authorization": "Bearer sample", "X-Team": "a", "X-Old": "b"}})
			at := "/webhooks/" + r.id + "/headers"
			e.Call("PATCH", at, `{"headers": {"x-team": "c", "X-Old": null}}`).Want(200)
			e.Call("GET", at, nil).WantValues("headers", `{"x-team":"c"}`, "sensitive", `["Authorization"]`)
			for _, bad := range []string{`{"Webhook-Id": "x"}`, `{"Host": "x"}`, `{"a b": "x"}`,
				`{"X-A": "x\r\nX-B: y"}`} {
				e.Call("PATCH", at, `{"headers": `+bad+`}`).Want(422).WantText("headers")
			}
			sell(e, "pay_1")
			if sent := r.events()[0].Header; sent.Get("Authorization") != "Bearer sample" ||
				sent.Get("X-Team") != "c" || sent.Get("X-Old") != "" {
				t.Errorf("the headers were %v", sent)
			}
			e.Call("PATCH", "/webhooks/"+r.id, only("entitlement.craeted")).Want(422).WantText("craeted")
		},
	})
}

func TestPrivateAddressesAreRefusedByDefault(t *testing.T) {
	t.Parallel()
	e, receiver := apptest.Start(t), apptest.NewReceiver(t)
	byName := strings.Replace(receiver.URL, "127.0.0.1", "localhost", 1)
	for _, link := range []string{receiver.URL, byName} {
		e.Call("POST", "/webhooks", object{"url": link}).Want(422).WantText("private address")
	}

	// A name that turns out to lead inside is stopped when it is dialled.
	r := endpoint{
		e: e, id: e.Call("POST", "/webhooks", object{"url": "https://example.com/hook", "disabled": true}).String("id"),
	}
	e.Exec("UPDATE webhook_endpoints SET url = $1, disabled = false", byName)
	e.Buy(apptest.Buyer, "pay_1", e.Product("Pro"))
	if cause := r.lastError(); !strings.Contains(cause, "private address") || len(receiver.Got()) > 0 {
		t.Errorf("the attempt ended with %q, and %d requests arrived", cause, len(receiver.Got()))
	}
}
