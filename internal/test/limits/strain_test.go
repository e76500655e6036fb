package limits

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

func storedFiles(dataDir string) []string {
	paths, _ := filepath.Glob(filepath.Join(dataDir, "files", "*", "*"))
	return paths
}

// It waits out the real timeouts, side by side, which takes an idle minute.
func TestSlowClientsAreCutOff(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	head := func(path string) string {
		return "POST " + path + " HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer " + e.APIKey +
			"\r\nContent-Type: multipart/form-data; boundary=edge\r\nContent-Length: 100000\r\n\r\n"
	}
	conns := map[string]net.Conn{}
	for _, client := range []struct {
		name, start string
		drips       bool
	}{
		{"says nothing", "", false},
		{"drips a header", "GET /healthz HTTP/1.1\r\nX-Sample: ", true},
		{"drips a body", head("/products") + `{"name": "`, true},
		{"stalls in an upload", head("/entitlements/"+e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)+"/files") + formStart + letters, false},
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
	e.Eventually("the upload to begin", func() bool { return len(storedFiles(e.Config.DataDir)) == 1 })
	e.Call("GET", "/products", nil).Want(200)

	deadline := time.Now().Add(4 * time.Minute)
	for name, conn := range conns {
		e.Must(conn.SetReadDeadline(deadline))
		if answer, err := io.ReadAll(conn); os.IsTimeout(err) || strings.HasPrefix(string(answer), "HTTP/1.1 2") {
			t.Errorf("a client that %s was not cut off: %q, %v", name, answer, err)
		}
	}
	if left := storedFiles(e.Config.DataDir); len(left) > 0 || e.Count("files")+e.Count("products") > 0 {
		t.Errorf("something was stored: %q", left)
	}
}

// smallDisk is a real file system of 1 MiB, mounted where only this test sees it.
func smallDisk(t *testing.T) string {
	dir := t.TempDir()
	holder := exec.Command("unshare", "--map-root-user", "--mount", "sh", "-c", `mount -t tmpfs -o size=1m none "$0" && echo && exec cat`, dir)
	hold, _ := holder.StdinPipe()
	mounted, _ := holder.StdoutPipe()
	err := holder.Start()
	if err == nil {
		t.Cleanup(func() { _, _ = hold.Close(), holder.Wait() })
		_, err = bufio.NewReader(mounted).ReadByte()
	}
	if err != nil {
		t.Skipf("a small disk needs Linux's user namespaces, which this machine does not allow: %v", err)
	}
	return fmt.Sprintf("/proc/%d/root%s", holder.Process.Pid, dir)
}

func TestAFullDiskGivesAClearErrorAndLeavesNoPartialFile(t *testing.T) {
	t.Parallel()
	disk := smallDisk(t)
	e := apptest.Start(t, apptest.Settings{"GRANTLINE_DATA_DIR": disk})
	files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	upload(e, files, mib+1).Want(503).WantText("disk is full", "STORAGE_FULL")
	if left := storedFiles(disk); len(left) > 0 || e.Count("files") > 0 {
		t.Errorf("the upload left %q", left)
	}
	upload(e, files, 600<<10).Want(201)

	_, err := app.Backup(t.Context(), e.Config, slog.New(slog.DiscardHandler), filepath.Join(disk, "backup.zip"))
	if left, _ := filepath.Glob(filepath.Join(disk, "backup*")); err == nil || !strings.Contains(err.Error(), "is full") || len(left) > 0 {
		t.Errorf("the backup gave %v, and left %q", err, left)
	}
}

// A trigger raises the error that PostgreSQL gives when it cannot extend a table.
func TestAFullDatabaseGivesAClearErrorAndStoresNothing(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	sale := apptest.JSON{"id": "evt_1", "type": "payment.succeeded", "data": apptest.Payment("pay_1", e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)), 1)}
	e.Exec(`CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE TRIGGER no_space BEFORE INSERT ON history EXECUTE FUNCTION no_space()`)
	e.Call("POST", "/events", sale).Want(503).WantText("disk is full")
	e.Exec("DROP FUNCTION no_space CASCADE")
	e.Call("POST", "/events", sale).WantValues("outcome", `"applied"`)
	e.WantGrants("Key Delivered")
}
