package dashboard_test

import (
	"bytes"
	"image"
	"image/png"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/accounts"
	"github.com/grantline/grantline/internal/test/apptest"
)

func TestBrandDressesThePortalAndTheMailOfBothModes(t *testing.T) {
	t.Parallel()
	env := apptest.Start(t)
	owner, twin := env.Merchant(), env.Twin()
	drawn := func(width int) string {
		var file strings.Builder
		env.Must(png.Encode(&file, image.NewGray(image.Rect(0, 0, width, 8))))
		return file.String()
	}
	upload := func(content string) apptest.Page {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		part, err := form.CreateFormFile("file", "logo.png")
		env.Must(err)
		_, _ = part.Write([]byte(content))
		env.Must(form.Close())
		request := env.NewRequest(http.MethodPost, "/dashboard/settings/logo", &body)
		request.Header.Set("Content-Type", form.FormDataContentType())
		return owner.Do(request)
	}
	for content, problem := range map[string]string{
		`<svg xmlns="http://www.w3.org/2000/svg"/>`: "not a PNG", drawn(8)[:45]: "damaged", drawn(2049): "at most 2048",
		drawn(8) + strings.Repeat("x", accounts.MaxLogoSize): "at most 1 MiB",
	} {
		if got := upload(content).Is(http.StatusUnprocessableEntity).Problem("file"); !strings.Contains(got, problem) {
			t.Errorf("the problem is %q, want %q", got, problem)
		}
	}
	upload(drawn(8) + "stowaway").See("The logo is saved.")
	rejected := owner.Post("/dashboard/settings/brand", "name", "Kept", "support_email", "nobody", "colour", "red;}")
	if rejected.Problem("colour") == "" || rejected.Problem("support_email") == "" || rejected.Typed("name") != "Kept" {
		t.Errorf("a bad brand is answered with %s", rejected.Words())
	}
	owner.Post("/dashboard/settings/brand", "name", "Sample Works", "support_email", "help@example.com", "colour",
		"FE0").See("The brand is saved.")

	guest := env.NewVisitor()
	portal := guest.Open(twin.Portal()).See("Sample Works")
	guest.Open(portal.Find(`link[href*="brand.css"]`).AttrOr("href", "")).
		See("--accent-solid: #ffee00; --on-accent: #000000")
	logo := portal.Find("img.logo").AttrOr("src", "")
	_, err := png.Decode(bytes.NewReader(guest.Open(logo).Is(http.StatusOK).SeeNo("stowaway").Body))
	env.Must(err)

	twin.Buy(apptest.Buyer, "pay_1", twin.Product("Pro", twin.Entitlement(domain.TypeLicenseKey, "Key", `{}`)))
	mail := env.LastMail()
	for _, want := range []string{env.URL + logo, "background:#ffee00;color:#000000", "Sample Works",
		"<help@example.com>"} {
		if !strings.Contains(mail.HTML+mail.Header.Get("Reply-To"), want) {
			t.Errorf("the e-mail lacks %s", want)
		}
	}
	owner.Post("/dashboard/settings/logo/delete").See("The logo is removed.")
	guest.Open(logo).Is(http.StatusNotFound)
}
