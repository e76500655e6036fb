// Package setting lets a platform or a provider declare its own settings.
// Package config gives each a flag, a variable and a line of help.
package setting

import "strings"

// Setting is one variable.
type Setting struct {
	Variable string
	Default  string
	Help     string
	// Check, if set, validates a value that is not empty. Its error never quotes a secret.
	Check func(value string) error
	// Service is set by [BaseURL], so that tests and the demo can point it at a simulator.
	Service string
}

// Values gives the checked value of a setting.
type Values func(Setting) string

// Defaults is the [Values] of a caller that only reads descriptions.
func Defaults(s Setting) string { return s.Default }

// BaseURL is GRANTLINE_<SERVICE>_URL, which says where an outside service is.
func BaseURL(service, label, realURL string) Setting {
	return Setting{
		Variable: "GRANTLINE_" + strings.ToUpper(service) + "_URL",
		Default:  realURL,
		Help:     "Base URL of " + label,
		Service:  service,
	}
}
