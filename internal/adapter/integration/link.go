package integration

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
)

var bareID = regexp.MustCompile(`^[\w-]{1,128}$`)

// CheckLinkOrID validates a setting that takes an id, or a link on one of the given domains.
func CheckLinkOrID(p *domain.Problems, field, value string, domains ...string) {
	if !bareID.MatchString(value) {
		CheckLink(p, field, value, domains...)
	}
}

// CheckLink validates a required link on one of the given domains.
func CheckLink(p *domain.Problems, field, value string, domains ...string) {
	p.Required(field, value, domain.MaxDescription)
	link, err := url.Parse(value)
	isOnDomain := func(d string) bool { return strings.HasSuffix("."+strings.ToLower(link.Host), "."+d) }
	isWhole := err == nil && link.Scheme == "https" && link.User == nil && strings.Trim(link.Path, "/") != ""
	if !isWhole || !slices.ContainsFunc(domains, isOnDomain) {
		p.Add(field, "Paste the whole https:// link, on %s.", strings.Join(domains, " or "))
	}
}

// LinkOrID is where a setting that passed [CheckLinkOrID] leads. An id goes after prefix.
func LinkOrID(value, prefix string) string {
	if bareID.MatchString(value) {
		return prefix + value
	}
	return value
}
