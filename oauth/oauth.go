// Package oauth keeps the state of consent and install flows: a single-use state,
// bound to one browser, and the PKCE verifier that goes with it.
package oauth

import (
	"context"
	"crypto/hmac"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/store"
)

// Lifetime is how long someone has on the consent screen.
const Lifetime = 30 * time.Minute

// The errors of an OAuth callback.
var (
	ErrUnknownState = errors.New("the state is not one of ours")
	ErrOtherBrowser = errors.New("the flow began in another browser")
	ErrReplayed     = errors.New("the state was already used")
	ErrExpired      = errors.New("the state has expired")
	ErrDenied       = errors.New("consent was refused")
)

// Flows keeps the state of consents under way. A state works once, in the
// browser that began it, for the grant or the business that it was made for.
type Flows struct {
	DB      *store.DB
	Keyring *secrets.Keyring
	Now     domain.Clock
}

// Begin returns the consent screen to send a browser to. browser is the secret in its cookie.
func (f *Flows) Begin(ctx context.Context, app App, browser string, consent domain.Consent) (string, error) {
	state := secrets.NewToken()
	err := f.DB.InsertConsent(ctx, store.InsertConsentParams{
		StateHash: secrets.HashToken(state), BrowserHash: secrets.HashToken(browser), BusinessID: consent.BusinessID,
		Type: consent.Type, GrantID: consent.GrantID, MaySwitch: consent.MaySwitch, ExpiresAt: f.Now().Add(Lifetime),
	})
	if err != nil {
		return "", fmt.Errorf("begin the consent: %w", err)
	}
	return app.AuthURL(state, f.verifier(state)), nil
}

// Peek returns the consent that a state belongs to, and does not mark it as used.
func (f *Flows) Peek(ctx context.Context, kind domain.IntegrationType, state string) (domain.Consent, error) {
	consent, err := f.DB.GetConsent(ctx, secrets.HashToken(state))
	if store.IsMissing(err) || (err == nil && consent.Type != kind) {
		return domain.Consent{}, ErrUnknownState
	}
	return consent, err
}

// Consume marks a consent as used, and checks the query of its callback. A call
// from another browser is refused and leaves the consent unused.
func (f *Flows) Consume(ctx context.Context, consent domain.Consent, browser string, query url.Values) error {
	if !hmac.Equal(consent.BrowserHash, secrets.HashToken(browser)) {
		return ErrOtherBrowser
	}
	updated, err := f.DB.UseConsent(ctx, consent.StateHash)
	switch {
	case err != nil:
		return fmt.Errorf("use the consent: %w", err)
	case updated == 0:
		return ErrReplayed
	case !f.Now().Before(consent.ExpiresAt):
		return ErrExpired
	case query.Has("error") || query.Get("code") == "":
		return ErrDenied
	}
	return nil
}

// Exchange trades the code of a callback for a token. Call [Flows.Consume] first.
func (f *Flows) Exchange(ctx context.Context, app App, query url.Values) (Reply, error) {
	return app.ExchangeCode(ctx, query.Get("code"), f.verifier(query.Get("state")))
}

// verifier is derived with the secret key, so it need not be stored and cannot be guessed from the state.
func (f *Flows) verifier(state string) string {
	return base64.RawURLEncoding.EncodeToString(f.Keyring.MAC("pkce", state))
}
