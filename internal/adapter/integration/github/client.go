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

// The errors that callers match with errors.Is.
var (
	errNotFound   = errors.New("github answered 404")
	errAppRefused = integration.Fail(integration.Broken, "github_app_refused",
		"GitHub refuses the App’s client id or private key.",
		"Generate a new private key in the App’s settings, and enter it.")
	errTargetMissing = integration.Fail(integration.MerchantMustAct, "github_target_missing",
		"The App can no longer reach the repository or organisation.",
		"Install the App on it again, or unsuspend it, and choose it on the Connections page.")
	errDenied = integration.Fail(integration.MerchantMustAct, "github_permission_denied",
		"GitHub denied the App this change.",
		"Give the App write access to Administration (and Members, for an organisation), "+
			"check that the organisation allows outside collaborators, then retry.")
	errQueued = &integration.Failure{
		Code:       "github_throttled",
		Message:    "GitHub would not take this change just now.",
		Remedy:     queuedRemedy,
		RetryAfter: time.Hour,
	}
	errUnexplained = integration.Fail(integration.MerchantMustAct, "github_refused",
		"GitHub refused the change, and gave no reason.",
		"Try the same by hand on GitHub to see what stands in the way, then retry.")
	// errBelowBase means that the permission is lower than what the organisation already gives the person.
	errBelowBase = errors.New("the permission is below the organisation's base role")
)

// client calls the API with one kind of credential.
type client struct {
	*Platform
	// key identifies the rate limit that the calls count toward.
	key string
	// token returns the credential. With stale set, it fetches a new one.
	token func(ctx context.Context, stale bool) (string, error)
}

func (p *Platform) asUser(token string) client {
	return client{p, token, func(context.Context, bool) (string, error) { return token, nil }}
}

func (p *Platform) asApp(app *integration.App) client {
	return client{p, app.Credentials["client_id"], func(context.Context, bool) (string, error) {
		pem := strings.ReplaceAll(app.Credentials["private_key"], `\n`, "\n")
		key, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(pem))
		if err != nil {
			return "", integration.Fail(integration.Broken, "github_bad_key",
				"The private key is not an RSA key in PEM form.",
				"Paste the whole .pem file, with its BEGIN and END lines.")
		}
		// Dated back, in case GitHub's clock is behind ours.
		now := time.Now()
		return jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.RegisteredClaims{
			Issuer:    app.Credentials["client_id"],
			IssuedAt:  jwt.NewNumericDate(now.Add(-time.Minute)),
			ExpiresAt: jwt.NewNumericDate(now.Add(8 * time.Minute)),
		}).SignedString(key)
	}}
}

// tokenCache holds installation tokens, which last an hour.
type tokenCache struct{ sync.Map }

type installationToken struct {
	Token     string    `json:"token"`
	ExpiresAt time.Time `json:"expires_at"`
}

func (p *Platform) asInstallation(app *integration.App, id string) client {
	fingerprint := sha256.Sum256([]byte(app.Credentials["client_id"] + app.Credentials["private_key"]))
	key := fmt.Sprintf("%x/%s", fingerprint, id)
	return client{p, key, func(ctx context.Context, stale bool) (string, error) {
		cached, ok := p.tokens.Load(key)
		if ok && !stale && time.Until(cached.(installationToken).ExpiresAt) > time.Minute {
			return cached.(installationToken).Token, nil
		}
		var created installationToken
		_, err := p.asApp(app).do(ctx, http.MethodPost, "/app/installations/"+id+"/access_tokens", nil, &created)
		if errors.Is(err, errNotFound) || errors.Is(err, errDenied) {
			return "", errTargetMissing
		}
		if err == nil {
			p.tokens.Store(key, created)
		}
		return created.Token, err
	}}
}

