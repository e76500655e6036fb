package files_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestOnDisk(t *testing.T) {
	env := apptest.Start(t)
	s := runSuite(t, env, filepath.Join(env.Config.DataDir, "files"))

	link := s.link(s.File(s.entitlement, "a.txt", "sample"))
	s.Advance(14 * time.Minute)
	s.fetch(link).Want(http.StatusOK)
	s.Advance(time.Minute)
	if way := s.NewVisitor().Open(link).Is(http.StatusForbidden).See("This link has expired").Find("a.primary").
		AttrOr("href", ""); way != s.Portal() {
		t.Errorf("the expired link leads to %q, want the portal", way)
	}
}

func TestOnS3(t *testing.T) {
	settings, dir := apptest.StartS3(t)
	s := runSuite(t, apptest.Start(t, settings), dir)

	link, err := url.Parse(s.link(s.File(s.entitlement, "a.txt", "sample")))
	s.Must(err)
	if "http://"+link.Host != settings["GRANTLINE_S3_ENDPOINT"] || link.Query().Get("X-Amz-Expires") != "900" {
		t.Errorf("%s is not presigned for 15 minutes at the bucket", link)
	}
}

// suite is a business with one live grant of one entitlement.
type suite struct {
	*apptest.Env
	entitlement string
	grant       domain.Grant
	// dir is where the store keeps content.
	dir string
}

// runSuite is the one set of tests that both stores must pass.
func runSuite(t *testing.T, env *apptest.Env, dir string) suite {
	s := suite{Env: env, entitlement: env.Entitlement(domain.TypeDigitalFiles, "Files", apptest.FilesByLink), dir: dir}
	s.grant = s.Buy(apptest.Buyer, "pay_1", s.Product("Pro", s.entitlement))[0].Grant
	for name, test := range map[string]func(){
		"content and checksum survive at every size": s.sizes,
		"names in any script survive":                s.names,
		"a download resumes on a fresh link":         s.resume,
		"an altered link is refused":                 s.altered,
		"a broken upload leaves nothing":             s.broken,
		"a removed file is deleted":                  s.removed,
		"a lost file is explained and named":         s.lost,
		"a revoked grant gets no new link":           s.revoked,
	} {
		t.Run(name, func(t *testing.T) {
			s.T = t
			test()
		})
	}
	s.T = t
	return s
}

func noise(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(content)
	return content
}

func (s suite) upload(name string, content []byte) domain.File {
	s.T.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	part, err := form.CreateFormFile("file", "ignored.bin")
	s.Must(err)
	_, err = part.Write(content)
	s.Must(errors.Join(err, form.WriteField("filename", name), form.Close()))
	id := s.CallWith(s.APIKey, "POST", "/entitlements/"+s.entitlement+"/files", body.Bytes(), "Content-Type",
		form.FormDataContentType()).
		Want(http.StatusCreated).String("file_id")
	file, err := s.DB.GetFile(s.T.Context(), s.Business.ID, id)
	s.Must(err)
	return file
}

// link is what the API offers the holder of the grant.
func (s suite) link(file domain.File) string {
	s.T.Helper()
	return s.Call("GET", "/grants/"+s.grant.ID, nil).
		String(`digital_product_delivery.files.#(file_id=="` + file.ID + `").download_url`)
}

func (s suite) fetch(link string, headers ...string) apptest.Response {
	return s.CallWith("", "GET", link, nil, headers...)
}

func (s suite) stored() (count int) {
	_ = filepath.WalkDir(s.dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			count++
		}
		return nil
	})
	return count
}

func (s suite) sizes() {
	const part = 5 << 20
	for _, size := range []int{1, part - 1, part, 2*part + 1} {
		content := noise(size)
		file := s.upload("sample.bin", content)
		if file.Size != int64(size) || file.SHA256 != fmt.Sprintf("%x", sha256.Sum256(content)) {
			s.T.Errorf("%d bytes were stored as %+v", size, file)
		}
		if !bytes.Equal(s.fetch(s.link(file)).Want(http.StatusOK).Body, content) {
			s.T.Errorf("%d bytes came back changed", size)
		}
	}
}

func (s suite) names() {
	for given, want := range map[string]string{
		"設計図 “最終”.pdf": "設計図 “最終”.pdf", "دليل 😀.zip": "دليل 😀.zip", `a "b"; c%20+d&e#f?.txt`: `a "b"; c%20+d&e#f?.txt`,
		"Cafe\u0301.txt": "Café.txt", `C:\Users\sample\notes.txt`: "notes.txt", "../../up.txt": "up.txt",
		"two\r\nlines.txt": "twolines.txt", "photo\u202egpj.exe": "photogpj.exe",
	} {
		header := s.fetch(s.link(s.upload(given, []byte("sample")))).Want(http.StatusOK).Header
		kind, params, err := mime.ParseMediaType(header.Get("Content-Disposition"))
		if err != nil || kind != "attachment" || params["filename"] != want {
			s.T.Errorf("%q is saved as %s %q (%v), want %q", given, kind, params["filename"], err, want)
		}
	}
}

