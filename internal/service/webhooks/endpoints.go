package webhooks

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

const (
	// MaxEndpoints is the most that one business may have in one mode.
	MaxEndpoints = 50
	// RotationOverlap is how long the old secret signs beside the new one.
	RotationOverlap = 24 * time.Hour

	maxRateLimit = 10_000
	maxFilters   = 100
)

// unsentFamilies are event families of the two original APIs that are never sent here.
// A filter may name them, so that a client written for those APIs can still create its endpoint.
var unsentFamilies = []string{
	"payment", "refund", "dispute", "subscription", "payout", "credit",
	"abandoned_checkout", "dunning", "file", "download", "usage",
}

// Patch is the fields of an endpoint to set.
type Patch struct {
	URL         domain.Patch[string]
	Description domain.Patch[string]
	Disabled    domain.Patch[bool]
	FilterTypes domain.Patch[[]string]
	RateLimit   domain.Patch[int32]
	Metadata    domain.Patch[domain.Metadata]
	// Headers is merged name by name, and nil removes one.
	Headers map[string]*string
}

// Get returns an endpoint.
func (s *Service) Get(ctx context.Context, businessID, id string) (domain.WebhookEndpoint, error) {
	endpoint, err := s.DB.GetEndpoint(ctx, businessID, id)
	return endpoint, orNoEndpoint(err)
}

// Create adds an endpoint with a new secret. It receives the events that happen from now on.
func (s *Service) Create(
	ctx context.Context, caller domain.Caller, fields Patch,
) (endpoint domain.WebhookEndpoint, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		count, err := tx.CountEndpoints(ctx, caller.BusinessID)
		if err != nil {
			return fmt.Errorf("count the endpoints: %w", err)
		}
		if count >= MaxEndpoints {
			return domain.Invalid("url", "A business can have at most %d endpoints. Delete one first.", MaxEndpoints)
		}
		id := domain.NewID(domain.PrefixEndpoint)
		endpoint = domain.WebhookEndpoint{
			ID:         id,
			BusinessID: caller.BusinessID,
			Secret:     s.newSecret(id),
			Headers:    s.Keyring.Seal(id, "{}"),
			CreatedAt:  s.Now(),
		}
		return s.save(ctx, tx, &endpoint, fields)
	})
	return endpoint, err
}

// Update changes an endpoint. Disabling it fails what was waiting, which can be replayed later.
func (s *Service) Update(
	ctx context.Context, caller domain.Caller, id string, patch Patch,
) (domain.WebhookEndpoint, error) {
	return s.edit(ctx, caller, id, patch, func(*domain.WebhookEndpoint) {})
}

// Rotate gives an endpoint a new secret. Messages carry a signature by the old
// one as well for [RotationOverlap], so the receiver can change over without a gap.
func (s *Service) Rotate(ctx context.Context, caller domain.Caller, id string) (domain.WebhookEndpoint, error) {
	return s.edit(ctx, caller, id, Patch{}, func(e *domain.WebhookEndpoint) {
		e.OldSecret = e.Secret
		e.OldSecretUntil = new(s.Now().Add(RotationOverlap))
		e.Secret = s.newSecret(id)
	})
}

// Delete removes an endpoint with its messages.
func (s *Service) Delete(ctx context.Context, caller domain.Caller, id string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.DeleteEndpoint(ctx, caller.BusinessID, id); err != nil {
			return orNoEndpoint(err)
		}
		return tx.DeleteMessages(ctx, caller.BusinessID, id)
	})
}

// Secret returns what an endpoint's messages are signed with.
func (s *Service) Secret(e domain.WebhookEndpoint) (string, error) {
	return s.Keyring.Open(e.ID, e.Secret)
}

func (s *Service) newSecret(endpointID string) []byte {
	var key [32]byte
	rand.Read(key[:])
	return s.Keyring.Seal(endpointID, "whsec_"+base64.StdEncoding.EncodeToString(key[:]))
}

func (s *Service) edit(
	ctx context.Context, caller domain.Caller, id string, patch Patch, change func(*domain.WebhookEndpoint),
) (endpoint domain.WebhookEndpoint, err error) {
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		endpoint, err = tx.LockEndpoint(ctx, caller.BusinessID, id)
		if err != nil {
			return orNoEndpoint(err)
		}
		change(&endpoint)
		if err := s.save(ctx, tx, &endpoint, patch); err != nil {
			return err
		}
		if !endpoint.Disabled {
			return nil
		}
		return tx.StopMessages(ctx, caller.BusinessID, id)
	})
	return endpoint, err
}

func (s *Service) save(ctx context.Context, tx *store.Tx, e *domain.WebhookEndpoint, patch Patch) error {
	oldURL := e.URL
	patch.URL.ApplyValue(&e.URL)
	patch.Description.Apply(&e.Description)
	patch.Disabled.ApplyValue(&e.Disabled)
	patch.FilterTypes.Apply(&e.FilterTypes)
	patch.RateLimit.ApplyNullable(&e.RateLimit)
	patch.Metadata.Apply(&e.Metadata)
	e.URL = strings.TrimSpace(e.URL)
	e.FilterTypes = store.NotNil(e.FilterTypes)
	e.UpdatedAt = s.Now()

	problems := validateEndpoint(*e)
	if e.URL == "" || e.URL != oldURL {
		s.Client.checkURL(&problems, e.URL)
	}
	if err := s.mergeHeaders(e, patch.Headers, &problems); err != nil {
		return err
	}
	if len(problems) > 0 {
		return problems.Err()
	}
	if err := tx.SaveEndpoint(ctx, store.SaveEndpointParams(*e)); err != nil {
		return fmt.Errorf("save the endpoint: %w", err)
	}
	return nil
}

func validateEndpoint(e domain.WebhookEndpoint) (problems domain.Problems) {
	problems.Text("description", e.Description, domain.MaxDescription)
	problems.Range("rate_limit", e.RateLimit, 1, maxRateLimit)
	problems.Metadata("metadata", e.Metadata)
	for _, value := range e.Metadata {
		if !bytes.HasPrefix(value, []byte(`"`)) {
			problems.Add("metadata", "Every value must be a string.")
		}
	}
	if len(e.FilterTypes) > maxFilters {
		problems.Add("filter_types", "Name at most %d types.", maxFilters)
	}
	for _, name := range e.FilterTypes {
		problems.Line("filter_types", name, 100)
		family, _, _ := strings.Cut(name, ".")
		if domain.WebhookTypeNamed(name) == nil && !slices.Contains(unsentFamilies, family) {
			problems.Add("filter_types", "%q is not a type of event.", domain.CleanLine(name, 60))
		}
	}
	return problems
}
