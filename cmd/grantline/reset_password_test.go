package main

import (
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

func TestResetPasswordWorksWhetherOrNotTheServiceRuns(t *testing.T) {
	t.Parallel()
	// Too long for a socket, which is then in another folder.
	dataDir := filepath.Join(t.TempDir(), strings.Repeat("long name ", 12))
	folder := []string{"GRANTLINE_DATA_DIR=" + dataDir}
	command(t, folder, "reset-password").ends(2, "EMAIL")
	command(t, folder, "reset-password", "owner@example.com").ends(1, "found no database")
	if _, err := os.Stat(dataDir); err == nil {
		t.Fatal("a mistaken folder was created")
	}
	reset := func() string {
		run := command(t, nil, "reset-password", "Owner@example.com", "--data-dir", dataDir)
		run.ends(0, "The new password")
		return regexp.MustCompile(`[A-Z2-7]{26}`).FindString(run.printed())
	}
	signsIn := func(p *process, password string) bool {
		jar, _ := cookiejar.New(nil)
		response, err := (&http.Client{Jar: jar}).PostForm(p.url+"/dashboard/sign-in", url.Values{"email": {"owner@example.com"}, "password": {password}})
		if err != nil {
			t.Fatal(err)
		}
		_ = response.Body.Close()
		return response.Request.URL.Path == "/dashboard"
	}

	p := command(t, append(folder, "GRANTLINE_ADMIN_EMAIL=owner@example.com", "GRANTLINE_ADMIN_PASSWORD=sample password"), "serve").serving()
	command(t, folder, "reset-password", "nobody@example.com").ends(1, "no account has the address")
	if !signsIn(p, reset()) || signsIn(p, "sample password") {
		t.Error("the password was not replaced while the service ran")
	}
	p.stop(syscall.SIGTERM)
	password := reset()
	if postgresPID(dataDir) != 0 {
		t.Error("PostgreSQL was left running")
	}
	if !signsIn(command(t, folder, "serve").serving(), password) {
		t.Error("the password was not replaced while the service was stopped")
	}
}
