package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func TestHelpVersionAndMistakes(t *testing.T) {
	t.Parallel()
	command(t, nil, "--help").ends(0, "grantline serve", "--database-url, DATABASE_URL")
	command(t, nil, "serve", "--help").ends(0, "GRANTLINE_SMTP_URL")
	command(t, nil, "version").ends(0, "grantline ")
	command(t, nil, "sevre").ends(2, `unknown command "sevre"`)
	command(t, nil, "serve", "--port", "80").ends(2, "there is no setting --port")
	command(t, nil, "serve", "--addr").ends(2, "--addr needs a value")
	command(t, nil, "serve", "now").ends(2, `unexpected argument "now"`)
	command(t, nil, "backup", "one.zip", "--log-level", "warn", "two.zip").ends(2, `unexpected argument "two.zip"`)
	taken := httptest.NewServer(nil)
	defer taken.Close()
	command(t, nil, "serve", "--data-dir", t.TempDir(), "--addr", taken.Listener.Addr().String()).
		ends(1, "GRANTLINE_ADDR", "another port")
	command(t, []string{"GRANTLINE_API_KEY=short"}, "serve").ends(2, "GRANTLINE_API_KEY")
	command(t, []string{"GRANTLINE_DATA_DIR=" + t.TempDir(), "DATABASE_URL=mysql:"}, "serve").ends(1, "DATABASE_URL")
}

func TestAnOrdinaryUserStartsItWithNoSettings(t *testing.T) {
	t.Parallel()
	home, err := os.MkdirTemp("", "grantline-home-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(home) })
	p := command(t, []string{"HOME=" + home, "XDG_DATA_HOME=" + home}, "serve")
	if os.Geteuid() == 0 {
		p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		if err := os.Chown(home, nobody, nobody); err != nil {
			t.Fatal(err)
		}
	}
	p.serving()

	link := regexp.MustCompile(`http\S+/dashboard/setup\S+`).FindString(p.printed())
	p.want("GET", strings.TrimPrefix(link, p.url), "", "Create account")
	p.want("GET", "/static/app.css", "", "--accent")
	p.want("GET", "/readyz", "", "ok")
	dataDir := filepath.Join(home, "grantline")
	if info, err := os.Stat(filepath.Join(dataDir, "secret.key")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the secret key is not private: %v, %v", info, err)
	}
	if code := p.stop(syscall.SIGINT); code != 0 || postgresPID(dataDir) != 0 {
		t.Errorf("exit code %d, and PostgreSQL is process %d:\n%s", code, postgresPID(dataDir), p.printed())
	}
}

func TestPrivateDatabaseSurvivesKillsAndGuardsItsFolder(t *testing.T) {
	t.Parallel()
	// Too long for a socket, with a space, and under a folder closed to other users.
	dataDir := filepath.Join(t.TempDir(), strings.Repeat("long name ", 12)+"data")
	settings := []string{
		"GRANTLINE_DATA_DIR=" + dataDir, "GRANTLINE_API_KEY=" + sampleKey,
		"GRANTLINE_ADMIN_EMAIL=owner@example.com", "GRANTLINE_ADMIN_PASSWORD=sample password",
	}
	p := command(t, settings, "serve").serving()
	p.want("POST", "/products", `{"name": "First"}`, "First")
	command(t, settings, "serve").ends(1, "already running", dataDir)

	p.expected = []string{apptest.AnyFailure}
	killed := postgresPID(dataDir)
	if err := syscall.Kill(killed, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.until("PostgreSQL to come back", func() bool {
		status, _ := p.call("GET", "/products", nil)
		return postgresPID(dataDir) != killed && status == http.StatusOK
	})
	p.until("a write", func() bool {
		status, _ := p.call("POST", "/products", strings.NewReader(`{"name": "Second"}`))
		return status == http.StatusOK
	})

	p.stop(syscall.SIGKILL)
	if runtime.GOOS == "linux" {
		p.until("PostgreSQL to stop with it", func() bool { return postgresPID(dataDir) == 0 })
	}
	p = command(t, settings, "serve").serving()
	p.want("GET", "/products", "", "Second")

	// As in a power cut: neither gets to tidy up.
	p.expected = []string{apptest.AnyFailure}
	if err := syscall.Kill(postgresPID(dataDir), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	p.stop(syscall.SIGKILL)
	p = command(t, settings, "serve").serving()
	p.want("GET", "/products", "", "First")
	p.stop(syscall.SIGTERM)

	if err := os.WriteFile(filepath.Join(dataDir, "postgres", "data", "PG_VERSION"), []byte("13\n"),
		0o600); err != nil {
		t.Fatal(err)
	}
	command(t, settings, "serve").ends(1, "PostgreSQL 13")
}

func TestSecretKeyMustMatchTheDatabase(t *testing.T) {
	t.Parallel()
	database := "DATABASE_URL=" + testdb.Empty(t)
	settings := []string{database, "GRANTLINE_DATA_DIR=" + t.TempDir()}
	command(t, settings, "serve").serving().stop(syscall.SIGTERM)

	command(t, append(settings, "GRANTLINE_SECRET_KEY="+sampleKey), "serve").
		ends(1, "GRANTLINE_SECRET_KEY does not match")
	command(t, []string{database, "GRANTLINE_DATA_DIR=" + t.TempDir()}, "serve").
		ends(1, "GRANTLINE_SECRET_KEY", "already has a key")
	command(t, settings, "serve").serving()
}

func TestStopLetsARequestFinishAndLogsItsID(t *testing.T) {
	t.Parallel()
	settings := []string{
		"DATABASE_URL=" + testdb.New(t), "GRANTLINE_DATA_DIR=" + t.TempDir(), "GRANTLINE_API_KEY=" + sampleKey,
	}
	p := command(t, settings, "serve", "--log-format", "json").serving()

	conn, err := net.Dial("tcp", strings.TrimPrefix(p.url, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	const body = `{"name": "Late"}`
	answers := bufio.NewReader(conn)
	exchange := func(text string) (int, string) {
		_, _ = fmt.Fprint(conn, text)
		response, err := http.ReadResponse(answers, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = response.Body.Close() }()
		return response.StatusCode, response.Header.Get("X-Request-Id")
	}
	// "100 Continue" shows that the handler is running and waits for the body.
	exchange(fmt.Sprintf("POST /products HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", sampleKey, len(body)))
	_ = p.Process.Signal(syscall.SIGTERM)
	p.until("the listener to close", func() bool {
		status, _ := p.call("GET", "/healthz", nil)
		return status == 0
	})
	status, requestID := exchange(body)
	p.until("the exit", p.hasExited)

	var logged struct {
		Route  string
		Status int
	}
	line := regexp.MustCompile(`.*"request_id":"` + requestID + `".*`).FindString(p.printed())
	if err := json.Unmarshal([]byte(line), &logged); err != nil || status != http.StatusOK ||
		logged.Route != "/products" || logged.Status != status {
		t.Errorf("answered %d, and logged %q (%v)", status, line, err)
	}
	if code := p.ProcessState.ExitCode(); code != 0 || strings.Contains(p.printed(), sampleKey) {
		t.Errorf("exit code %d, or the key was logged:\n%s", code, p.printed())
	}
}