func (s suite) resume() {
	content := noise(300_000)
	file := s.upload("long.bin", content)
	first := s.fetch(s.link(file), "Range", "bytes=0-99999").Want(http.StatusPartialContent)
	rest := s.fetch(s.link(file), "Range", "bytes=100000-", "If-Range", first.Header.Get("ETag")).
		Want(http.StatusPartialContent)
	if fmt.Sprintf("%x", sha256.Sum256(append(first.Body, rest.Body...))) != file.SHA256 {
		s.T.Error("the two parts do not match the checksum")
	}
}

func (s suite) altered() {
	mine, other := s.upload("mine.txt", []byte("mine")), s.upload("other.txt", []byte("other"))
	s.fetch(strings.Replace(s.link(mine), mine.ID, other.ID, 1)).Want(http.StatusForbidden)
}

func (s suite) broken() {
	rows, stored := s.Count("files"), s.stored()
	for _, size := range []int{100, 6 << 20} {
		_, err := s.Catalog.AddFile(s.T.Context(), s.Caller, s.entitlement, func() (catalog.Upload, error) {
			content := io.MultiReader(bytes.NewReader(noise(size)), iotest.ErrReader(io.ErrUnexpectedEOF))
			return catalog.Upload{Content: content, Name: func() (string, error) { return "cut.bin", nil }}, nil
		})
		if domain.KindOf(err) != domain.KindMalformed || s.Count("files") != rows || s.stored() != stored {
			s.T.Errorf("after %d bytes: %v, with %d rows and %d files, want %d and %d", size, err, s.Count("files"),
				s.stored(), rows, stored)
		}
	}
}

func (s suite) removed() {
	file := s.upload("old.txt", []byte("sample"))
	link, stored := s.link(file), s.stored()
	s.Must(s.Catalog.RemoveFile(s.T.Context(), s.Caller, s.entitlement, file.ID))
	s.Drain()
	s.fetch(link).Want(http.StatusNotFound)
	if s.stored() != stored-1 {
		s.T.Error("the content is still stored")
	}
}

func (s suite) revoked() {
	file := s.upload("paid.txt", []byte("sample"))
	customer := s.Customer(apptest.Buyer)
	ways := []string{
		s.Links.MailedDownload(s.grant, file.ID), s.Portal() + "/grants/" + s.grant.ID + "/files/" + file.ID,
	}
	for _, way := range ways {
		customer.Open(way).Is(http.StatusOK).WantText("sample")
	}

	s.Must(s.Lifecycle.RevokeGrant(s.T.Context(), s.Caller, s.grant.ID))
	for _, way := range ways {
		customer.Open(way).Is(http.StatusForbidden).See("The seller has withdrawn this.")
	}
	if body := s.Call("GET", "/grants/"+s.grant.ID, nil).
		Want(http.StatusOK).Body; bytes.Contains(body, []byte("download_url")) {
		s.T.Errorf("the API still offers a link: %s", body)
	}
	s.Must(s.Lifecycle.RestoreGrant(s.T.Context(), s.Caller, s.grant.ID))
}

func (s suite) lost() {
	file := s.upload("lost.txt", []byte("sample"))
	customer, merchant := s.Customer(apptest.Buyer), s.Merchant()
	download := s.Links.MailedDownload(s.grant, file.ID)
	diagnose := func() (lines string) {
		settings := s.Config
		settings.BaseURL = s.URL
		app.Diagnose(s.T.Context(), settings, s.Logger, func(f app.Finding) {
			if f.Subject == "Files" {
				lines += string(f.Severity) + " " + f.Text + "\n"
			}
		})
		return lines
	}

	s.Must(s.Files.Delete(s.T.Context(), file))
	if lines := diagnose(); !strings.HasPrefix(lines, `FAIL "lost.txt"`) || strings.Count(lines, "\n") != 1 {
		s.T.Errorf("the doctor says: %s", lines)
	}
	customer.Open(download).Is(http.StatusNotFound).See("Your purchase is safe", "lost.txt")
	merchant.Open("/dashboard").See("1 file missing", "lost.txt", file.StorageKey())
	merchant.Open("/dashboard/entitlements/" + s.entitlement + "/files/" + file.ID).See("is missing from")
	s.Must(s.Files.Put(s.T.Context(), file, strings.NewReader("sample")))
	merchant.Open("/dashboard").SeeNo("file missing")
	customer.Open(download).Is(http.StatusOK).WantText("sample")

	// A file that was cut short is found before anyone downloads it, and removing it ends the alert.
	s.Must(s.Files.Put(s.T.Context(), file, strings.NewReader("sam")))
	s.Must(s.Catalog.CheckFiles(s.T.Context()))
	merchant.Open("/dashboard").See("1 file missing")
	s.Must(s.Catalog.RemoveFile(s.T.Context(), s.Caller, s.entitlement, file.ID))
	merchant.Open("/dashboard").SeeNo("file missing")
	s.Drain()
}
