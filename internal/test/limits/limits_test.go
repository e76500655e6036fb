package limits

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/handlers"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

const mib = 1 << 20

// filler is an endless run of one letter.
type filler struct{}

var letters = strings.Repeat("x", 32<<10)

func (filler) Read(p []byte) (int, error) { return copy(p, letters), nil }

func fill(n int) io.Reader { return io.LimitReader(filler{}, int64(n)) }

// padded is a JSON object of exactly n bytes that starts with the given members.
func padded(members string, n int) string {
	start := "{" + members + `, "padding": "`
	return start + strings.Repeat("x", n-len(start)-2) + `"}`
}

// stream posts a body of unstated length, so that the service has to count it.
func stream(e *apptest.Env, path, contentType string, parts ...io.Reader) apptest.Response {
	request := e.NewRequest(http.MethodPost, path, io.MultiReader(parts...))
	request.Header.Set("Authorization", "Bearer "+e.APIKey)
	request.Header.Set("Content-Type", contentType)
	return e.Send(apptest.NoRedirects, request)
}

const formStart = "--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"sample.bin\"\r\n\r\n"

func upload(e *apptest.Env, entitlementID string, size int) apptest.Response {
	return stream(e, "/entitlements/"+entitlementID+"/files", "multipart/form-data; boundary=edge",
		strings.NewReader(formStart), fill(size), strings.NewReader("\r\n--edge--\r\n"))
}

// sheet is a CSV of exactly size bytes, nearly all in a column that is ignored.
func sheet(productID string, size int) (parts []io.Reader) {
	text := "email,product,padding"
	for size > 0 {
		text += fmt.Sprintf("\nbuyer-%d@example.com,%s,", len(parts), productID)
		padding := min(size-len(text), mib/2)
		parts, size, text = append(parts, strings.NewReader(text), fill(padding)), size-len(text)-padding, ""
	}
	return parts
}

// The numbers are written out, so that a changed constant fails here.
func TestEveryLimitHoldsAtItsEdgeAndRefusesPastIt(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	files, hook := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`), e.DodoSource()
	product := e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`))
	for _, limit := range []struct {
		name string
		edge int
		send func(n int) apptest.Response
		// status and words are those of the refusal, and table is where a request that passes leaves a row.
		status       int
		words, table string
	}{
		{"JSON size", mib, func(n int) apptest.Response {
			return e.Call("POST", "/products", padded(`"name": "Large"`, n))
		}, 413, "1 MiB", "products"},
		{"JSON size, when not declared", mib, func(n int) apptest.Response {
			return stream(e, "/products", "application/json", strings.NewReader(padded(`"name": "Large"`, n)))
		}, 413, "1 MiB", "products"},
		{"JSON depth", 32, func(n int) apptest.Response {
			return e.Call("POST", "/products",
				`{"name": "Deep", "more": `+strings.Repeat("[", n-1)+strings.Repeat("]", n-1)+"}")
		}, 422, "32 levels", "products"},
		{"provider's webhook", 5 * mib, func(n int) apptest.Response {
			return e.SendDodo(hook, fmt.Sprint("evt_", n), padded(`"type": "payout.created"`, n))
		}, 413, "5 MiB", "events"},
		{"file", 500 * mib, func(n int) apptest.Response { return upload(e, files, n) }, 413, "500 MiB", "files"},
		{"metadata", 50, func(n int) apptest.Response {
			metadata := apptest.JSON{}
			for i := range n {
				metadata[fmt.Sprint("key_", i)] = "value"
			}
			return e.Call("POST", "/products", apptest.JSON{"name": "Described", "metadata": metadata})
		}, 422, "50 pairs", "products"},
		{"seats", 1000, func(n int) apptest.Response {
			return e.Call("POST", "/events", apptest.JSON{
				"type": "payment.succeeded", "data": apptest.Payment(fmt.Sprint("pay_", n), product, n),
			})
		}, 422, "over the limit", "grants"},
		{"CSV", 100 * mib, func(n int) apptest.Response {
			return stream(e, "/imports", "text/csv", sheet(e.Product("Imported"), n)...)
		}, 413, "100 MiB", "imports"},
	} {
		t.Run(limit.name, func(t *testing.T) {
			e.T = t
			before := e.Count(limit.table)
			limit.send(limit.edge + 1).Want(limit.status).WantText(limit.words)
			if e.Count(limit.table) != before {
				t.Errorf("the refused request left a row in %s", limit.table)
			}
			if answer := limit.send(limit.edge); answer.Status/100 != 2 || e.Count(limit.table) == before {
				t.Errorf("at the edge it answered %d, or stored nothing: %.500s", answer.Status, answer.Body)
			}
		})
	}
	e.T = t
	if stored := apptest.StoredFiles(e.Config.DataDir); len(stored) != 1 {
		t.Errorf("want only the file at the edge, got %q", stored)
	}
}

