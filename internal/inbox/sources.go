package inbox

import (
	"context"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sources"
	"github.com/grantline/grantline/store"
)

const maxSecretLength = 1000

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
	provider, ok := s.Providers.Find(in.Provider)
	if !ok {
		names := make([]string, len(s.Providers))
		for i, known := range s.Providers {
			names[i] = string(known.Describe().Provider)
		}
		return domain.Source{}, domain.Invalid("provider", "Use one of: %s.", strings.Join(names, ", "))
	}
	source := domain.Source{
		ID: domain.NewID(domain.PrefixSource), BusinessID: caller.BusinessID, Provider: in.Provider, Secret: []byte{}, CreatedAt: s.Now(),
	}
	var problems domain.Problems
	if in.Secret != "" {
		source.Secret = s.sealSecret(provider, source.ID, in.Secret, &problems)
	}
	if apiKey := strings.TrimSpace(in.APIKey); apiKey != "" {
		problems.Line("api_key", apiKey, maxSecretLength)
		source.APIKey = s.Keyring.Seal(source.ID, apiKey)
	}
	if len(problems) > 0 {
		return domain.Source{}, problems.Err()
	}
	err := s.DB.InsertSource(ctx, store.InsertSourceParams{
		ID: source.ID, BusinessID: source.BusinessID, Provider: source.Provider,
		Secret: source.Secret, APIKey: source.APIKey, CreatedAt: source.CreatedAt,
	})
	if err != nil {
		return domain.Source{}, fmt.Errorf("save the source: %w", err)
	}
	return source, nil
}

// SetSecret replaces a source's signing secret.
func (s *Service) SetSecret(ctx context.Context, caller domain.Caller, sourceID, secret string) error {
	source, err := s.DB.GetSource(ctx, caller.BusinessID, sourceID)
	if err != nil {
		return store.OrNotFound(err, "source")
	}
	provider, err := s.providerOf(source.Provider)
	if err != nil {
		return err
	}
	var problems domain.Problems
	sealed := s.sealSecret(provider, source.ID, secret, &problems)
	if len(problems) > 0 {
		return problems.Err()
	}
	_, err = s.DB.UpdateSourceSecret(ctx, caller.BusinessID, sourceID, sealed)
	return store.OrNotFound(err, "source")
}

// DeleteSource closes a source's endpoint and forgets its secrets. What it has
// delivered stays, and a new source of the same provider carries on from there.
func (s *Service) DeleteSource(ctx context.Context, caller domain.Caller, sourceID string) error {
	_, err := s.DB.DeleteSource(ctx, s.Now(), caller.BusinessID, sourceID)
	return store.OrNotFound(err, "source")
}

func (s *Service) sealSecret(provider sources.Provider, sourceID, secret string, problems *domain.Problems) []byte {
	secret = strings.TrimSpace(secret)
	problems.Required("secret", secret, maxSecretLength)
	if problem := provider.CheckSecret(secret); problem != "" {
		problems.Add("secret", "%s", problem)
	}
	return s.Keyring.Seal(sourceID, secret)
}

func (s *Service) providerOf(name domain.Provider) (sources.Provider, error) {
	provider, ok := s.Providers.Find(name)
	if !ok {
		return nil, fmt.Errorf("this build does not know the provider %q", name)
	}
	return provider, nil
}
