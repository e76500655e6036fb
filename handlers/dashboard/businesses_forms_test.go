package dashboard_test

import (
	"bytes"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/PuerkitoBio/goquery"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

// hiddenFields returns the pairs of a name and a value of the page's form with that action.
func hiddenFields(page apptest.Page, action string) (pairs []string) {
	page.Find(`main form[action="` + action + `"] input[type=hidden]`).Each(func(_ int, input *goquery.Selection) {
		pairs = append(pairs, input.AttrOr("name", ""), input.AttrOr("value", ""))
	})
	return pairs
}

func postFile(v *apptest.Visitor, target string, pairs ...string) apptest.Page {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for i := 0; i < len(pairs); i += 2 {
		v.Must(form.WriteField(pairs[i], pairs[i+1]))
	}
	file, err := form.CreateFormFile("file", "customers.csv")
	v.Must(err)
	_, err = file.Write([]byte("email\n" + strings.Repeat("sample@example.com\n", 500)))
	v.Must(err)
	v.Must(form.Close())
	request := v.NewRequest(http.MethodPost, target, &body)
	request.Header.Set("Content-Type", form.FormDataContentType())
	return v.Do(request)
}

func TestAFormStaysWithItsBusinessAndMode(t *testing.T) {
	t.Parallel()
	apptest.StartEmpty(t).RunEach(t, map[string]func(*testing.T, *apptest.Env){
		"AnInvitationDoesNotGoToTheBusinessOfAnotherTab": func(t *testing.T, env *apptest.Env) {
			const action = "/dashboard/team/invitations"
			m := env.Merchant()
			form := append(hiddenFields(m.Open("/dashboard/team"), action), "email", "new@example.com", "role", "owner")
			m.Post("/dashboard/businesses", "name", "Second shop")
			refused := m.Post(action, form...).Is(http.StatusConflict).See("Nothing was changed", "Second shop")
			if env.Count("invitations") > 0 || refused.Typed("email") != "new@example.com" {
				t.Fatal("the form was handled, or its values are lost")
			}
			m.Post(action, hiddenFields(refused, action)...).Is(http.StatusOK).See("new@example.com")
			if env.Count("invitations WHERE business_id = $1 AND role = 'owner'", env.Business.ID) != 1 {
				t.Error("the invitation is not to the form's business")
			}
		},
		"AnUploadAndAScriptStayInTestMode": func(t *testing.T, env *apptest.Env) {
			const action = "/dashboard/imports"
			m := env.Merchant()
			m.Post("/dashboard/mode", "mode", "test")
			form := hiddenFields(m.Open(action), action)
			m.Post("/dashboard/mode", "mode", "live")

			poll := m.NewRequest(http.MethodGet, "/dashboard/grants", nil)
			poll.Header.Set("HX-Request", "true")
			poll.Header.Set("For-Business", env.Twin().Business.ID)
			m.Do(poll).Is(http.StatusConflict).See("in test mode")

			refused := postFile(m, action, form...).Is(http.StatusConflict).See("Choose the file again")
			postFile(m, action, hiddenFields(refused, action)...).Is(http.StatusOK)
			if env.Count("imports") != 1 || env.Count("imports WHERE business_id = $1", env.Twin().Business.ID) != 1 {
				t.Error("the file is not in test mode alone")
			}
		},
		"SwitchingBackNeedsTheRoleThere": func(_ *testing.T, env *apptest.Env) {
			other, m := env.NewBusiness("Sample Stranger"), env.Merchant()
			form := []string{"for_business", other.Business.ID, "switch_back", "on", "days", "5"}
			m.Post("/dashboard/settings/grace", form...).Is(http.StatusForbidden).SeeNo("Sample Stranger")
			env.Exec(`INSERT INTO memberships (user_id, business_id, role) SELECT id, $1, $2 FROM users WHERE email = $3`,
				other.Business.ID, domain.RoleSupport, env.Owner)
			m.Post("/dashboard/settings/grace", form...).Is(http.StatusForbidden).See("Only an owner")
		},
		"ABrowsersFormThatNamesNoneIsAskedAbout": func(_ *testing.T, env *apptest.Env) {
			const action = "/dashboard/customers/new"
			m := env.Merchant()
			request := m.NewRequest(http.MethodPost, action, strings.NewReader("email=kept@example.com"))
			request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
			request.Header.Set("Origin", env.URL)
			request.Header.Set("User-Agent", "Mozilla/5.0")
			refused := m.Do(request).Is(http.StatusConflict).See("before Grantline was upgraded")
			m.Post(action, hiddenFields(refused, action)...).See("The customer is added.", "kept@example.com")
		},
	})
}

func TestEveryHandWrittenFormNamesItsBusiness(t *testing.T) {
	paths, _ := filepath.Glob("../../views/dashboard/*.templ")
	formStart := regexp.MustCompile(`<form\s[^>]*method="post"[^>]*>(\s+\S+)`)
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, form := range formStart.FindAllStringSubmatch(string(source), -1) {
			// The page of a refused form names that form's business, not its own.
			if !strings.Contains(form[1], "@ui.BusinessField()") && filepath.Base(path) != "businesses_forms.templ" {
				t.Errorf("a form in %s does not start with ui.BusinessField", path)
			}
		}
	}
}
