package static

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"testing"
)

// With such a folder, go install …@version fails although a checkout builds.
func TestNothingEmbeddedIsLeftOutOfTheModule(t *testing.T) {
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == "vendor" {
			t.Errorf("a module's download has no %s", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestThirdPartyAssetsAreServedAsVendor(t *testing.T) {
	for _, name := range []string{"vendor/htmx/htmx.min.js", "vendor/inter/inter-latin-wght-normal.woff2"} {
		answer := httptest.NewRecorder()
		if !Serve(answer, httptest.NewRequest(http.MethodGet, URL(name), nil), name) || answer.Body.Len() == 0 {
			t.Errorf("%s is not served", name)
		}
	}
}
