package domain

import (
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"
)

const maxEmail = 254

// domainNames converts as browsers and mail servers do (UTS 46), and keeps ß apart from ss.
var domainNames = idna.New(idna.MapForLookup(), idna.Transitional(false), idna.BidiRule(),
	idna.StrictDomainName(false), idna.CheckHyphens(false), idna.VerifyDNSLength(true))

var (
	asciiDomainName = regexp.MustCompile(`^[a-z0-9_-]+(\.[a-z0-9_-]+)*$`)
	quotedLocalPart = regexp.MustCompile(`^"(?:[^"\\]|\\.)+"$`)
	quotedPair      = regexp.MustCompile(`\\(.)`)
)

// Email checks a bare address, without a display name.
func (p *Problems) Email(field, value string) {
	p.Required(field, value, maxEmail)
	if EmailFault(value) != "" {
		p.Add(field, "Enter an e-mail address, such as name@example.com.")
	}
}

// EmailFault says why no e-mail can be sent to an address, or returns "" if it can.
// The reason continues a sentence, and does not repeat the address.
func EmailFault(address string) string {
	local, host, hasAt := cutAddress(address)
	switch {
	case !utf8.ValidString(address) || strings.ContainsFunc(address, unicode.IsControl):
		return "it has a control character"
	case utf8.RuneCountInString(address) > maxEmail:
		return "it is too long"
	case !hasAt:
		return "it has no @"
	case local == "":
		return "it has nothing before the @"
	}
	if _, ok := asciiDomain(host); !ok || !parsesAs("name@"+host, "name@"+host) {
		return "the part after the @ is not a domain name"
	}
	switch {
	case parsesAs(address, unquote(local)+"@"+host):
		return ""
	case strings.Contains(local, ".."):
		return "it has two dots in a row, which is allowed only with quotes around the part before the @"
	case strings.HasPrefix(local, ".") || strings.HasSuffix(local, "."):
		return "the part before the @ starts or ends with a dot, which is allowed only with quotes around it"
	default:
		return "the part before the @ has a space or a sign that is allowed only with quotes around it"
	}
}

func parsesAs(text, address string) bool {
	parsed, err := mail.ParseAddress(text)
	return err == nil && parsed.Address == address
}

// EmailKey is the form in which addresses are compared. Two addresses have one key if they
// differ only in letter case, in how an accent is encoded, in needless quotes, or in the
// spelling of one international domain. Keys are stored, so a change needs a migration.
func EmailKey(email string) string {
	local, host, hasAt := cutAddress(strings.TrimSpace(email))
	if !hasAt {
		return foldCase(local)
	}
	host, _ = asciiDomain(host)
	canonical := mail.Address{Address: foldCase(unquote(local)) + "@" + foldCase(host)}
	return strings.TrimSuffix(strings.TrimPrefix(canonical.String(), "<"), ">")
}

// EnvelopeAddress returns an address for [mail.Address], which adds the quotes that it
// needs. The domain is in ASCII, and the part before the @ is as the owner wrote it.
func EnvelopeAddress(address string) string {
	local, host, hasAt := cutAddress(address)
	if !hasAt {
		return address
	}
	host, _ = asciiDomain(host)
	return unquote(local) + "@" + host
}

// EmailSpellings returns the usual ways to write an address's mailbox: as given, as its
// key, and with its domain in Unicode.
func EmailSpellings(address string) []string {
	key := EmailKey(address)
	spellings := []string{strings.TrimSpace(address), key}
	if local, host, _ := cutAddress(key); strings.Contains(host, "xn--") {
		if readable, err := domainNames.ToUnicode(host); err == nil {
			spellings = append(spellings, local+"@"+readable)
		}
	}
	spellings = append(spellings, norm.NFD.String(spellings[len(spellings)-1]))
	return distinct(slices.DeleteFunc(spellings, func(spelling string) bool { return EmailKey(spelling) != key }))
}

// LegacyEmailKeys returns the keys that an address's mailbox may have had before schema
// version 21, when a key was the address in lower case. Such a key can be another
// mailbox's too: İ became i.
func LegacyEmailKeys(address string) []string {
	keys := EmailSpellings(address)
	for i, spelling := range keys {
		keys[i] = strings.ToLower(spelling)
	}
	return distinct(keys)
}

// StoredEmailKeys returns the keys that a row of an address's mailbox can have, that of
// the given spelling first. Where an upgrade found two rows of one mailbox, one has the
// [EmailKey] and the other has kept its legacy key.
func StoredEmailKeys(address string) []string {
	key := EmailKey(address)
	keys := slices.DeleteFunc(LegacyEmailKeys(address), func(legacy string) bool { return EmailKey(legacy) != key })
	return distinct(append(keys, key))
}

// distinct removes repeats and keeps the order.
func distinct(texts []string) []string {
	var kept []string
	for _, text := range texts {
		if !slices.Contains(kept, text) {
			kept = append(kept, text)
		}
	}
	return kept
}

// cutAddress cuts at the last @, since a quoted local part can contain one.
func cutAddress(address string) (local, host string, hasAt bool) {
	at := strings.LastIndex(address, "@")
	if at < 0 {
		return address, "", false
	}
	return address[:at], address[at+1:], true
}

func unquote(local string) string {
	if !quotedLocalPart.MatchString(local) {
		return local
	}
	return quotedPair.ReplaceAllString(local[1:len(local)-1], "$1")
}

// asciiDomain returns the name that DNS knows. If there is none, it returns host and false.
func asciiDomain(host string) (string, bool) {
	if !strings.ContainsFunc(host, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return host, true
	}
	// Unicode 15.0 maps the capital ẞ to ss and later versions to ß. A key must not depend on the version.
	ascii, err := domainNames.ToASCII(strings.ReplaceAll(host, "ẞ", "ß"))
	if err != nil || !asciiDomainName.MatchString(ascii) {
		return host, false
	}
	return ascii, true
}

// foldCase composes accents and lowers the letters that have a lower case of their own. It
// leaves İ and the Kelvin sign, which would become the i and the k of another address.
func foldCase(text string) string {
	lowered := strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
			return lower
		}
		return r
	}, composeAccents(text))
	return composeAccents(lowered)
}

// composeAccents is NFC, unless that would replace one character with another, as it does the Kelvin sign.
func composeAccents(text string) string {
	isReplaced := func(r rune) bool { return r >= utf8.RuneSelf && !norm.NFC.IsNormalString(string(r)) }
	if strings.ContainsFunc(text, isReplaced) {
		return text
	}
	return norm.NFC.String(text)
}
