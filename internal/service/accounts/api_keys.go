package accounts

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// APIKeyInput is a new API key.
type APIKeyInput struct {
	Name   string
	Mode   domain.Mode
	Scopes []string
}

// Program is a caller that presented a valid API key.
type Program struct {
	Key      domain.APIKey
	Business domain.Business
}

// Caller returns the program as the cause of a change.
func (p Program) Caller() domain.Caller {
	return domain.Caller{BusinessID: p.Business.ID, Actor: domain.Actor{Kind: domain.ActorAPI, Name: p.Key.Name}}
}

// CreateAPIKey makes a key for a live business or its twin. The token is
// returned this once, and only its hash is kept.
func (s *Service) CreateAPIKey(
	ctx context.Context, liveID string, in APIKeyInput,
) (token string, key domain.APIKey, err error) {
	var problems domain.Problems
	problems.Required("name", in.Name, domain.MaxProductName)
	if in.Mode != domain.ModeLive && in.Mode != domain.ModeTest {
		problems.Add("mode", "Choose live or test.")
	}
	if len(in.Scopes) == 0 {
		problems.Add("scopes", "Choose at least one scope.")
	}
	for _, scope := range in.Scopes {
		if !slices.Contains(append(domain.Scopes(), domain.ScopeAll), domain.Scope(scope)) {
			problems.Add("scopes", "%q is not a scope.", domain.CleanLine(scope, 60))
		}
	}
	if len(problems) > 0 {
		return "", key, problems.Err()
	}
	business, err := s.DB.GetTwin(ctx, liveID, in.Mode)
	if err != nil {
		return "", key, store.OrNotFound(err, "business")
	}
	token = "gl_" + string(in.Mode) + "_" + secrets.NewToken()
	key, err = s.saveAPIKey(ctx, s.DB.Queries, business.ID, strings.TrimSpace(in.Name), token, in.Scopes)
	return token, key, err
}

func (s *Service) saveAPIKey(
	ctx context.Context, q *store.Queries, businessID, name, token string, scopes []string,
) (domain.APIKey, error) {
	key := domain.APIKey{
		ID: domain.NewID(domain.PrefixAPIKey), BusinessID: businessID, Name: name, Hint: token[len(token)-4:],
		TokenHash: secrets.HashToken(token), Scopes: scopes, CreatedAt: s.Now(),
	}
	err := q.InsertAPIKey(ctx, store.InsertAPIKeyParams{
		ID:         key.ID,
		BusinessID: businessID,
		Name:       name,
		Hint:       key.Hint,
		TokenHash:  key.TokenHash,
		Scopes:     scopes,
		CreatedAt:  key.CreatedAt,
	})
	if err != nil {
		return key, fmt.Errorf("save the API key: %w", err)
	}
	return key, nil
}

// CachedAPIKey returns the last result of [Service.Authenticate] for a token, without a
// query. Act on it only if fresh is true.
func (s *Service) CachedAPIKey(token string) (program *Program, fresh bool) {
	return s.keys.get(string(secrets.HashToken(token)))
}

// Authenticate returns the program that a token belongs to, or nil if none.
func (s *Service) Authenticate(ctx context.Context, token string) (*Program, error) {
	hash := secrets.HashToken(token)
	startedAt := time.Now()
	program, err := s.findProgram(ctx, hash)
	if err == nil {
		s.keys.put(string(hash), cachedKey{program: program, startedAt: startedAt})
	}
	return program, err
}

func (s *Service) findProgram(ctx context.Context, tokenHash []byte) (*Program, error) {
	row, err := s.DB.GetAPIKeyByToken(ctx, tokenHash)
	if store.IsMissing(err) {
		return nil, nil
	}
	now := s.Now()
	lastUsed := row.APIKey.LastUsedAt
	if err == nil && (lastUsed == nil || now.Sub(*lastUsed) > touchEvery) {
		err = s.DB.TouchAPIKey(ctx, now, row.Business.ID, row.APIKey.ID)
	}
	if err != nil {
		return nil, fmt.Errorf("look up the API key: %w", err)
	}
	return &Program{Key: row.APIKey, Business: row.Business}, nil
}

// RevokeAPIKey ends a key of a live business or its twin: at once on this copy
// of the service, and within [keyFreshness] on the others.
func (s *Service) RevokeAPIKey(ctx context.Context, liveID, keyID string) (domain.APIKey, error) {
	key, err := s.DB.RevokeAPIKey(ctx, s.Now(), liveID, keyID)
	s.keys.invalidate()
	return key, store.OrNotFound(err, "API key")
}
