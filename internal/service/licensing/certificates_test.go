package licensing_test

import (
	"crypto/ed25519"
	"encoding/base64"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func (s seller) keySet(businessID string) apptest.Response {
	return s.CallWith("", "GET", "/businesses/"+businessID+"/jwks.json", nil)
}

func TestACertificateOutlastsNeitherItsKeyNorItsAccess(t *testing.T) {
	s := sell(t, `{"certificate_days": 10}`)
	grant := s.buy("pay_1")
	public, err := base64.RawURLEncoding.DecodeString(s.keySet(s.Business.ID).String("keys.0.x"))
	s.Must(err)
	wantDays := func(days int) {
		t.Helper()
		var claims jwt.RegisteredClaims
		certificate := s.public("certificate", apptest.JSON{"license_key": grant.Key.Text}).Want(http.StatusOK).
			String("certificate")
		_, err := jwt.ParseWithClaims(certificate, &claims,
			func(*jwt.Token) (any, error) { return ed25519.PublicKey(public), nil })
		s.Must(err)
		if got := claims.ExpiresAt.Sub(claims.IssuedAt.Time).
			Round(time.Hour); got != time.Duration(days)*24*time.Hour || claims.Subject != grant.KeyID {
			t.Errorf("the certificate of %s lasts %v, want %d days", claims.Subject, got, days)
		}
	}
	wantDays(10)
	s.Call("PATCH", "/license_keys/"+grant.KeyID, apptest.JSON{"expires_at": s.Now().AddDate(0, 0, 5)}).
		Want(http.StatusOK)
	wantDays(5)
	s.Call("PATCH", "/v1/entitlements/"+grant.AccessID, apptest.JSON{"expires_at": s.Now().AddDate(0, 0, 2)}).
		Want(http.StatusOK)
	wantDays(2)

	s.public("certificate", apptest.JSON{"license_key": grant.Key.Text, "license_key_instance_id": "lki_other"}).
		Want(http.StatusForbidden)
	s.public("certificate", apptest.JSON{"license_key": "unknown"}).Want(http.StatusNotFound)
	s.CallWith("", "POST", "/test/licenses/certificate", apptest.JSON{"license_key": grant.Key.Text}).
		Want(http.StatusNotFound)
	s.Event("refund.succeeded", apptest.JSON{"payment_id": "pay_1"})
	s.public("certificate", apptest.JSON{"license_key": grant.Key.Text}).Want(http.StatusForbidden)
	s.keySet("bus_unknown").Want(http.StatusNotFound)
}

const useOfTheExample = `
import assert from "node:assert";
const [server, key, entitlement, ours, testMode] = process.argv.slice(2);
const jwks = JSON.parse(ours), certificate = await fetchCertificate(server, entitlement, key, "one");
assert.equal(checkCertificate(certificate, jwks, entitlement, "one").fingerprint, "one");
assert.throws(() => checkCertificate(certificate, jwks, entitlement, "two"), /another device/);
assert.throws(() => checkCertificate(certificate, jwks, "ent_other", "one"), /another product/);
assert.throws(() => checkCertificate(certificate, jwks, entitlement, "one", Date.now() + 31 * 864e5), /expired/);
assert.throws(() => checkCertificate(certificate, JSON.parse(testMode), entitlement, "one"), /not signed/);
const [header, payload, signature] = certificate.split(".");
const altered = Buffer.from(Buffer.from(payload, "base64url").toString().replace('"one"', '"two"')).toString("base64url");
assert.throws(() => checkCertificate([header, altered, signature].join("."), jwks, entitlement, "two"), /not signed/);
await assert.rejects(fetchCertificate(server, entitlement, key, "two"), /activation limit/);
`

func TestTheManualsExampleChecksACertificate(t *testing.T) {
	if _, err := exec.LookPath("node"); err != nil {
		testdb.Missing(t, "node", "install Node.js")
	}
	s := sell(t, `{"activations_limit": 1}`)
	manual, err := os.ReadFile("../../../docs/licensing.md")
	s.Must(err)
	script := filepath.Join(t.TempDir(), "example.mjs")
	s.Must(os.WriteFile(script,
		append(regexp.MustCompile("(?s)```js\n(.*?)```").FindSubmatch(manual)[1], useOfTheExample...), 0o600))
	grant := s.buy("pay_1")
	output, err := exec.CommandContext(t.Context(), "node", script, s.URL, grant.Key.Text, grant.EntitlementID,
		string(s.keySet(s.Business.ID).Body), string(s.keySet(s.Twin().Business.ID).Body)).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
}
