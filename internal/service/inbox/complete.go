package inbox

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// Complete asks the provider for what a waiting event lacks, and applies it.
// When the provider cannot answer, the event waits with that as its cause, and
// an error is returned if it is worth asking again.
func (s *Service) Complete(ctx context.Context, businessID, eventID string) error {
	event, err := s.DB.GetEvent(ctx, businessID, eventID)
	if err != nil || !unsettled(event) {
		return store.OrNotFound(err, "event")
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
		if !unsettled(event) {
			return nil
		}
		var missing string
		if failed {
			missing = failure.Message
		} else if fetchErr != nil {
			return fetchErr
		}
		result, err := s.record(ctx, tx, adapter, event, reports)
		if err != nil {
			return err
		}
		return settleEvent(ctx, tx, event, result, missing)
	})
	if err == nil && failed && !failure.Lasting {
		return failure
	}
	return err
}

// fetch returns the event's reports, as complete as it could make them.
func (s *Service) fetch(ctx context.Context, adapter provider.Provider, apiKey string, event domain.Event) ([]domain.Report, error) {
	translation, err := adapter.Translate(event)
	if err != nil {
		return nil, err
	}
	if completer, ok := adapter.(provider.DetailFetcher); ok && translation.Incomplete {
		complete, err := completer.Complete(ctx, apiKey, event)
		if failure, ok := errors.AsType[*provider.APIError](err); ok && failure.Lasting {
			// A key that does not work is no worse than none.
			return append(translation.Reports, translation.Guesses...), err
		}
		if err != nil {
			return translation.Reports, err
		}
		translation = complete
	}

	directory, ok := adapter.(provider.CustomerDirectory)
	for i, report := range translation.Reports {
		if !ok || report.Buyer.Email+event.GivenEmail != "" || report.Buyer.ExternalID == "" || len(report.Items) == 0 {
			continue
		}
		if _, err := s.DB.GetLinkedCustomer(ctx, event.BusinessID, event.Provider, report.Buyer.ExternalID); !store.IsMissing(err) {
			if err != nil {
				return nil, fmt.Errorf("find the customer: %w", err)
			}
			continue
		}
		buyer, err := directory.FetchBuyer(ctx, apiKey, report.Buyer.ExternalID)
		if err != nil {
			return translation.Reports, err
		}
		translation.Reports[i].Buyer = buyer
	}
	return translation.Reports, nil
}

// apiKeyFor returns the key with which to ask about an event, or "".
func (s *Service) apiKeyFor(ctx context.Context, q *store.Queries, adapter provider.Provider, event domain.Event) (string, error) {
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

// apiKeyWait is a key that all of a provider's waiting events have, since a new
// API key may end any kind of wait.
func apiKeyWait(name domain.Provider) string {
	return domain.WaitKey(domain.WaitForDetails, name, "api_key")
}

// lacksBuyer reports whether a lack is of a buyer whom the provider can be asked about.
func lacksBuyer(lack domain.WaitReason) bool {
	return lack.Kind == domain.WaitForCustomer && len(lack.Refs) > 0
}
