package domain_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
)

func TestOneMailboxHasOneKeyAndTwoMailboxesNever(t *testing.T) {
	// Each line is one mailbox, with its key first.
	mailboxes := [][]string{
		{"sam@mail.example", " SAM@Mail.Example ", `"sam"@mail.example`, `"s\am"@mail.example`, "sam@ｍail。example"},
		{"sam@xn--mail-swc.example", "sam@maİl.example", "sam@mai\u0307l.example"},
		{"sam@xn--mal-kua.example", "sam@maıl.example"},
		{"sam@xn--mail-.example"},
		{"\u017fam@mail.example"},
		{"ｓam@mail.example"},
		{"s\u200bam@mail.example"},
		{"sam+shop@mail.example"},
		{"kim@kiosk.example", "KIM@\u212aiosk.example"},
		{"\u212aim@kiosk.example"},
		{"kİm@kiosk.example", "KI\u0307M@kiosk.example"},
		{"kım@kiosk.example"},
		{"a`b@example.com"},
		{"a\u1fefb@example.com"},
		{"émile@example.com", "ÉMILE@example.com", "E\u0301mile@example.com"},
		{"emile@example.com"},
		{"eva@xn--mller-kva.example", "eva@müller.example", "Eva@MU\u0308LLER.example", "eva@XN--MLLER-KVA.example"},
		{"eva@xn--strae-oqa.example", "eva@straße.example", "eva@STRAẞE.example"},
		{"eva@strasse.example"},
		{`"a..b"@example.com`, `"A..B"@example.com`},
		{`"a b@c"@example.com`},
		{"a@under_score.example"},
	}
	for _, spellings := range mailboxes {
		for _, address := range spellings {
			if fault := domain.EmailFault(strings.TrimSpace(address)); fault != "" {
				t.Errorf("%+q is refused: %s", address, fault)
			}
			if key := domain.EmailKey(address); key != spellings[0] {
				t.Errorf("the key of %+q is %+q, want %+q", address, key, spellings[0])
			}
			for _, stored := range domain.StoredEmailKeys(address) {
				if domain.EmailKey(stored) != spellings[0] {
					t.Errorf("%+q would find the mailbox %+q", address, stored)
				}
			}
		}
	}
}

func TestARefusedAddressHasItsReason(t *testing.T) {
	for address, want := range map[string]string{
		"a..b@example.com":                        "two dots",
		"a.@example.com":                          "ends with a dot",
		"a b@example.com":                         "a space",
		`""@example.com`:                          "a sign",
		"Sam <sam@example.com>":                   "not a domain",
		"sam@example.com (Sam)":                   "not a domain",
		"sam@example..com":                        "not a domain",
		"sam@example.com。":                        "not a domain",
		"sam@a\u2100b.example":                    "not a domain",
		"sam@a＠b.example":                         "not a domain",
		"sam@":                                    "not a domain",
		"@example.com":                            "nothing before",
		"sam.example.com":                         "no @",
		"\"a\r\nb\"@example.com":                  "control",
		strings.Repeat("a", 250) + "@example.com": "too long",
	} {
		if fault := domain.EmailFault(address); !strings.Contains(fault, want) {
			t.Errorf("%+q is refused with %q, want %q", address, fault, want)
		}
	}
}

func TestAnErasureLooksForEachSpellingInPayloads(t *testing.T) {
	texts := domain.ErasedIdentifiers{Addresses: domain.EmailSpellings(`"a..b"@xn--mller-kva.example`)}.PayloadTexts()
	for _, want := range []string{
		`\"a..b\"@xn--mller-kva.example`, `\"a..b\"@müller.example`, `\"a..b\"@m\u00fcller.example`,
	} {
		if !slices.Contains(texts, want) {
			t.Errorf("%s is not among %q", want, texts)
		}
	}
}
