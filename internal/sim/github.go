package sim

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// The simulated organisation and its private repository.
const (
	GitHubOrg  = "sample-org"
	GitHubRepo = "sample-org/starter-kit"

	githubRepoID       = 5001
	githubInstallation = 42
)

// GitHubInvitation is an open invitation to the repository.
type GitHubInvitation struct {
	ID         int64
	Who        string
	Permission string
	Expired    bool
}

// GitHub is one App, installed on one organisation with one repository.
// People are identified by their first login, even after a rename in Logins.
type GitHub struct {
	Edge
	App
	// RepoName is the repository's present full name.
	RepoName string
	// Logins holds the people who have renamed themselves.
	Logins map[string]string
	// Collaborators holds direct permissions, and Members "admin", "member" or "pending".
	Collaborators, Members map[string]string
	Invitations            []*GitHubInvitation
	// BasePermission is what members have on the repository, or "".
	BasePermission string
	// InvitedToday counts toward the cap of 50.
	InvitedToday int
	// Objection, if set, is the reason with which every invitation is refused.
	Objection string
	// Personal makes the owner a user. RepoHidden takes the repository from the installation.
	Personal, RepoHidden, Suspended, ReadOnly bool
	// OrgCreatedAt is when the organisation was created.
	OrgCreatedAt time.Time
	// Plan is the name of the organisation's plan, or "" if the App may not read it.
	Plan string
	// PageSize is the most that a list returns.
	PageSize int

	tokens map[string]bool
}

var githubKey = sync.OnceValue(func() *rsa.PrivateKey {
	key, _ := rsa.GenerateKey(rand.Reader, 2048) // It fails only for a bad size.
	return key
})

// NewGitHub starts one. Its API is where GitHub Enterprise Server has it.
func NewGitHub() *GitHub {
	g := &GitHub{
		App: newApp("Iv1.sample"), RepoName: GitHubRepo, Logins: map[string]string{}, PageSize: 100,
		Collaborators: map[string]string{}, Members: map[string]string{Seller: "admin"}, tokens: map[string]bool{},
		OrgCreatedAt: time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC),
	}
	g.start(func(w http.ResponseWriter) {
		if !g.Contrary {
			w.Header().Set("Retry-After", "1")
		}
		respond(w, http.StatusForbidden, JSON{"message": "You have exceeded a secondary rate limit."})
	})
	g.serveConsent(&g.Edge, "/login/oauth/authorize", "GitHub")
	g.api("POST /login/oauth/access_token", func(r request) (int, any) {
		tokens, _, refusal := g.redeem(r, r.FormValue)
		if refusal != "" {
			names := map[string]string{
				"invalid_client": "incorrect_client_credentials", "invalid_grant": "bad_verification_code",
			}
			return http.StatusOK, JSON{"error": names[refusal]}
		}
		return http.StatusOK, tokens
	})
	for _, path := range []string{"/" + GitHubRepo + "/invitations", "/orgs/" + GitHubOrg + "/invitation"} {
		g.page("GET "+path, func(w http.ResponseWriter, _ *http.Request) {
			show(w, screen{
				"Your invitation on GitHub", "You are invited to " + GitHubOrg + ".", choices("Accept as", Ada, Ben),
			})
		})
		g.page("POST "+path, func(w http.ResponseWriter, r *http.Request) {
			if g.accept(r.PostFormValue("choice")) {
				show(w, screen{Title: "You now have access"})
			} else {
				show(w, screen{Title: "That account has no open invitation"})
			}
		})
	}
	g.appRoutes()
	g.userRoutes()
	g.repositoryRoutes()
	g.orgRoutes()
	return g
}

// Credentials is what the merchant enters.
func (g *GitHub) Credentials() map[string]string {
	key := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(githubKey())})
	return map[string]string{"client_id": g.ClientID, "client_secret": g.ClientSecret, "private_key": string(key)}
}

// ExpireInstallationTokens makes calls with the existing tokens fail with 401.
func (g *GitHub) ExpireInstallationTokens() { clear(g.tokens) }

// Accept has someone accept their open invitations.
func (g *GitHub) Accept(who string) { g.Do(func() { g.accept(who) }) }

func (g *GitHub) accept(who string) (accepted bool) {
	if g.Members[who] == "pending" {
		g.Members[who] = "member"
		accepted = true
	}
	if in := g.invitationOf(who); in != nil && !in.Expired {
		g.Collaborators[who] = in.Permission
		accepted = true
		g.cancel(in)
	}
	return accepted
}

// Standing is someone's direct permission on the repository, "invited" or "lapsed" before it, or "out".
func (g *GitHub) Standing(who string) (standing string) {
	g.Do(func() {
		in := g.invitationOf(who)
		switch {
		case in != nil && in.Expired:
			standing = "lapsed " + in.Permission
		case in != nil:
			standing = "invited " + in.Permission
		case g.Collaborators[who] != "":
			standing = g.Collaborators[who]
		default:
			standing = "out"
		}
	})
	return standing
}

func githubError(status int, message string) (int, any) { return status, JSON{"message": message} }

