// Package registry is the one list of integrations and the one list of
// providers. Settings, help, forms, labels and the APIs' description all follow
// from what their members say of themselves.
package registry

import (
	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// What there is, for a caller that reads descriptions and calls nothing outside.
var (
	KnownIntegrations = Integrations(setting.Defaults, domain.SystemClock)
	KnownProviders    = Providers(setting.Defaults)
)

// Settings is all that the two lists ask the value of, and then the
// credentials of each platform's app.
func Settings() (all []setting.Setting) {
	note := func(s setting.Setting) string {
		all = append(all, s)
		return s.Default
	}
	Providers(note)
	for _, adapter := range Integrations(note, domain.SystemClock) {
		platform, ok := adapter.(integration.Platform)
		if !ok {
			continue
		}
		kind := platform.Describe()
		for _, credential := range platform.Guide(&integration.App{}).Credentials {
			all = append(all, setting.Setting{
				Variable: credential.Variable(kind.Type),
				Help:     credential.Label + " of a " + kind.Label + " app for every business. Unset: each enters its own under Connections",
			})
		}
	}
	return all
}
