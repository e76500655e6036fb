package inbox

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

const maxSecretLength = 1000

// SecretOverlap is how long a replaced signing secret is still accepted.
const SecretOverlap = 24 * time.Hour

// SourceInput is a new source.
type SourceInput struct {
	Provider domain.Provider
	// Secret may be left for later, since a provider shows it only once it has
	// the URL. Until it is set, every delivery is rejected.
	Secret string
	APIKey string
}

// CreateSource opens a webhook endpoint for a provider.
func (s *Service) CreateSource(ctx context.Context, caller domain.Caller, in SourceInput) (domain.Source, error) {
	adapter, ok := s.Providers.Find(in.Provider)
	if !ok {
		names := make([]string, len(s.Providers))
		for i, known := range s.Providers {
			names[i] = string(known.Describe().Provider)
		}
		return domain.Source{}, domain.Invalid("provider", "Use one of: %s.", strings.Join(names, ", "))
	}
	source := domain.Source{
		ID:         domain.NewID(domain.PrefixSource),
		BusinessID: caller.BusinessID,
		Provider:   in.Provider,
		Secret:     []byte{},
		CreatedAt:  s.Now(),
	}
	var problems domain.Problems
	if in.Secret != "" {
		source.Secret = s.sealSecret(adapter, source.ID, in.Secret, &problems)
	}
	source.APIKey = s.sealAPIKey(source.ID, in.APIKey, &problems)
	if len(problems) > 0 {
		return domain.Source{}, problems.Err()
	}
	err := s.DB.InTx(ctx, func(tx *store.Tx) error {
		s.queueAPIKeyJobs(tx, source)
		return tx.InsertSource(ctx, store.InsertSourceParams{
			ID: source.ID, BusinessID: source.BusinessID, Provider: source.Provider,
			Secret: source.Secret, APIKey: source.APIKey, CreatedAt: source.CreatedAt,
		})
	})
	if err != nil {
		return domain.Source{}, fmt.Errorf("save the source: %w", err)
	}
	return source, nil
}

// SetSecret replaces a source's signing secret. The one before it is still
// accepted for [SecretOverlap], so the provider can be changed over without a gap.
func (s *Service) SetSecret(ctx context.Context, caller domain.Caller, sourceID, secret string) error {
	source, err := s.DB.GetSource(ctx, caller.BusinessID, sourceID)
	if err != nil {
		return store.OrNotFound(err, "source")
	}
	adapter, err := s.providerOf(source.Provider)
	if err != nil {
		return err
	}
	var problems domain.Problems
	sealed := s.sealSecret(adapter, source.ID, secret, &problems)
	if len(problems) > 0 {
		return problems.Err()
	}
	present, err := s.Keyring.Open(source.ID, source.Secret)
	if err == nil && present == strings.TrimSpace(secret) {
		// Saving the form twice must not discard the old secret.
		return nil
	}
	_, err = s.DB.UpdateSourceSecret(ctx, s.Now().Add(SecretOverlap), sealed, caller.BusinessID, sourceID)
	return store.OrNotFound(err, "source")
}

// DropOldSecret ends the overlap of two secrets at once.
func (s *Service) DropOldSecret(ctx context.Context, caller domain.Caller, sourceID string) error {
	_, err := s.DB.DropOldSecret(ctx, caller.BusinessID, sourceID)
	return store.OrNotFound(err, "source")
}

// ConfirmEvents records that a source's webhook has all the event types that are needed.
func (s *Service) ConfirmEvents(ctx context.Context, caller domain.Caller, sourceID string) error {
	_, err := s.DB.ConfirmSourceEvents(ctx, "", caller.BusinessID, sourceID)
	return store.OrNotFound(err, "source")
}

// SetAPIKey replaces a source's API key, or with "" removes it.
func (s *Service) SetAPIKey(ctx context.Context, caller domain.Caller, sourceID, apiKey string) error {
	var problems domain.Problems
	sealed := s.sealAPIKey(sourceID, apiKey, &problems)
	if len(problems) > 0 {
		return problems.Err()
	}
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		source, err := tx.UpdateSourceAPIKey(ctx, caller.BusinessID, sourceID, sealed)
		s.queueAPIKeyJobs(tx, source)
		return store.OrNotFound(err, "source")
	})
}

// queueAPIKeyJobs wakes the events that a source's API key may complete, and starts a catch-up.
func (s *Service) queueAPIKeyJobs(tx *store.Tx, source domain.Source) {
	if len(source.APIKey) > 0 {
		tx.Enqueue(queue.WakeEvents{BusinessID: source.BusinessID, Keys: []string{apiKeyWaitKey(source.Provider)}})
		s.queueCatchUp(tx, source)
	}
}

func (s *Service) sealAPIKey(sourceID, apiKey string, problems *domain.Problems) []byte {
	apiKey = strings.TrimSpace(apiKey)
	if apiKey == "" {
		return nil
	}
	problems.Line("api_key", apiKey, maxSecretLength)
	return s.Keyring.Seal(sourceID, apiKey)
}

// DeleteSource closes a source's endpoint and forgets its secrets. What it has
// delivered stays, and a new source of the same provider carries on from there.
func (s *Service) DeleteSource(ctx context.Context, caller domain.Caller, sourceID string) error {
	_, err := s.DB.DeleteSource(ctx, s.Now(), caller.BusinessID, sourceID)
	return store.OrNotFound(err, "source")
}

func (s *Service) sealSecret(adapter provider.Provider, sourceID, secret string, problems *domain.Problems) []byte {
	secret = strings.TrimSpace(secret)
	problems.Required("secret", secret, maxSecretLength)
	if problem := adapter.CheckSecret(secret); problem != "" {
		problems.Add("secret", "%s", problem)
	}
	return s.Keyring.Seal(sourceID, secret)
}

func (s *Service) providerOf(name domain.Provider) (provider.Provider, error) {
	adapter, ok := s.Providers.Find(name)
	if !ok {
		return nil, fmt.Errorf("this build does not know the provider %q", name)
	}
	return adapter, nil
}