func notFound() (int, any) { return githubError(http.StatusNotFound, "Not Found") }

func (g *GitHub) user(who string) JSON {
	login := who
	if g.Logins[who] != "" {
		login = g.Logins[who]
	}
	return JSON{"id": 1001 + slices.Index(people, who), "login": login, "type": "User"}
}

// find returns the person whose id or present login that is, or "".
func (g *GitHub) find(field, value string) string {
	for _, who := range people {
		if fmt.Sprint(g.user(who)[field]) == value {
			return who
		}
	}
	return ""
}

func (g *GitHub) owner() JSON {
	if g.Personal {
		return JSON{"id": 9001, "login": GitHubOrg, "type": "User"}
	}
	return JSON{"id": 9001, "login": GitHubOrg, "type": "Organization"}
}

func (g *GitHub) installation() JSON {
	in := JSON{
		"id":           githubInstallation,
		"account":      g.owner(),
		"suspended_at": nil,
		"permissions":  fieldsOf("write", "administration members"),
	}
	if g.ReadOnly {
		in["permissions"] = fieldsOf("read", "administration members")
	}
	if g.Suspended {
		in["suspended_at"] = time.Now()
	}
	return in
}

func (g *GitHub) repository() JSON {
	return JSON{"id": githubRepoID, "full_name": g.RepoName, "private": true, "owner": g.owner()}
}

// route serves an API path to the requests that authorize accepts.
func (g *GitHub) route(pattern string, authorize func(request) bool, handle handler) {
	g.api(strings.Replace(pattern, " ", " /api/v3", 1), func(r request) (int, any) {
		if !authorize(r) {
			return githubError(http.StatusUnauthorized, "Bad credentials")
		}
		return handle(r)
	})
}

func (g *GitHub) isApp(r request) bool {
	var claims jwt.RegisteredClaims
	publicKey := func(*jwt.Token) (any, error) { return &githubKey().PublicKey, nil }
	_, err := jwt.ParseWithClaims(bearerToken(r), &claims, publicKey,
		jwt.WithValidMethods([]string{"RS256"}), jwt.WithIssuer(g.ClientID),
		jwt.WithIssuedAt(), jwt.WithExpirationRequired())
	return err == nil && time.Until(claims.ExpiresAt.Time) <= 10*time.Minute
}

func (g *GitHub) isInstallation(r request) bool { return g.tokens[bearerToken(r)] && !g.Suspended }

func (g *GitHub) isUser(r request) bool { return g.bearer(r) != nil }

func (g *GitHub) appRoutes() {
	installation := "/app/installations/" + strconv.Itoa(githubInstallation)
	g.route("GET /app", g.isApp, func(request) (int, any) {
		return http.StatusOK, JSON{"id": 77, "slug": "sample-app"}
	})
	g.route("GET "+installation, g.isApp, func(request) (int, any) { return http.StatusOK, g.installation() })
	g.route("POST "+installation+"/access_tokens", g.isApp, func(request) (int, any) {
		if g.Suspended {
			return githubError(http.StatusForbidden, "This installation has been suspended")
		}
		token := "ghs_77_" + newSecret()
		g.tokens[token] = true
		return http.StatusCreated, JSON{"token": token, "expires_at": time.Now().Add(time.Hour)}
	})
}

func (g *GitHub) userRoutes() {
	g.route("GET /user", g.isUser, func(r request) (int, any) { return http.StatusOK, g.user(g.bearer(r).who) })
	g.route("GET /user/{id}", g.isInstallation, func(r request) (int, any) {
		if who := g.find("id", r.PathValue("id")); who != "" {
			return http.StatusOK, g.user(who)
		}
		return notFound()
	})
	// Anyone who can read the repository sees the installation.
	g.route("GET /user/installations", g.isUser, func(r request) (int, any) {
		if g.level(g.bearer(r).who) == "" {
			return http.StatusOK, JSON{"installations": []JSON{}}
		}
		return http.StatusOK, JSON{"installations": []JSON{g.installation()}}
	})
	g.route("GET /user/installations/{id}/repositories", g.isUser, func(r request) (int, any) {
		permissions := JSON{"permissions": JSON{"admin": g.level(g.bearer(r).who) == "admin", "pull": true}}
		return http.StatusOK, JSON{"repositories": []JSON{with(g.repository(), permissions)}}
	})
	g.route("GET /user/memberships/orgs/"+GitHubOrg, g.isUser, func(r request) (int, any) {
		return g.membership(g.bearer(r).who)
	})
}

// paged responds with one page of a list, and a link if there are more.
func (g *GitHub) paged(r request, list []JSON) (int, any) {
	size := min(r.number("per_page", 30, 100), g.PageSize)
	number := r.number("page", 1, 1<<20)
	if number*size < len(list) {
		r.header.Set("Link", fmt.Sprintf(`<%s%s?page=%d>; rel="next"`, g.URL, r.URL.Path, number+1))
	}
	return http.StatusOK, append([]JSON{}, list[min((number-1)*size, len(list)):min(number*size, len(list))]...)
}
