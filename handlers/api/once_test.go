package api_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/customers"
	"github.com/grantline/grantline/internal/service/idempotency"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/internal/test/apptest"
)

const idempotencyKey = "Idempotency-Key"

func TestIdempotencyKeys(t *testing.T) {
	create := func(e *apptest.Env, body string) apptest.Response {
		return e.CallWith(e.APIKey, "POST", "/products", body, idempotencyKey, "sample")
	}
	products := func(e *apptest.Env) int { return e.Count("products WHERE business_id = $1", e.Business.ID) }

	inBusinesses(t, map[string]func(*testing.T, *apptest.Env){
		"RepeatsAtOnceCreateOne": func(t *testing.T, e *apptest.Env) {
			answers := make([]apptest.Response, 10)
			var senders sync.WaitGroup
			for i := range answers {
				senders.Go(func() { answers[i] = create(e, `{"name": "Pro"}`) })
			}
			senders.Wait()
			for _, answer := range answers {
				if !bytes.Equal(answer.Want(200).Body, answers[0].Body) || products(e) != 1 {
					t.Fatalf("%d products, and the answers %s and %s", products(e), answer.Body, answers[0].Body)
				}
			}
			create(e, `{"name": "Other"}`).Want(409).WantValues("code", `"IDEMPOTENCY_KEY_REUSED"`)
			create(e.Twin(), `{"name": "Other"}`).Want(200)
			e.Advance(idempotency.Lifetime)
			create(e, `{"name": "Other"}`).Want(200)
		},
		"ARefusalLeavesTheKeyFree": func(_ *testing.T, e *apptest.Env) {
			create(e, `{}`).Want(422)
			create(e, `{"name": "Pro"}`).Want(200)
		},
		"AChangeWhoseAnswerWasLostIsNotMadeTwice": func(t *testing.T, e *apptest.Env) {
			crash := errors.New("sample failure after the commit")
			_, err := e.Idempotency.Do(t.Context(), e.Business.ID, "sample", "/products\n{\"name\":\"Pro\"}",
				func(ctx context.Context) (idempotency.Response, error) {
					_, err := e.Catalog.CreateProduct(ctx, e.Caller, catalog.ProductPatch{Name: domain.Set("Pro")})
					return idempotency.Response{}, cmp.Or(err, crash)
				})
			create(e, `{"name":"Pro"}`).Want(409).WantValues("code", `"IDEMPOTENT_ANSWER_LOST"`)
			if !errors.Is(err, crash) || products(e) != 1 {
				t.Fatalf("%d products after %v", products(e), err)
			}
		},
		"CustomersAndSourcesMarkTheKeyInTheirOwnCommit": func(t *testing.T, e *apptest.Env) {
			for path, work := range map[string]func(context.Context) error{
				"/customers": func(ctx context.Context) error {
					_, err := e.Customers.Create(ctx, e.Caller, customers.Patch{Email: domain.Set(apptest.Buyer)})
					return err
				},
				"/sources": func(ctx context.Context) error {
					_, err := e.Inbox.CreateSource(ctx, e.Caller, inbox.SourceInput{Provider: domain.ProviderDodo})
					return err
				},
			} {
				_, _ = e.Idempotency.Do(t.Context(), e.Business.ID, path, path+"\n{}",
					func(ctx context.Context) (idempotency.Response, error) {
						e.Must(work(ctx))
						return idempotency.Response{}, errors.New("sample failure after the commit")
					})
				e.CallWith(e.APIKey, "POST", path, "{}", idempotencyKey, path).Want(409).
					WantValues("code", `"IDEMPOTENT_ANSWER_LOST"`)
			}
		},
		"ARequestThatStallsIsTakenOverAndCannotCommit": func(t *testing.T, e *apptest.Env) {
			_, err := e.Idempotency.Do(t.Context(), e.Business.ID, "sample", "",
				func(ctx context.Context) (idempotency.Response, error) {
					e.Advance(time.Minute)
					create(e, `{"name": "Pro"}`).Want(200)
					_, err := e.Catalog.CreateProduct(ctx, e.Caller, catalog.ProductPatch{Name: domain.Set("Pro")})
					return idempotency.Response{}, err
				})
			if domain.KindOf(err) != domain.KindConflict || products(e) != 1 {
				t.Fatalf("%d products after %v", products(e), err)
			}
		},
		"EveryRouteDescribedAsHonouringOneDoes": func(t *testing.T, e *apptest.Env) {
			owned := stock(e)
			activate := struct{ request, body string }{
				"POST /licenses/activate", `{"license_key": "<text>", "name": "Desk"}`,
			}
			for i, probe := range slices.Insert(slices.Clone(probes), 0, activate) {
				route := routeOf(probe.request)
				if !route.Once {
					continue
				}
				call := func() apptest.Response {
					return send(e, e.APIKey, probe.request, probe.body, func(name string) string { return owned[name] },
						idempotencyKey, strconv.Itoa(i))
				}
				first := call().Want(cmp.Or(route.Status, 200))
				e.Drain()
				before := rowsOf(e)
				if again := call().Want(first.Status); rowsOf(e) != before ||
					again.Get("data.id").Raw != first.Get("data.id").Raw {
					t.Errorf("repeating %s changed something", probe.request)
				}
			}
			if e.Count("idempotent_requests WHERE position('SAMPLE-IMPORTED-KEY' IN response) > 0") > 0 {
				t.Error("a kept answer holds a license key in clear")
			}
		},
	})
}
