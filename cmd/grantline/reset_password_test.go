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

	"github.com/grantline/grantline/internal/test/testdb"
)

var newPassword = regexp.MustCompile(`[A-Z2-7]{26}`)

func (p *process) signsIn(password string) bool {
	jar, _ := cookiejar.New(nil)
	response, err := (&http.Client{Jar: jar}).PostForm(p.url+"/dashboard/sign-in", url.Values{
		"email": {"owner@example.com"}, "password": {password},
	})
	if err != nil {
		p.t.Fatal(err)
	}
	_ = response.Body.Close()
	return response.Request.URL.Path == "/dashboard"
}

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
		return newPassword.FindString(run.printed())
	}

	p := command(t, append(folder, "GRANTLINE_ADMIN_EMAIL=owner@example.com",
		"GRANTLINE_ADMIN_PASSWORD=sample password"), "serve").serving()
	command(t, folder, "reset-password", "nobody@example.com").ends(1, "no account has the address")
	if !p.signsIn(reset()) || p.signsIn("sample password") {
		t.Error("the password was not replaced while the service ran")
	}
	p.stop(syscall.SIGTERM)
	password := reset()
	if postgresPID(dataDir) != 0 {
		t.Error("PostgreSQL was left running")
	}
	if !command(t, folder, "serve").serving().signsIn(password) {
		t.Error("the password was not replaced while the service was stopped")
	}
}

func TestResetPasswordOnYourOwnDatabase(t *testing.T) {
	t.Parallel()
	database := []string{
		"DATABASE_URL=" + testdb.Empty(t), "GRANTLINE_DATA_DIR=" + filepath.Join(t.TempDir(), "unused"),
	}
	command(t, database, "reset-password", "owner@example.com").ends(1, "has never run on this database")
	p := command(t, append(database, "GRANTLINE_DATA_DIR="+t.TempDir(), "GRANTLINE_ADMIN_EMAIL=owner@example.com",
		"GRANTLINE_ADMIN_PASSWORD=sample password"), "serve").serving()
	run := command(t, database, "reset-password", "owner@example.com")
	run.ends(0, "The new password")
	if !p.signsIn(newPassword.FindString(run.printed())) || p.signsIn("sample password") {
		t.Error("the password was not replaced")
	}
}
