package secrets_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/infra/secrets"
)

func keyring(t testing.TB, letter string) *secrets.Keyring {
	t.Helper()
	k, err := secrets.NewKeyring(strings.Repeat(letter, secrets.MinKeyLength))
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func TestSealedSecretOpensOnlyForItsOwnerAndKey(t *testing.T) {
	sealed := keyring(t, "a").Seal("row_1", "sample secret")
	if opened, err := keyring(t, "a").Open("row_1", sealed); err != nil || opened != "sample secret" ||
		bytes.Contains(sealed, []byte("sample")) {
		t.Fatalf("opened as %q (%v)", opened, err)
	}
	if _, err := keyring(t, "a").Open("row_2", sealed); err == nil {
		t.Error("it opened for another row")
	}
	if _, err := keyring(t, "b").Open("row_1", sealed); err == nil {
		t.Error("it opened with another key")
	}
}

func TestSignedTokenHoldsForItsPurposeUntilItExpires(t *testing.T) {
	k, expires := keyring(t, "a"), time.Unix(2_000_000_000, 0)
	token := k.Sign("download", expires, "grant", "file")
	var grant, file string
	if err := k.Verify("download", token, expires.Add(-time.Second), &grant, &file); err != nil || grant != "grant" ||
		file != "file" {
		t.Fatalf("read %q and %q (%v)", grant, file, err)
	}
	if err := k.Verify("download", token, expires, &grant, &file); !errors.Is(err, secrets.ErrExpired) {
		t.Errorf("at its expiry: %v", err)
	}
	if err := k.Verify("sign-in", token, time.Time{}, &grant, &file); !errors.Is(err, secrets.ErrForged) {
		t.Errorf("for another purpose: %v", err)
	}
}

func FuzzOnlyTheSignedTokenVerifies(f *testing.F) {
	k := keyring(f, "a")
	genuine := k.Sign("download", time.Unix(2_000_000_000, 0), "grant", "file")
	for _, seed := range []string{genuine, "", "...", genuine + ".", genuine[1:],
		strings.Replace(genuine, "file", "else", 1)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, token string) {
		var grant, file string
		if err := k.Verify("download", token, time.Time{}, &grant, &file); (err == nil) != (token == genuine) {
			t.Errorf("%q gave %v", token, err)
		}
	})
}

func TestPasswordHashIsSaltedAndMatchesHoweverAccentsAreTyped(t *testing.T) {
	hash := secrets.HashPassword("caf\u00e9 sample")
	if !secrets.PasswordMatches(hash, "cafe\u0301 sample") || hash == secrets.HashPassword("caf\u00e9 sample") {
		t.Errorf("%s does not match, or has no salt", hash)
	}
	if secrets.PasswordMatches(hash, "cafe sample") || secrets.PasswordMatches("", "") {
		t.Error("a wrong password matched")
	}
}