func TestADownloadLinkLastsFifteenMinutesAndAMailedOneSignsAtTheClick(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	file := e.File(files, "sample.txt", "sample content")
	grant := e.Buy(apptest.Buyer, "pay_1", e.Product("Pro", files))[0]
	mailed := e.LastMail().Find(`http\S+/download/\S+`)

	// A clock that stands still finds the very second.
	now, signer := e.Now().Truncate(time.Second), *e.Links
	signer.Now = func() time.Time { return now }
	token := strings.Split(signer.File(file), "/")[4]
	for _, wantErr := range []bool{false, true} {
		now = now.Add(time.Second)
		if !wantErr {
			now = now.Add(15*time.Minute - 2*time.Second)
		}
		if _, _, err := signer.ReadFile(token); (err != nil) != wantErr {
			t.Errorf("at the edge, expired should be %t: %v", wantErr, err)
		}
	}

	link := e.Call("GET", "/grants/"+grant.ID, nil).String("digital_product_delivery.files.0.download_url")
	e.Advance(15 * time.Minute)
	e.NewVisitor().Open(link).Is(403).See("This link has expired")
	e.NewVisitor().Open(mailed).Is(200).WantText("sample content")
}

func TestAnonymousRoutesAreLimitedByAddress(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	_, proxies, _ := net.ParseCIDR("192.0.2.1/32")
	// Called without a network, it answers far faster than the allowance refills.
	server := handlers.NewServer(e.Services, []*net.IPNet{proxies}).Handler
	post := func(path, peer, forwardedFor, apiKey string) *httptest.ResponseRecorder {
		request, answer := httptest.NewRequest(http.MethodPost, path, strings.NewReader("{}")), httptest.NewRecorder()
		request.RemoteAddr = peer + ":1234"
		request.Header.Set("X-Forwarded-For", forwardedFor)
		if apiKey != "" {
			request.Header.Set("Authorization", "Bearer "+apiKey)
		}
		server.ServeHTTP(answer, request)
		return answer
	}

	for _, limit := range []struct {
		path, words string
		edge        int
		period      time.Duration
	}{
		{"/licenses/validate", "100 a second", 100, time.Second},
		{"/dashboard/sign-in", "20 attempts", 20, time.Minute},
		{e.Portal() + "/sign-in", "30 attempts", 30, time.Minute},
	} {
		// A client that is no trusted proxy gains nothing by naming other addresses.
		passed, answer, started := -1, httptest.NewRecorder(), time.Now()
		for ; answer.Code != http.StatusTooManyRequests && passed < 100*limit.edge; passed++ {
			answer = post(limit.path, "192.0.2.2", fmt.Sprintf("2001:db8:%x::1", passed+1), "")
		}
		refilled := int(time.Since(started) * time.Duration(limit.edge) / limit.period)
		if passed < limit.edge || passed > limit.edge+refilled ||
			!strings.Contains(answer.Body.String(), limit.words) || answer.Header().Get("Retry-After") == "" {
			t.Errorf("%s let %d through, and then answered %d: %.300s", limit.path, passed, answer.Code, answer.Body)
		}
		for i := range 2 * limit.edge {
			if post(limit.path, "192.0.2.1", fmt.Sprint("198.51.100.", i), "").Code == http.StatusTooManyRequests {
				t.Fatalf("%s counts the clients of a trusted proxy as one", limit.path)
			}
		}
	}
	for range 500 {
		if answer := post("/licenses/validate", "192.0.2.2", "",
			e.APIKey); answer.Code != http.StatusUnprocessableEntity {
			t.Fatalf("with an API key it answered %d", answer.Code)
		}
	}
}

func TestAnOutageNeverReadsAsNoAccess(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	held := e.Buy(apptest.Buyer, "pay_1", e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))[0]
	ask := func(status int) {
		e.CallWith("", "POST", "/licenses/validate", apptest.JSON{"license_key": held.Key.Text}).Want(status)
		e.Call("GET", "/v1/entitlements/check?customer_id="+held.CustomerID+"&product_id="+held.ProductID,
			nil).Want(status)
	}
	ask(200)
	e.SetDatabaseReachable(false)
	defer e.SetDatabaseReachable(true)
	ask(503)
}
