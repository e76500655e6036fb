package inbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// Complete fetches from the provider what a waiting event needs, and applies it.
// If the provider's API fails, the event waits with that as its cause, and an
// error is returned if a retry may help.
func (s *Service) Complete(ctx context.Context, businessID, eventID string) error {
	event, err := s.DB.GetEvent(ctx, businessID, eventID)
	if err != nil {
		return store.OrNotFound(err, "event")
	}
	if !isNewOrWaiting(event) {
		return nil
	}
	adapter, err := s.providerOf(event.Provider)
	if err != nil {
		return err
	}
	apiKey, err := s.apiKeyFor(ctx, s.DB.Queries, adapter, event)
	if err != nil {
		return err
	}
	if apiKey == "" {
		return s.Apply(ctx, businessID, eventID)
	}

	reports, fetchErr := s.fetch(ctx, adapter, apiKey, event)
	failure, failed := errors.AsType[*provider.APIError](fetchErr)
	err = s.onEvent(ctx, businessID, eventID, func(tx *store.Tx, event domain.Event) error {
		if !isNewOrWaiting(event) {
			return nil
		}
		var missing string
		if failed {
			missing = failure.Message
		} else if fetchErr != nil {
			return fetchErr
		}
		result, err := s.record(ctx, tx, adapter, event, reports, lifecycle.FirstReading)
		if err != nil {
			return err
		}
		return recordEventOutcome(ctx, tx, event, result, missing)
	})
	if err == nil && failed && !failure.Lasting {
		return failure
	}
	return err
}

// fetch returns the event's reports, as complete as it could make them.
func (s *Service) fetch(
	ctx context.Context, adapter provider.Provider, apiKey string, event domain.Event,
) ([]domain.Report, error) {
	translation, err := adapter.Translate(event)
	if err != nil {
		return nil, err
	}
	if fetcher, ok := adapter.(provider.DetailFetcher); ok && translation.Incomplete {
		complete, err := fetcher.Complete(ctx, apiKey, event)
		if failure, ok := errors.AsType[*provider.APIError](err); ok && failure.Lasting {
			// A key that does not work is treated like no key.
			return append(translation.Reports, translation.Guesses...), err
		}
		if err != nil {
			return translation.Reports, err
		}
		if complete.Unknown != "" {
			return translation.Reports, &provider.APIError{Message: complete.Unknown, Lasting: true}
		}
		translation = complete
	}

	directory, ok := adapter.(provider.CustomerDirectory)
	for i, report := range translation.Reports {
		if !ok || report.Buyer.Email+event.GivenEmail != "" || report.Buyer.ExternalID == "" || len(report.Items) == 0 {
			continue
		}
		_, err := s.DB.GetLinkedCustomer(ctx, event.BusinessID, event.Provider, report.Buyer.ExternalID)
		if err == nil {
			continue
		}
		if !store.IsMissing(err) {
			return nil, fmt.Errorf("find the customer: %w", err)
		}
		buyer, err := directory.FetchBuyer(ctx, apiKey, report.Buyer.ExternalID)
		if err != nil {
			return translation.Reports, err
		}
		if buyer.Email == "" && buyer.RefusedEmail == "" {
			buyer.RefusedEmail = report.Buyer.RefusedEmail
		}
		buyer.At = report.Buyer.At
		translation.Reports[i].Buyer = buyer
	}
	return translation.Reports, nil
}

// apiKeyFor returns the API key for fetching an event's details, or "".
func (s *Service) apiKeyFor(
	ctx context.Context, q *store.Queries, adapter provider.Provider, event domain.Event,
) (string, error) {
	if adapter.Describe().APIKeyHint == "" {
		return "", nil
	}
	source, err := q.GetSourceOrSuccessor(ctx, event.BusinessID, event.Provider, event.SourceID)
	if store.IsMissing(err) || (err == nil && len(source.APIKey) == 0) {
		return "", nil
	}
	if err != nil {
		return "", fmt.Errorf("load the source: %w", err)
	}
	return s.Keyring.Open(source.ID, source.APIKey)
}

// apiKeyWaitKey is a wait key that all of a provider's waiting events have, since
// a new API key may end any kind of wait.
func apiKeyWaitKey(name domain.Provider) string {
	return domain.WaitKey(domain.WaitForDetails, name, "api_key")
}

// waitsForFetchableBuyer reports whether the event waits for a buyer whom the provider's API can look up.
func waitsForFetchableBuyer(reason domain.WaitReason) bool {
	return reason.Kind == domain.WaitForCustomer && len(reason.Refs) > 0
}
