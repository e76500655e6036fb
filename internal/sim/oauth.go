package sim

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
)

// App is an OAuth application registered with a simulator.
type App struct {
	ClientID, ClientSecret string
	// Callback, if set, is the only redirect URI allowed.
	Callback string
	// LastAsked is the query of the newest visit to the consent screen.
	LastAsked url.Values

	codes, access, refresh map[string]*consent
}

type consent struct {
	who string
	// query is the query of the authorisation URL.
	query url.Values
}

func newApp(clientID string) App {
	return App{
		ClientID: clientID, ClientSecret: newSecret(),
		codes: map[string]*consent{}, access: map[string]*consent{}, refresh: map[string]*consent{},
	}
}

// ExpireTokens ends every access token. Refresh tokens still work.
func (a *App) ExpireTokens() { clear(a.access) }

// Deauthorise ends all the tokens of one person.
func (a *App) Deauthorise(who string) {
	for _, tokens := range []map[string]*consent{a.access, a.refresh} {
		for token, c := range tokens {
			if c.who == who {
				delete(tokens, token)
			}
		}
	}
}

// serveConsent adds a consent screen, on which one picks who to be.
func (a *App) serveConsent(e *Edge, path, platform string) {
	handle := func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		back, err := url.Parse(query.Get("redirect_uri"))
		if err != nil || query.Get("client_id") != a.ClientID || query.Get("response_type") != "code" ||
			back.Host == "" || (a.Callback != "" && back.String() != a.Callback) {
			http.Error(w, "Unknown client, response type or redirect URI.", http.StatusBadRequest)
			return
		}
		a.LastAsked = query
		if r.Method == http.MethodGet {
			show(w, screen{
				"Authorise on " + platform,
				"Sample App asks for access to your account.",
				append(choices("Continue as", Seller, Ada, Ben), choice{Label: "Refuse"}),
			})
			return
		}
		response := url.Values{"state": {query.Get("state")}}
		if who := r.PostFormValue("choice"); who == "" {
			response.Set("error", "access_denied")
		} else {
			response.Set("code", newSecret())
			a.codes[response.Get("code")] = &consent{who, query}
		}
		back.RawQuery = response.Encode()
		http.Redirect(w, r, back.String(), http.StatusFound)
	}
	e.page("GET "+path, handle)
	e.page("POST "+path, handle)
}

// redeem serves a token request. Codes and refresh tokens work once. refusal is the OAuth error code, or "".
func (a *App) redeem(r request, field func(string) string) (tokens JSON, c *consent, refusal string) {
	id, secret, basic := r.BasicAuth()
	if !basic {
		id = field("client_id")
		secret = field("client_secret")
	}
	if id != a.ClientID || secret != a.ClientSecret {
		return nil, nil, "invalid_client"
	}
	if field("grant_type") == "refresh_token" {
		c = a.refresh[field("refresh_token")]
		delete(a.refresh, field("refresh_token"))
	} else {
		c = a.codes[field("code")]
		delete(a.codes, field("code"))
		if c != nil && !c.matches(field("redirect_uri"), field("code_verifier")) {
			c = nil
		}
	}
	if c == nil {
		return nil, nil, "invalid_grant"
	}
	access := newSecret()
	refresh := newSecret()
	a.access[access] = c
	a.refresh[refresh] = c
	return JSON{"access_token": access, "refresh_token": refresh, "token_type": "Bearer"}, c, ""
}

// matches checks a token request's redirect URI and PKCE verifier against the authorisation URL.
func (c *consent) matches(redirectURI, verifier string) bool {
	sum := sha256.Sum256([]byte(verifier))
	challenge := c.query.Get("code_challenge")
	verified := challenge == "" || challenge == base64.RawURLEncoding.EncodeToString(sum[:])
	return redirectURI == c.query.Get("redirect_uri") && verified
}

// bearer returns the consent behind a request's token, or nil.
func (a *App) bearer(r request) *consent { return a.access[bearerToken(r)] }

func bearerToken(r request) string {
	if header := r.Header.Get("Authorization"); len(header) > 7 && header[:7] == "Bearer " {
		return header[7:]
	}
	return ""
}
