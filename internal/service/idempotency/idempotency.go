// Package idempotency lets a program repeat a request without repeating its
// effect. The first request with a key is carried out and its answer kept;
// repeats get that answer. A request that was refused leaves its key free.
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
	// hold is how long a request keeps its key before it is taken for dead.
	hold = 30 * time.Second
	// A repeat waits this long for the first request, looking at this interval.
	patience, interval = 10 * time.Second, 50 * time.Millisecond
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

// Do calls work unless owner has used key before, and otherwise returns the
// first answer. request is whatever must be the same for it to be a repeat.
func (s *Service) Do(ctx context.Context, owner, key, request string, work func(context.Context) (Response, error)) (earlier *Response, err error) {
	claim := store.RequestClaim{KeyHash: s.Keyring.MAC("idempotency key", owner+"\x00"+key), Holder: domain.NewID(domain.PrefixRequest)}
	if earlier, err := s.claim(ctx, claim, s.Keyring.MAC("idempotent request", request)); earlier != nil || err != nil {
		return earlier, err
	}
	answer, err := work(store.WithClaim(ctx, claim))

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	if err == nil {
		return nil, s.DB.FinishRequest(ctx, claim.KeyHash, claim.Holder, int32(answer.Status), s.Keyring.Seal(sealOwner(claim), string(answer.Body)))
	}
	// Should these fail too, the hold runs out by itself.
	if forgotten, _ := s.DB.DeleteRequest(ctx, claim.KeyHash, claim.Holder); forgotten == 0 {
		_ = s.DB.ReleaseRequest(ctx, claim.KeyHash, claim.Holder)
	}
	return nil, err
}

// claim takes the key, or returns the answer of whoever had it first.
func (s *Service) claim(ctx context.Context, claim store.RequestClaim, requestHash []byte) (*Response, error) {
	for giveUp := time.Now().Add(patience); time.Now().Before(giveUp); {
		now := s.Now()
		taken, err := s.DB.ClaimRequest(ctx, store.ClaimRequestParams{
			KeyHash: claim.KeyHash, Holder: claim.Holder, RequestHash: requestHash, HeldUntil: now.Add(hold), ExpiresAt: now.Add(Lifetime), Now: now,
		})
		if err != nil || taken > 0 {
			return nil, err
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
				"The first request with this idempotency key was carried out, but its answer was lost. List to find what it created.").
				WithCode("IDEMPOTENT_ANSWER_LOST")
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(interval):
		}
	}
	return nil, domain.Refuse(domain.KindConflict, "The first request with this idempotency key is still running. Repeat it in a moment.").
		WithCode("IDEMPOTENCY_KEY_IN_USE")
}

func sealOwner(claim store.RequestClaim) string { return fmt.Sprintf("request %x", claim.KeyHash) }
