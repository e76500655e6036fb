// Package e2e_test walks whole stories in real Chromium.
package e2e_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/browser"
	"github.com/grantline/grantline/internal/test/testdb"
)

// unaudited lists the pages that no test has audited. Only the slow tests visit them all, and they replace it.
var unaudited = func() []string { return nil }

func TestMain(m *testing.M) {
	testdb.Main(m)
	browser.StopAll()
	if missed := unaudited(); len(missed) > 0 {
		fmt.Printf("FAIL: no test calls Audit on %s\n", strings.Join(missed, ", "))
		os.Exit(1)
	}
}

// signIn opens a browser on the dashboard, as the owner.
func signIn(t *testing.T, env *apptest.Env) *browser.Browser {
	t.Helper()
	b := browser.Start(t)
	b.Open(env.URL + "/dashboard")
	b.Fill("E-mail address", env.Owner)
	b.Fill("Password", apptest.Password)
	b.Click("Sign in")
	b.See("Sign out")
	return b
}
