package domain

import (
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Lengths of text, in characters.
const (
	MaxName        = 255
	MaxDescription = 1000
	MaxMessage     = 2500
	MaxExternalID  = 255
	maxURL         = 2048
)

// Text checks optional text that may span lines.
func (p *Problems) Text(field, value string, limit int) {
	switch {
	case !utf8.ValidString(value):
		p.Add(field, "This is not valid UTF-8 text.")
	case strings.ContainsRune(value, 0):
		p.Add(field, "Remove the NUL character.")
	case utf8.RuneCountInString(value) > limit:
		p.Add(field, "Use at most %d characters.", limit)
	}
}

// Line checks optional text that must fit on one line.
func (p *Problems) Line(field, value string, limit int) {
	p.Text(field, value, limit)
	if strings.ContainsFunc(value, unicode.IsControl) {
		p.Add(field, "Remove the line breaks and control characters.")
	}
}

// Required checks one line of text that must be present.
func (p *Problems) Required(field, value string, limit int) {
	if strings.TrimSpace(value) == "" {
		p.Add(field, "This is required.")
	}
	p.Line(field, value, limit)
}

// WebURL checks an optional absolute http or https link.
func (p *Problems) WebURL(field, value string) {
	if value == "" {
		return
	}
	p.Line(field, value, maxURL)
	parsed, err := url.Parse(value)
	if err != nil || parsed.Hostname() == "" || (parsed.Scheme != "https" && parsed.Scheme != "http") {
		p.Add(field, "Enter a full link that starts with https://.")
	}
}

// Range checks an optional whole number.
func (p *Problems) Range(field string, value *int32, low, high int32) {
	switch {
	case value == nil:
	case *value < low:
		p.Add(field, "Use %d or more.", low)
	case *value > high:
		p.Add(field, "Use at most %d.", high)
	}
}

// CleanLine turns untrusted text into one valid line of at most limit characters. It is
// used on providers' text, so that an odd character in a buyer's name never fails a sale.
func CleanLine(value string, limit int) string {
	value = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.ToValidUTF8(value, "\uFFFD"))
	if runes := []rune(value); len(runes) > limit {
		value = string(runes[:limit])
	}
	return strings.TrimSpace(value)
}
