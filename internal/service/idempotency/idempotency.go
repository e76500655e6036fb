// Package idempotency lets a client repeat a request without repeating its effect. The
// first request with a key claims the key, runs, and has its response stored. Repeats get
// that response. A request that was refused leaves its key free.
package idempotency

import (
	"context"
	"crypto/hmac"
	"fmt"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

const (
	// Lifetime is how long a key is remembered.
	Lifetime = 24 * time.Hour
	// claimLifetime is how long a request holds its key. After that it is assumed to have crashed.
	claimLifetime = 30 * time.Second
	// maxWait is how long a repeat waits for the first request, checking every pollInterval.
	maxWait      = 10 * time.Second
	pollInterval = 50 * time.Millisecond
)

// Service keeps the keys.
type Service struct {
	DB      *store.DB
	Keyring *secrets.Keyring
	Now     domain.Clock
}

// Response is a successful response.
type Response struct {
	Status int
	Body   []byte
}

// Do calls work if owner has not used key before, and otherwise returns the first response.
// request holds everything that must be equal for a call to count as a repeat.
func (s *Service) Do(
	ctx context.Context, owner, key, request string, work func(context.Context) (Response, error),
) (earlier *Response, err error) {
	claim := store.RequestClaim{
		KeyHash: s.Keyring.MAC("idempotency key", owner+"\x00"+key),
		Holder:  domain.NewID(domain.PrefixRequest),
	}
	earlier, err = s.claim(ctx, claim, s.Keyring.MAC("idempotent request", request))
	if err != nil {
		return earlier, err
	}
	if earlier != nil {
		return earlier, nil
	}
	response, err := work(store.WithClaim(ctx, claim))

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), maxWait)
	defer cancel()
	if err == nil {
		sealed := s.Keyring.Seal(sealOwner(claim), string(response.Body))
		return nil, s.DB.FinishRequest(ctx, claim.KeyHash, claim.Holder, int32(response.Status), sealed)
	}
	// If these also fail, the claim expires by itself.
	deleted, _ := s.DB.DeleteRequest(ctx, claim.KeyHash, claim.Holder)
	if deleted == 0 {
		_ = s.DB.ReleaseRequest(ctx, claim.KeyHash, claim.Holder)
	}
	return nil, err
}

// claim claims the key and returns nil, or returns the response of the request that claimed
// it first.
func (s *Service) claim(ctx context.Context, claim store.RequestClaim, requestHash []byte) (*Response, error) {
	for deadline := time.Now().Add(maxWait); time.Now().Before(deadline); {
		now := s.Now()
		taken, err := s.DB.ClaimRequest(ctx, store.ClaimRequestParams{
			KeyHash:     claim.KeyHash,
			Holder:      claim.Holder,
			RequestHash: requestHash,
			HeldUntil:   now.Add(claimLifetime),
			ExpiresAt:   now.Add(Lifetime),
			Now:         now,
		})
		if err != nil {
			return nil, err
		}
		if taken > 0 {
			return nil, nil
		}
		first, err := s.DB.GetRequest(ctx, claim.KeyHash)
		switch {
		case store.IsMissing(err):
		case err != nil:
			return nil, fmt.Errorf("look up the idempotency key: %w", err)
		case !hmac.Equal(first.RequestHash, requestHash):
			return nil, domain.KeyReused()
		case first.Status != 0:
			body, err := s.Keyring.Open(sealOwner(claim), first.Response)
			return &Response{Status: int(first.Status), Body: []byte(body)}, err
		case !first.HeldUntil.After(now):
			return nil, domain.Refuse(domain.KindConflict,
				"The first request with this idempotency key was carried out, but its answer was lost. "+
					"List to find what it created.").
				WithCode("IDEMPOTENT_ANSWER_LOST")
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pollInterval):
		}
	}
	return nil, domain.Refuse(domain.KindConflict,
		"The first request with this idempotency key is still running. Repeat it in a moment.").
		WithCode("IDEMPOTENCY_KEY_IN_USE")
}

func sealOwner(claim store.RequestClaim) string { return fmt.Sprintf("request %x", claim.KeyHash) }
