// Package oauthclient makes the HTTP calls of OAuth: it builds the authorisation
// URL, exchanges a code and refreshes a token. It stores nothing.
package oauthclient

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/oauth2"
)

// Token is the access token and refresh token from a consent. It is stored encrypted, as JSON.
type Token struct {
	Access  string `json:"access"`
	Refresh string `json:"refresh,omitempty"`
}

// The errors for a token endpoint's refusals. Any other error is worth a retry.
var (
	// ErrGrantRefused means that the code or refresh token is not valid.
	ErrGrantRefused = errors.New("the platform refused the authorisation")
	// ErrAppRefused means that the app's own credentials or callback URL are wrong.
	ErrAppRefused = errors.New("the platform refused the app's client id, client secret or callback URL")
)

// Client is the OAuth settings for one consent screen of a platform.
type Client struct {
	oauth2.Config
	// Params are added to the authorisation URL.
	Params url.Values
	PKCE   bool
	// JSONBody is for a token endpoint that takes JSON instead of a form.
	JSONBody bool
	// UserAgent is sent to the token endpoint.
	UserAgent string
}

// Reply is a token with the other fields that came with it.
type Reply struct {
	Token
	raw *oauth2.Token
}

// Field decodes one of the other fields into target, which stays as it is if there is none.
func (r Reply) Field(name string, target any) {
	if encoded, err := json.Marshal(r.raw.Extra(name)); err == nil {
		_ = json.Unmarshal(encoded, target)
	}
}

// AuthURL is the address of the consent screen.
func (c Client) AuthURL(state, verifier string) string {
	var options []oauth2.AuthCodeOption
	for name := range c.Params {
		options = append(options, oauth2.SetAuthURLParam(name, c.Params.Get(name)))
	}
	if c.PKCE {
		options = append(options, oauth2.S256ChallengeOption(verifier))
	}
	return c.AuthCodeURL(state, options...)
}

// ExchangeCode trades the code of a callback for a token.
func (c Client) ExchangeCode(ctx context.Context, code, verifier string) (Reply, error) {
	var options []oauth2.AuthCodeOption
	if c.PKCE {
		options = append(options, oauth2.VerifierOption(verifier))
	}
	return toReply(c.Exchange(c.withClient(ctx), code, options...))
}

// Renew trades a refresh token for a new pair. The old pair stops working, so
// the caller must store the new one.
func (c Client) Renew(ctx context.Context, token Token) (Token, error) {
	if token.Refresh == "" {
		return Token{}, ErrGrantRefused
	}
	renewed, err := toReply(c.TokenSource(c.withClient(ctx), &oauth2.Token{RefreshToken: token.Refresh}).Token())
	return renewed.Token, err
}

// CheckSecret tests the client id and secret by offering a code that cannot be
// right: a platform that knows the app refuses only the code.
func (c Client) CheckSecret(ctx context.Context) error {
	if _, err := c.ExchangeCode(ctx, "connection-test", oauth2.GenerateVerifier()); !errors.Is(err, ErrGrantRefused) {
		return err
	}
	return nil
}

func toReply(token *oauth2.Token, err error) (Reply, error) {
	if err == nil {
		return Reply{Token{Access: token.AccessToken, Refresh: token.RefreshToken}, token}, nil
	}
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	if !ok {
		return Reply{}, fmt.Errorf("reach the token endpoint: %w", err)
	}
	// GitHub sends its errors with status 200, so the error code is checked as well as the status.
	status := refusal.Response.StatusCode
	switch {
	case status == http.StatusTooManyRequests || status >= http.StatusInternalServerError:
		return Reply{}, fmt.Errorf("the token endpoint answered %d", status)
	case status == http.StatusUnauthorized, status == http.StatusNotFound, refusal.ErrorCode == "invalid_client",
		refusal.ErrorCode == "incorrect_client_credentials", refusal.ErrorCode == "redirect_uri_mismatch":
		return Reply{}, ErrAppRefused
	default:
		return Reply{}, ErrGrantRefused
	}
}

func (c Client) withClient(ctx context.Context) context.Context {
	client := &http.Client{Transport: tokenTransport{c}, Timeout: 15 * time.Second}
	return context.WithValue(ctx, oauth2.HTTPClient, client)
}

// tokenTransport adapts the library's request to what a platform wants.
type tokenTransport struct{ client Client }

func (t tokenTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Set("Accept", "application/json")
	if t.client.UserAgent != "" {
		request.Header.Set("User-Agent", t.client.UserAgent)
	}
	if t.client.JSONBody {
		if err := request.ParseForm(); err != nil {
			return nil, err
		}
		fields := map[string]string{}
		for name := range request.PostForm {
			fields[name] = request.PostForm.Get(name)
		}
		body, err := json.Marshal(fields)
		if err != nil {
			return nil, err
		}
		request.Body = io.NopCloser(bytes.NewReader(body))
		request.GetBody = nil
		request.ContentLength = int64(len(body))
		request.Header.Set("Content-Type", "application/json")
	}
	return http.DefaultTransport.RoundTrip(request)
}
