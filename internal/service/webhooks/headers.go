package webhooks

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/grantline/grantline/internal/domain"
)

const (
	maxHeaders     = 20
	maxHeaderValue = 4096
)

var (
	// reservedHeader matches those that carry the signature or frame the request.
	reservedHeader = regexp.MustCompile(`(?i)^(webhook-.*|host|content-(length|type|encoding)|transfer-encoding|` +
		`connection|keep-alive|upgrade|te|trailer|expect|proxy-.*)$`)
	sensitiveHeader = regexp.MustCompile(`(?i)auth|cookie|token|secret|key|password|signature|credential`)
)

// Headers returns an endpoint's custom headers. For a header whose name suggests a
// credential, it returns the name without the value.
func (s *Service) Headers(e domain.WebhookEndpoint) (domain.WebhookHeaders, error) {
	headers, err := s.openHeaders(e)
	shown := domain.WebhookHeaders{Headers: headers, Sensitive: []string{}}
	for _, name := range slices.Sorted(maps.Keys(headers)) {
		if sensitiveHeader.MatchString(name) {
			shown.Sensitive = append(shown.Sensitive, name)
			delete(headers, name)
		}
	}
	return shown, err
}

func (s *Service) openHeaders(e domain.WebhookEndpoint) (headers map[string]string, err error) {
	text, err := s.Keyring.Open(e.ID, e.Headers)
	if err == nil {
		err = json.Unmarshal([]byte(text), &headers)
	}
	return headers, err
}

// mergeHeaders keeps names as they were typed, and compares them in any letter case.
func (s *Service) mergeHeaders(e *domain.WebhookEndpoint, patch map[string]*string, problems *domain.Problems) error {
	headers, err := s.openHeaders(*e)
	if err != nil {
		return err
	}
	remove := func(name string) {
		maps.DeleteFunc(headers, func(known, _ string) bool { return strings.EqualFold(known, name) })
	}
	// Removals come first, so that they make room and undo nothing that is being set.
	for name := range patch {
		remove(name)
	}
	for _, name := range slices.Sorted(maps.Keys(patch)) {
		value := patch[name]
		switch {
		case value == nil:
		case !httpguts.ValidHeaderFieldName(name) || len(name) > domain.MaxName:
			problems.Add("headers", "%q is not the name of a header.", domain.CleanLine(name, 60))
		case reservedHeader.MatchString(name):
			problems.Add("headers", "%s is set by Grantline and cannot be changed.", name)
		case !httpguts.ValidHeaderFieldValue(*value) || len(*value) > maxHeaderValue:
			problems.Add("headers", "The value of %s must be one line of at most %d bytes.", name, maxHeaderValue)
		case len(headers) >= maxHeaders:
			problems.Add("headers", "An endpoint can have at most %d headers.", maxHeaders)
		default:
			remove(name)
			headers[name] = *value
		}
	}
	text, err := json.Marshal(headers)
	e.Headers = s.Keyring.Seal(e.ID, string(text))
	return err
}
