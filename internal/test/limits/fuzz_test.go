package limits

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/internal/test/apptest"
)

// The fuzzers of CSV are in package spreadsheet, and that of tokens in package secrets.

func FuzzACursorGivesAPageOrARefusal(f *testing.F) {
	e := apptest.Start(f)
	e.Product("First")
	e.Product("Second")
	server := handlers.NewServer(e.Services, nil).Handler
	f.Add(e.Call("GET", "/v1/products?limit=1", nil).String("pagination.next_cursor"))
	for _, seed := range []string{"", "=", "\x00", domain.PrefixProduct + "\xff", domain.PrefixEndpoint + "\x00",
		domain.PrefixAccess + "' OR 1=1", domain.PrefixProduct + letters} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, cursor := range []string{text, base64.RawURLEncoding.EncodeToString([]byte(text))} {
			for _, list := range []string{"/v1/products?cursor=", "/v1/entitlements?status=active&cursor=",
				"/webhooks?iterator="} {
				request, answer := httptest.NewRequest(http.MethodGet, list+url.QueryEscape(cursor),
					nil), httptest.NewRecorder()
				request.Header.Set("Authorization", "Bearer "+e.APIKey)
				server.ServeHTTP(answer, request)
				refused := answer.Code == http.StatusBadRequest || answer.Code == http.StatusUnprocessableEntity
				if named := strings.Contains(answer.Body.String(),
					list[strings.LastIndexAny(list, "?&")+1:len(list)-1]); answer.Code != http.StatusOK &&
					(!refused || !named) {
					t.Errorf("%s%q answered %d: %s", list, cursor, answer.Code, answer.Body)
				}
			}
		}
	})
}

func FuzzEachKindOfLinkOpensOnlyWithItsOwnToken(f *testing.F) {
	keyring, err := secrets.NewKeyring(strings.Repeat("sample", 6))
	if err != nil {
		f.Fatal(err)
	}
	now := time.Unix(2_000_000_000, 0)
	b, grant, later := &links.Builder{Keyring: keyring, Now: func() time.Time { return now }}, domain.Grant{ID: "id",
		UpdatedAt: now}, now.Add(time.Hour)
	one := func(read func(string) (string, error)) func(string) (string, string, error) {
		return func(token string) (string, string, error) {
			id, err := read(token)
			return id, "", err
		}
	}
	inQuery := func(link string) string { return link[strings.Index(link, "=")+1:] }
	accept, _ := b.Accept(grant)
	readers := map[string]func(string) (string, string, error){
		path.Base(b.MailedDownload(grant, "file")):                                        b.ReadMailedDownload,
		path.Base(path.Dir(b.File(domain.File{BusinessID: "id", ID: "file", Name: "a"}))): b.ReadFile,
		path.Base(accept):          one(b.ReadAccept),
		path.Base(b.Access(grant)): one(b.ReadAccess),
		inQuery(b.SignIn(domain.SignIn{ID: "id", ExpiresAt: later})):         one(b.ReadSignIn),
		inQuery(b.Invitation(domain.Invitation{ID: "id", ExpiresAt: later})): one(b.ReadInvitation),
		inQuery(b.PasswordReset("id", later)):                                one(b.ReadPasswordReset),
	}
	if len(readers) != 7 {
		f.Fatal("two kinds of link have the same token")
	}
	for token := range readers {
		f.Add(token)
		f.Add(token + "=")
	}
	f.Fuzz(func(t *testing.T, token string) {
		for genuine, read := range readers {
			if id, _, err := read(token); (err == nil) != (token == genuine) || (id == "id") != (token == genuine) {
				t.Errorf("the reader of %q took %q as %q, %v", genuine, token, id, err)
			}
		}
	})
}
