package licensekey_test

import (
	"bytes"
	"regexp"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/infra/secrets"
)

func TestGeneratedKeysAreDistinctAndUseTheWholeAlphabet(t *testing.T) {
	shape := regexp.MustCompile(`^[0-9A-HJKMNP-TV-Z]{5}(-[0-9A-HJKMNP-TV-Z]{5}){4}$`)
	keys, symbols := map[string]bool{}, map[rune]bool{}
	for range 2000 {
		key := licensekey.Generate()
		if !shape.MatchString(key) || keys[key] {
			t.Fatalf("%s is misshapen or a repeat", key)
		}
		keys[key], symbols[rune(key[0])] = true, true
	}
	if len(symbols) != 32 {
		t.Errorf("keys start with %d symbols, want 32", len(symbols))
	}
}

func TestLooseHashForgivesPastingButNotAnotherKey(t *testing.T) {
	keyring, err := secrets.NewKeyring(strings.Repeat("k", 32))
	if err != nil {
		t.Fatal(err)
	}
	const key = "0AB1C-DEFGH-JKMNP-QRSTV-WXYZ2"
	for _, c := range []struct {
		issued, pasted string
		same           bool
	}{
		{key, "  " + key + "\r\n", true},
		{key, strings.ToLower(key), true},
		{key, "0AB1CDEFGHJKMNPQRSTVWXYZ2", true},
		{key, "0AB1C DEFGH\u00a0JKMNP\nQRSTV\tWXYZ2", true},
		{key, "0AB1C–DEFGH—JKMNP‑QRSTV−WXYZ2", true},
		{key, "\ufeff“" + key + "\u200b”.", true},
		{key, "OABlC-DEFGH-JKMNP-QRSTV-WXYZ2", true},
		{key, "０ＡＢ１Ｃ－DEFGH-JKMNP-QRSTV-WXYZ2", true},
		{key, "0AB1C-DEFGH-JKMNP-QRSTV-WXYZ3", false},
		{key, key[:len(key)-1], false},
		{"AB-1", "ab-1 ", true},
		{"AB-1", "A-B1", false},
		{"AB-1", "AB-L", false},
	} {
		_, issued := licensekey.Hashes(keyring, c.issued)
		if _, pasted := licensekey.Hashes(keyring, c.pasted); bytes.Equal(issued, pasted) != c.same {
			t.Errorf("%q matches %q: %t, want %t", c.pasted, c.issued, !c.same, c.same)
		}
	}
}
