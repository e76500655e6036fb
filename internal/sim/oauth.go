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
	// asked is the query of the authorisation URL.
	asked url.Values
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
		asked := r.URL.Query()
		back, err := url.Parse(asked.Get("redirect_uri"))
		if err != nil || asked.Get("client_id") != a.ClientID || asked.Get("response_type") != "code" ||
			back.Host == "" || (a.Callback != "" && back.String() != a.Callback) {
			http.Error(w, "Unknown client, response type or redirect URI.", http.StatusBadRequest)
			return
		}
		if a.LastAsked = asked; r.Method == http.MethodGet {
			show(w, screen{"Authorise on " + platform, "Sample App asks for access to your account.", append(choices("Continue as", Seller, Ada, Ben), choice{Label: "Refuse"})})
			return
		}
		answer := url.Values{"state": {asked.Get("state")}}
		if who := r.PostFormValue("choice"); who == "" {
			answer.Set("error", "access_denied")
		} else {
			answer.Set("code", newSecret())
			a.codes[answer.Get("code")] = &consent{who, asked}
		}
		back.RawQuery = answer.Encode()
		http.Redirect(w, r, back.String(), http.StatusFound)
	}
	e.page("GET "+path, handle)
	e.page("POST "+path, handle)
}

// redeem serves a token request. Codes and refresh tokens work once. refusal is OAuth's name for it, or "".
func (a *App) redeem(r request, field func(string) string) (tokens JSON, c *consent, refusal string) {
	id, secret, basic := r.BasicAuth()
	if !basic {
		id, secret = field("client_id"), field("client_secret")
	}
	if id != a.ClientID || secret != a.ClientSecret {
		return nil, nil, "invalid_client"
	}
	if field("grant_type") == "refresh_token" {
		if c = a.refresh[field("refresh_token")]; c != nil {
			delete(a.refresh, field("refresh_token"))
		}
	} else if c = a.codes[field("code")]; c != nil {
		delete(a.codes, field("code"))
		sum, challenge := sha256.Sum256([]byte(field("code_verifier"))), c.asked.Get("code_challenge")
		if field("redirect_uri") != c.asked.Get("redirect_uri") || (challenge != "" && challenge != base64.RawURLEncoding.EncodeToString(sum[:])) {
			c = nil
		}
	}
	if c == nil {
		return nil, nil, "invalid_grant"
	}
	access, refresh := newSecret(), newSecret()
	a.access[access], a.refresh[refresh] = c, c
	return JSON{"access_token": access, "refresh_token": refresh, "token_type": "Bearer"}, c, ""
}

// bearer returns the consent behind a request's token, or nil.
func (a *App) bearer(r request) *consent { return a.access[bearerToken(r)] }

func bearerToken(r request) string {
	if header := r.Header.Get("Authorization"); len(header) > 7 && header[:7] == "Bearer " {
		return header[7:]
	}
	return ""
}
