package provider

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// The interfaces below are for providers whose API supplies what their webhooks
// leave out. They are called outside any transaction, and fail with an [APIError].

// CustomerDirectory looks up a buyer whom events name only by id.
type CustomerDirectory interface {
	FetchBuyer(ctx context.Context, apiKey, id string) (domain.Buyer, error)
}

// DetailFetcher translates in full an event whose [Translation] was incomplete.
type DetailFetcher interface {
	Complete(ctx context.Context, apiKey string, event domain.Event) (Translation, error)
}

// EventHistory lists events that no webhook delivered. Each call returns one page, in
// the format of webhook bodies, and the cursor of the next page or "".
type EventHistory interface {
	ListSubscriptions(ctx context.Context, apiKey, cursor string) (bodies []json.RawMessage, next string, err error)
	ListEvents(
		ctx context.Context, apiKey string, since time.Time, cursor string,
	) (bodies []json.RawMessage, next string, err error)
}

// SubscriptionFetcher decides which of two events with the same time came last, by reading
// the subscription. It returns a webhook body that outranks the other events of that time.
type SubscriptionFetcher interface {
	FetchSubscription(ctx context.Context, apiKey, id string, tiedAt time.Time) (json.RawMessage, error)
}

// APIError is a failed call, with a message for the merchant.
type APIError struct {
	Message string
	// Lasting is set when trying again cannot help until the merchant acts.
	Lasting bool
}

func (e *APIError) Error() string { return e.Message }

const maxResponseSize = 32 << 20

var client = &http.Client{
	Timeout:       15 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// API calls a provider's JSON API with one merchant's key.
type API struct {
	Label, BaseURL, Key string
	// VersionHeader and Version select the API version, and so the format of the responses.
	VersionHeader, Version string
}

// Get decodes a response into target, and returns the provider's own time. Its
// errors never quote a response, which may hold part of the key.
func (a API) Get(ctx context.Context, path string, query url.Values, target any) (time.Time, error) {
	fail := func(lasting bool, format string, args ...any) (time.Time, error) {
		return time.Time{}, &APIError{Message: a.Label + " " + fmt.Sprintf(format, args...), Lasting: lasting}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, a.BaseURL+path, nil)
	if err != nil {
		return fail(true, "cannot be asked for %s.", path)
	}
	request.URL.RawQuery = query.Encode()
	request.Header.Set("Authorization", "Bearer "+a.Key)
	request.Header.Set(a.VersionHeader, a.Version)
	response, err := client.Do(request)
	if err != nil {
		return fail(false, "could not be reached. It will be asked again.")
	}
	defer func() { _ = response.Body.Close() }()

	status := response.StatusCode
	switch {
	case status == http.StatusUnauthorized:
		return fail(true, "refused the API key. Replace it on the source’s page.")
	case status == http.StatusForbidden:
		return fail(true, "does not let the API key read %s. Replace it with one that may.", path)
	case status == http.StatusNotFound:
		return fail(true, "does not know %s. Check that the API key is of the same account and mode as the webhook.",
			path)
	case status != http.StatusOK:
		return fail(status == http.StatusBadRequest, "answered %d when asked for %s.", status, path)
	}
	if json.NewDecoder(io.LimitReader(response.Body, maxResponseSize)).Decode(target) != nil {
		return fail(false, "gave an answer to %s that could not be read. It will be asked again.", path)
	}
	if at, err := http.ParseTime(response.Header.Get("Date")); err == nil {
		return at, nil
	}
	return time.Now(), nil
}
