package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tidwall/gjson"
)

// The backup goes from the tests' own user to an ordinary one, if they are root, and back.
func TestBackupAndRestoreOfAPrivateDatabase(t *testing.T) {
	t.Parallel()
	home, err := os.MkdirTemp("", "grantline-home-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	first, second := filepath.Join(home, "first.zip"), filepath.Join(home, "second.zip")
	mine, theirs := []string{"GRANTLINE_DATA_DIR=" + t.TempDir()}, []string{
		"GRANTLINE_DATA_DIR=" + filepath.Join(home, "data"),
	}
	ordinary := func(args ...string) *process {
		p := command(t, theirs, args...)
		if os.Geteuid() == 0 {
			p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
			_, _ = os.Chown(home, nobody, nobody), os.Chown(first, nobody, nobody)
		}
		return p
	}

	command(t, mine, "backup").ends(2, "name the file")
	command(t, mine, "backup", first).ends(1, "found no database")
	p := command(t, append(mine, "GRANTLINE_API_KEY="+sampleKey), "serve").serving()
	p.want("POST", "/products", `{"name": "First"}`, "First")
	_, source := p.call("POST", "/webhooks", strings.NewReader(`{"url": "https://example.com/hook", "disabled": true}`))
	secretPath := "/webhooks/" + gjson.Get(source, "id").Str + "/secret"
	p.want("GET", secretPath, "", "whsec_")
	_, secret := p.call("GET", secretPath, nil)
	command(t, mine, "backup", filepath.Join(home, "unmounted", "first.zip")).ends(1, "there is no folder")
	command(t, mine, "backup", "--log-level", "warn", first).ends(0, "Backed up")
	command(t, mine, "backup", first).ends(1, "exists already")
	command(t, mine, "restore", first).ends(1, "not empty")
	command(t, mine, "doctor", "--base-url", p.url).
		ends(0, "syncs every commit", "matches the database", p.url+" is ready", "set GRANTLINE_SMTP_URL")
	p.stop(syscall.SIGTERM)
	if info, err := os.Stat(first); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the backup is not private: %v, %v", info, err)
	}

	ordinary("restore", first).ends(0, "Restored", "Everyone is signed out", "API keys that you revoked")
	p = ordinary("serve").serving()
	p.want("GET", secretPath, "", secret)
	p.want("POST", "/products", `{"name": "Second"}`, "Second")
	p.stop(syscall.SIGTERM)
	ordinary("backup", second).ends(0, "Backed up")
	if pid := postgresPID(filepath.Join(home, "data")); pid != 0 {
		t.Errorf("the backup left PostgreSQL running as process %d", pid)
	}

	mine = []string{"GRANTLINE_DATA_DIR=" + t.TempDir()}
	command(t, append(mine, "GRANTLINE_SECRET_KEY="+sampleKey), "restore", second).ends(1, "not the key of this backup")
	command(t, mine, "restore", second).ends(0, "Restored")
	p = command(t, mine, "serve").serving()
	p.want("GET", "/products", "", "First")
	p.want("GET", "/products", "", "Second")
	p.stop(syscall.SIGTERM)

	// Root restores into the empty folder of the service's user.
	theirs = []string{"GRANTLINE_DATA_DIR=" + filepath.Join(home, "prepared")}
	if err := os.Mkdir(filepath.Join(home, "prepared"), 0o700); err != nil {
		t.Fatal(err)
	}
	_ = os.Chown(filepath.Join(home, "prepared"), nobody, nobody)
	command(t, theirs, "restore", second).ends(0, "Restored")
	ordinary("serve").serving().want("GET", secretPath, "", secret)
}
