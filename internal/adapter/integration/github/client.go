package github

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/grantline/grantline/internal/adapter/integration"
)

// The refusals that callers know by identity.
var (
	errNotFound = errors.New("github answered 404")
	errRefused  = integration.Fail(integration.Broken, "github_app_refused", "GitHub refuses the App’s client id or private key.",
		"Generate a new private key in the App’s settings, and enter it.")
	errLost = integration.Fail(integration.MerchantMustAct, "github_target_missing", "The App can no longer reach the repository or organisation.",
		"Install the App on it again, or unsuspend it, and choose it on the Connections page.")
	errDenied = integration.Fail(integration.MerchantMustAct, "github_permission_denied", "GitHub denied the App this change.",
		"Give the App write access to Administration (and Members, for an organisation), check that the organisation allows outside collaborators, then retry.")
	errQueued      = &integration.Failure{Code: "github_throttled", Message: "GitHub would not take this change just now.", Remedy: queued, RetryAfter: time.Hour}
	errUnexplained = integration.Fail(integration.MerchantMustAct, "github_refused", "GitHub refused the change, and gave no reason.",
		"Try the same by hand on GitHub to see what stands in the way, then retry.")
	// errBelowBase is a level under what the organisation already gives the person.
	errBelowBase = errors.New("the permission is below the organisation's base role")
)

// client calls the API with one kind of credential.
type client struct {
	*Platform
	// key tells one rate limit from another.
	key string
	// token returns the credential, and a new one if the last was stale.
	token func(ctx context.Context, stale bool) (string, error)
}

func (p *Platform) asUser(token string) client {
	return client{p, token, func(context.Context, bool) (string, error) { return token, nil }}
}

func (p *Platform) asApp(conn *integration.App) client {
	return client{p, conn.Credentials["client_id"], func(context.Context, bool) (string, error) {
		key, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(strings.ReplaceAll(conn.Credentials["private_key"], `\n`, "\n")))
		if err != nil {
			return "", integration.Fail(integration.Broken, "github_bad_key", "The private key is not an RSA key in PEM form.",
				"Paste the whole .pem file, with its BEGIN and END lines.")
		}
		// Dated back, in case GitHub's clock is behind ours.
		now := time.Now()
		return jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.RegisteredClaims{
			Issuer: conn.Credentials["client_id"], IssuedAt: jwt.NewNumericDate(now.Add(-time.Minute)), ExpiresAt: jwt.NewNumericDate(now.Add(8 * time.Minute)),
		}).SignedString(key)
	}}
}

// tokenCache holds installation tokens, which last an hour.
type tokenCache struct{ sync.Map }

type installationToken struct {
	Token     string    `json:"token"`
	ExpiresAt time.Time `json:"expires_at"`
}

func (p *Platform) asInstallation(conn *integration.App, id string) client {
	key := fmt.Sprintf("%x/%s", sha256.Sum256([]byte(conn.Credentials["client_id"]+conn.Credentials["private_key"])), id)
	return client{p, key, func(ctx context.Context, stale bool) (string, error) {
		if cached, ok := p.tokens.Load(key); ok && !stale && time.Until(cached.(installationToken).ExpiresAt) > time.Minute {
			return cached.(installationToken).Token, nil
		}
		var minted installationToken
		_, err := p.asApp(conn).do(ctx, http.MethodPost, "/app/installations/"+id+"/access_tokens", nil, &minted)
		if errors.Is(err, errNotFound) || errors.Is(err, errDenied) {
			return "", errLost
		}
		if err == nil {
			p.tokens.Store(key, minted)
		}
		return minted.Token, err
	}}
}

func (c client) do(ctx context.Context, method, path string, body, out any) (answer integration.Response, err error) {
	for _, stale := range []bool{false, true} {
		token, err := c.token(ctx, stale)
		if err == nil {
			err = c.pacer.Wait(ctx, c.key)
		}
		if err != nil {
			return answer, err
		}
		answer, err = integration.Call(ctx, integration.Request{Method: method, URL: c.api + path, Body: body, Header: map[string]string{
			"Authorization": "Bearer " + token, "Accept": "application/vnd.github+json", "X-GitHub-Api-Version": "2022-11-28", "User-Agent": "Grantline",
		}})
		switch {
		case err != nil:
			return answer, err
		case answer.OK():
			return answer, answer.Decode(out)
		case answer.Status != http.StatusUnauthorized:
			return answer, refusalOf(answer)
		}
	}
	return answer, errRefused
}

func refusalOf(answer integration.Response) error {
	text := strings.ToLower(string(answer.Body))
	limited := answer.Status == http.StatusForbidden || answer.Status == http.StatusTooManyRequests
	switch {
	case limited && answer.Seconds("Retry-After") > 0:
		return integration.Throttle("GitHub", answer.Seconds("Retry-After"))
	case limited && answer.Header.Get("X-RateLimit-Remaining") == "0":
		reset, _ := strconv.ParseInt(answer.Header.Get("X-RateLimit-Reset"), 10, 64)
		return integration.Throttle("GitHub", max(time.Until(time.Unix(reset, 0)), time.Second))
	case answer.Status == http.StatusTooManyRequests || (limited && strings.Contains(text, "rate limit")):
		return integration.Throttle("GitHub", time.Minute)
	case limited:
		return errDenied
	case answer.Status == http.StatusNotFound:
		return errNotFound
	case answer.Status != http.StatusUnprocessableEntity:
		return fmt.Errorf("github answered %d", answer.Status)
	case strings.Contains(text, "seat"):
		return integration.Fail(integration.MerchantMustAct, "github_no_seat", "The organisation has no seat left.", "Add a seat on GitHub, then retry.")
	case strings.Contains(text, "cannot assign"):
		return errBelowBase
	case strings.Contains(text, "blocked"):
		return integration.Fail(integration.CustomerMustAct, "github_user_blocked", "One of the two accounts has blocked the other.",
			"GitHub will not invite this account, because of a block. Ask the seller, or use another account.")
	case throttleWords.MatchString(text):
		return errQueued
	}
	var refusal struct {
		Message string
		Errors  []struct{ Message string }
	}
	// An answer of another shape explains nothing.
	_ = json.Unmarshal(answer.Body, &refusal)
	why := strings.TrimPrefix(refusal.Message, "Validation Failed")
	for _, detail := range refusal.Errors {
		why += " " + detail.Message
	}
	if why = strings.TrimSpace(why); why == "" {
		return errUnexplained
	}
	return integration.Fail(integration.MerchantMustAct, errUnexplained.Code, "GitHub refused: "+why, errUnexplained.Remedy)
}

// throttleWords are how a 422 speaks of spam throttling or a cap.
var throttleWords = regexp.MustCompile(`rate.limit|invitation limit|too many|too quickly|spam|abuse|24.hour`)

// eachPage reads a list until it ends or visit returns false.
func eachPage[Page any](ctx context.Context, c client, path string, visit func(Page) bool) error {
	separator := "?"
	if strings.Contains(path, "?") {
		separator = "&"
	}
	for number := 1; ; number++ {
		var page Page
		answer, err := c.do(ctx, http.MethodGet, path+separator+"per_page=100&page="+strconv.Itoa(number), nil, &page)
		if err != nil || !visit(page) || !strings.Contains(answer.Header.Get("Link"), `rel="next"`) {
			return err
		}
	}
}

// unlessGone treats something that is not there as already removed.
func unlessGone(err error) error {
	if errors.Is(err, errNotFound) {
		return nil
	}
	return err
}
