// Package sdk_test runs the suites in ../node, which use Dodo's own npm packages, against the service.
package sdk_test

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/grantline/grantline/internal/app/demo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
	"github.com/grantline/grantline/internal/test/testdb"
)

const nodeDir = "../node"

func TestMain(m *testing.M) { testdb.Main(m) }

func runNode(t *testing.T, file string, variables ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "node", "--test", file)
	command.Dir, command.Env = nodeDir, append(variables, "PATH="+os.Getenv("PATH"))
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", file, err, output)
	}
}

// sdkRoutes reads from the SDK's source which of our routes it can call.
func sdkRoutes(t *testing.T) map[string]bool {
	call := regexp.MustCompile("_client\\.(get|post|patch|delete|getAPIList)\\(\\s*(?:path)?[`'](/[^`']+)")
	routes := map[string]bool{}
	err := filepath.WalkDir(nodeDir+"/node_modules/dodopayments/src/resources",
		func(file string, entry os.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			source, err := os.ReadFile(file)
			for _, match := range call.FindAllStringSubmatch(string(source), -1) {
				if route, ours := contract.Find(strings.ToUpper(strings.TrimSuffix(match[1], "APIList")),
					match[2]); ours {
					routes[route.Pattern] = true
				}
			}
			return err
		})
	if err != nil || len(routes) < 41 {
		t.Fatalf("only %d of the SDK's routes are served: %v", len(routes), err)
	}
	return routes
}

func TestDodosSDKWorksUnmodified(t *testing.T) {
	_, noNode := exec.LookPath("node")
	if _, noSDK := os.Stat(nodeDir + "/node_modules/dodopayments"); noNode != nil || noSDK != nil {
		testdb.Missing(t, "Node with Dodo's SDK", "install Node and run make test")
	}
	world := sim.Start()
	t.Cleanup(world.Close)
	e, receiver := apptest.Start(t, apptest.PrivateWebhooks, world.Settings()), apptest.NewReceiver(t)
	driver := demo.Driver{App: e.App, World: world, Caller: e.Caller}
	for _, kind := range []domain.IntegrationType{domain.TypeDiscord, domain.TypeGitHub, domain.TypeTelegram,
		domain.TypeNotion} {
		e.Must(driver.Connect(t.Context(), kind))
	}
	platforms := e.Encode(map[string]apptest.JSON{
		// The role is above the bot's, so that a grant really fails.
		"discord":  {"guild_id": sim.DiscordGuild, "role_id": sim.RoleModerator},
		"github":   {"target_id": sim.GitHubRepo, "permission": "pull"},
		"telegram": {"chat_id": sim.TelegramChat},
		"notion":   {"notion_template_id": world.Notion.Template},
		"framer":   {"framer_template_id": "SampleRemix0123456789"},
		"figma":    {"figma_file_id": "SampleFileKey0123456789"},
	})

	// The SDK goes through a proxy, which holds each answer against the description.
	var succeeded sync.Map
	target, err := url.Parse(e.URL)
	e.Must(err)
	proxy := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }, Transport: contract.Transport{},
		ModifyResponse: func(response *http.Response) error {
			if route, ok := contract.Find(response.Request.Method, response.Request.URL.Path); ok &&
				response.StatusCode < 300 {
				succeeded.Store(route.Pattern, true)
			}
			return nil
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, err error) {
			t.Error(err)
			w.WriteHeader(http.StatusTeapot)
		},
	})
	defer proxy.Close()
	runNode(t, "sdk.test.js", "BASE_URL="+proxy.URL, "API_KEY="+e.APIKey, "RECEIVER_URL="+receiver.URL,
		"PLATFORMS="+string(platforms))
	for pattern := range sdkRoutes(t) {
		if _, ok := succeeded.Load(pattern); !ok {
			t.Errorf("the SDK knows %s, but sdk.test.js did not drive it", pattern)
		}
	}

	for _, held := range e.Grants() {
		if held.Type == domain.TypeDiscord {
			e.Must(driver.Accept(t.Context(), held.Grant, sim.Ada))
		}
	}
	endpoint := e.Call("GET", "/webhooks", nil).String("data.0.id")
	for _, kind := range domain.WebhookTypes() {
		_, err := e.Webhooks.SendTest(t.Context(), e.Caller, endpoint, kind.Name)
		e.Must(err)
	}
	e.Drain()
	for _, webhook := range receiver.Got() {
		e.Must(contract.CheckWebhook([]byte(webhook.Body)))
	}
	captured := filepath.Join(t.TempDir(), "webhooks.json")
	e.Must(os.WriteFile(captured, e.Encode(receiver.Got()), 0o600))
	runNode(t, "webhooks.test.js", "CAPTURED="+captured,
		"SECRET="+e.Call("GET", "/webhooks/"+endpoint+"/secret", nil).String("secret"))
}