func (c client) do(ctx context.Context, method, path string, body, out any) (response integration.Response, err error) {
	for _, stale := range []bool{false, true} {
		token, err := c.token(ctx, stale)
		if err == nil {
			err = c.limiter.Wait(ctx, c.key)
		}
		if err != nil {
			return response, err
		}
		header := map[string]string{
			"Authorization": "Bearer " + token, "Accept": "application/vnd.github+json",
			"X-GitHub-Api-Version": "2022-11-28", "User-Agent": "Grantline",
		}
		request := integration.Request{Method: method, URL: c.api + path, Body: body, Header: header}
		response, err = integration.Call(ctx, request)
		switch {
		case err != nil:
			return response, err
		case response.OK():
			return response, response.Decode(out)
		case response.Status != http.StatusUnauthorized:
			return response, errorOf(response)
		}
	}
	return response, errAppRefused
}

func errorOf(response integration.Response) error {
	text := strings.ToLower(string(response.Body))
	limited := response.Status == http.StatusForbidden || response.Status == http.StatusTooManyRequests
	switch {
	case limited && response.Seconds("Retry-After") > 0:
		return integration.Throttle("GitHub", response.Seconds("Retry-After"))
	case limited && response.Header.Get("X-RateLimit-Remaining") == "0":
		reset, _ := strconv.ParseInt(response.Header.Get("X-RateLimit-Reset"), 10, 64)
		return integration.Throttle("GitHub", max(time.Until(time.Unix(reset, 0)), time.Second))
	case response.Status == http.StatusTooManyRequests || (limited && strings.Contains(text, "rate limit")):
		return integration.Throttle("GitHub", time.Minute)
	case limited:
		return errDenied
	case response.Status == http.StatusNotFound:
		return errNotFound
	case response.Status != http.StatusUnprocessableEntity:
		return fmt.Errorf("github answered %d", response.Status)
	case strings.Contains(text, "seat"):
		return integration.Fail(integration.MerchantMustAct, "github_no_seat", "The organisation has no seat left.",
			"Add a seat on GitHub, then retry.")
	case strings.Contains(text, "cannot assign"):
		return errBelowBase
	case strings.Contains(text, "blocked"):
		return integration.Fail(integration.CustomerMustAct, "github_user_blocked",
			"One of the two accounts has blocked the other.",
			"GitHub will not invite this account, because of a block. Ask the seller, or use another account.")
	case throttleWords.MatchString(text):
		return errQueued
	}
	var apiError struct {
		Message string
		Errors  []struct{ Message string }
	}
	// A body in another format leaves the reason empty.
	_ = json.Unmarshal(response.Body, &apiError)
	why := strings.TrimPrefix(apiError.Message, "Validation Failed")
	for _, detail := range apiError.Errors {
		why += " " + detail.Message
	}
	why = strings.TrimSpace(why)
	if why == "" {
		return errUnexplained
	}
	return integration.Fail(integration.MerchantMustAct, errUnexplained.Code, "GitHub refused: "+why,
		errUnexplained.Remedy)
}

// throttleWords matches the text of a 422 response that is about spam throttling or a cap.
var throttleWords = regexp.MustCompile(`rate.limit|invitation limit|too many|too quickly|spam|abuse|24.hour`)

// eachPage reads a list until it ends or handle returns false.
func eachPage[Page any](ctx context.Context, c client, path string, handle func(Page) bool) error {
	separator := "?"
	if strings.Contains(path, "?") {
		separator = "&"
	}
	for number := 1; ; number++ {
		var page Page
		response, err := c.do(ctx, http.MethodGet, path+separator+"per_page=100&page="+strconv.Itoa(number), nil, &page)
		if err != nil {
			return err
		}
		if !handle(page) || !strings.Contains(response.Header.Get("Link"), `rel="next"`) {
			return nil
		}
	}
}

// ignoreNotFound treats something that is not there as already removed.
func ignoreNotFound(err error) error {
	if errors.Is(err, errNotFound) {
		return nil
	}
	return err
}
