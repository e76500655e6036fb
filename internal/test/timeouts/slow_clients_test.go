//go:build slow

package timeouts

import (
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// It waits out the real timeouts, side by side, which takes an idle minute.
func TestSlowClientsAreCutOff(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	head := func(path string) string {
		return "POST " + path + " HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer " + e.APIKey +
			"\r\nContent-Type: multipart/form-data; boundary=edge\r\nContent-Length: 100000\r\n\r\n"
	}
	files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	partOfAFile := "--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"sample.bin\"\r\n\r\n" +
		strings.Repeat("x", 32<<10)
	conns := map[string]net.Conn{}
	for _, client := range []struct {
		name, start string
		drips       bool
	}{
		{"says nothing", "", false},
		{"drips a header", "GET /healthz HTTP/1.1\r\nX-Sample: ", true},
		{"drips a body", head("/products") + `{"name": "`, true},
		{"stalls in an upload", head("/entitlements/"+files+"/files") + partOfAFile, false},
	} {
		conn, err := net.Dial("tcp", strings.TrimPrefix(e.URL, "http://"))
		e.Must(err)
		defer func() { _ = conn.Close() }()
		conns[client.name] = conn
		go func() {
			for _, err := io.WriteString(conn, client.start); err == nil && client.drips; time.Sleep(time.Second) {
				_, err = io.WriteString(conn, "x")
			}
		}()
	}
	e.Eventually("the upload to begin", func() bool { return len(apptest.StoredFiles(e.Config.DataDir)) == 1 })
	e.Call("GET", "/products", nil).Want(200)

	deadline := time.Now().Add(4 * time.Minute)
	for name, conn := range conns {
		e.Must(conn.SetReadDeadline(deadline))
		if answer, err := io.ReadAll(conn); os.IsTimeout(err) || strings.HasPrefix(string(answer), "HTTP/1.1 2") {
			t.Errorf("a client that %s was not cut off: %q, %v", name, answer, err)
		}
	}
	if left := apptest.StoredFiles(e.Config.DataDir); len(left) > 0 || e.Count("files")+e.Count("products") > 0 {
		t.Errorf("something was stored: %q", left)
	}
}
