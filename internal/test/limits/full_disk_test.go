package limits

import (
	"bufio"
	"fmt"
	"log/slog"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
)

// smallDisk is a real file system of 1 MiB, mounted where only this test sees it.
func smallDisk(t *testing.T) string {
	dir := t.TempDir()
	holder := exec.Command("unshare", "--map-root-user", "--mount", "sh", "-c",
		`mount -t tmpfs -o size=1m none "$0" && echo && exec cat`, dir)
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
	e.ExpectFailure("disk is full")
	files := e.Entitlement(domain.TypeDigitalFiles, "Files", `{}`)
	upload(e, files, mib+1).Want(503).WantText("disk is full", "STORAGE_FULL")
	if left := apptest.StoredFiles(disk); len(left) > 0 || e.Count("files") > 0 {
		t.Errorf("the upload left %q", left)
	}
	upload(e, files, 600<<10).Want(201)

	_, err := app.Backup(t.Context(), e.Config, slog.New(slog.DiscardHandler), filepath.Join(disk, "backup.zip"))
	if left, _ := filepath.Glob(filepath.Join(disk, "backup*")); err == nil ||
		!strings.Contains(err.Error(), "is full") || len(left) > 0 {
		t.Errorf("the backup gave %v, and left %q", err, left)
	}
}

// A trigger raises the error that PostgreSQL gives when it cannot extend a table.
func TestAFullDatabaseGivesAClearErrorAndStoresNothing(t *testing.T) {
	t.Parallel()
	e := apptest.Start(t)
	e.ExpectFailure("disk_full")
	sale := apptest.JSON{"id": "evt_1", "type": "payment.succeeded",
		"data": apptest.Payment("pay_1", e.Product("Pro", e.Entitlement(domain.TypeLicenseKey, "Key", `{}`)), 1)}
	e.Exec(`CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE TRIGGER no_space BEFORE INSERT ON history EXECUTE FUNCTION no_space()`)
	e.Call("POST", "/events", sale).Want(503).WantText("disk is full")
	e.Exec("DROP FUNCTION no_space CASCADE")
	e.Call("POST", "/events", sale).WantValues("outcome", `"applied"`)
	e.WantGrants("Key Delivered")
}
