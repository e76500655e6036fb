package stripe

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

const pageSize = "100"

// fetcher makes the calls of one job. After an error it makes no more.
type fetcher struct {
	ctx context.Context
	api provider.API
	err error
	// now is Stripe's time in the last response.
	now time.Time
}

func (p Provider) fetcher(ctx context.Context, apiKey string) *fetcher {
	return &fetcher{ctx: ctx, api: provider.API{
		Label: "Stripe", BaseURL: p.BaseURL, Key: apiKey, VersionHeader: "Stripe-Version", Version: "2025-03-31.basil",
	}}
}

func (f *fetcher) get(path string, query url.Values, target any) {
	if f.err == nil {
		f.now, f.err = f.api.Get(f.ctx, path, query, target)
	}
}

// page reads one page of a list, and returns the cursor of the next or "".
func (f *fetcher) page(path string, query url.Values, cursor string) (objects []json.RawMessage, next string) {
	query.Set("limit", pageSize)
	if cursor != "" {
		query.Set("starting_after", cursor)
	}
	var page list[json.RawMessage]
	f.get(path, query, &page)
	if page.HasMore && len(page.Data) > 0 {
		var last ref
		f.decode(page.Data[len(page.Data)-1], &last)
		if last.ID != cursor {
			next = last.ID
		}
	}
	return page.Data, next
}

func (f *fetcher) decode(object json.RawMessage, target any) {
	if f.err == nil && json.Unmarshal(object, target) != nil {
		f.err = &provider.APIError{Message: "Stripe gave an answer that could not be read. It will be asked again."}
	}
}

// fetchLines follows the pages of a list, and stops once it is over the limit.
func fetchLines[Line any](f *fetcher, path string, query url.Values) (lines []Line) {
	for cursor := ""; ; {
		objects, next := f.page(path, query, cursor)
		for _, object := range objects {
			var l Line
			f.decode(object, &l)
			lines = append(lines, l)
		}
		cursor = next
		if next == "" || f.err != nil || len(lines) > domain.MaxItems {
			return lines
		}
	}
}

// Complete implements [provider.DetailFetcher].
func (p Provider) Complete(ctx context.Context, apiKey string, event domain.Event) (provider.Translation, error) {
	f := p.fetcher(ctx, apiKey)
	translation, err := translate(event, f)
	if f.err != nil {
		return provider.Translation{}, f.err
	}
	return translation, err
}

// FetchBuyer implements [provider.CustomerDirectory].
func (p Provider) FetchBuyer(ctx context.Context, apiKey, id string) (domain.Buyer, error) {
	f := p.fetcher(ctx, apiKey)
	var c customer
	f.get("/v1/customers/"+url.PathEscape(id), nil, &c)
	return new(provider.Reader).Buyer(id, c.Email, c.Name), f.err
}

// ListEvents implements [provider.EventHistory]. Stripe keeps events for 30 days.
func (p Provider) ListEvents(
	ctx context.Context, apiKey string, since time.Time, cursor string,
) ([]json.RawMessage, string, error) {
	f := p.fetcher(ctx, apiKey)
	query := url.Values{"created[gte]": {strconv.FormatInt(since.Unix(), 10)}, "types[]": eventTypes}
	bodies, next := f.page("/v1/events", query, cursor)
	return bodies, next, f.err
}

// ListSubscriptions implements [provider.EventHistory]. Each subscription that has not
// been cancelled becomes an event dated by Stripe's clock, from just before the
// call, so that any real event of that moment counts as newer.
func (p Provider) ListSubscriptions(ctx context.Context, apiKey, cursor string) ([]json.RawMessage, string, error) {
	f := p.fetcher(ctx, apiKey)
	asked := time.Now()
	bodies, next := f.page("/v1/subscriptions", url.Values{"expand[]": {"data.customer"}}, cursor)
	created := f.now.Add(-time.Since(asked)).Unix()
	for i, object := range bodies {
		bodies[i] = f.subscriptionEvent("import", "imported", object, created)
	}
	return bodies, next, f.err
}

// FetchSubscription implements [provider.SubscriptionFetcher].
func (p Provider) FetchSubscription(
	ctx context.Context, apiKey, id string, tiedAt time.Time,
) (json.RawMessage, error) {
	f := p.fetcher(ctx, apiKey)
	var object json.RawMessage
	f.get("/v1/subscriptions/"+url.PathEscape(id), nil, &object)
	body := f.subscriptionEvent("fetch", "fetched", object, tiedAt.Unix())
	return body, f.err
}

// subscriptionEvent wraps a subscription that was read from the API as a webhook's body.
func (f *fetcher) subscriptionEvent(idPrefix, action string, object json.RawMessage, created int64) json.RawMessage {
	var subscription struct {
		ID       string `json:"id"`
		Livemode *bool  `json:"livemode"`
	}
	f.decode(object, &subscription)
	if f.err != nil {
		return nil
	}
	e := envelope{
		ID:       fmt.Sprintf("%s_%s_%d", idPrefix, subscription.ID, created),
		Object:   "event",
		Type:     "customer.subscription." + action,
		Created:  created,
		Livemode: subscription.Livemode,
	}
	e.Data.Object = object
	var body json.RawMessage
	body, f.err = json.Marshal(e)
	return body
}
