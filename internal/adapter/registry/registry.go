// Package registry is the one list of integrations and the one list of
// providers. Settings, help, forms, labels and the APIs' description are all
// derived from the descriptions of the listed adapters.
package registry

import (
	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// The adapters with default settings, for a caller that only reads their descriptions.
var (
	KnownIntegrations = Integrations(setting.Defaults, domain.SystemClock)
	KnownProviders    = Providers(setting.Defaults)
)

// Settings returns every setting that the providers and integrations read,
// followed by the credentials of each platform's app.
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
				Help: credential.Label + " of a " + kind.Label +
					" app for every business. Unset: each enters its own under Connections",
			})
		}
	}
	return all
}
