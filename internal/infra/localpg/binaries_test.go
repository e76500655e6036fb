package localpg

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestWithNoneInstalledItTriesADownloadAndSaysHowToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	folders := usualFolders
	usualFolders = nil
	t.Cleanup(func() { usualFolders = folders })

	asked := make(chan string, 10)
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.URL.Path
		_, _ = w.Write([]byte("not the pinned archive"))
	}))
	defer mirror.Close()

	_, err := Start(t.Context(), Options{
		DataDir: t.TempDir(), DownloadURL: mirror.URL, Logger: slog.New(slog.DiscardHandler),
	})
	if err == nil || !strings.Contains(err.Error(), "apt-get install postgresql") ||
		!strings.Contains(err.Error(), "DATABASE_URL") {
		t.Errorf("got %v", err)
	}
	if len(asked) == 0 || !strings.HasPrefix(<-asked, "/17.") {
		t.Error("no download of PostgreSQL 17 was tried")
	}
}
