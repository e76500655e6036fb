package app

import (
	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/app/config"
)

// ParseSettings reads the service's own settings, and those that its platforms and providers declare.
func ParseSettings(args []string, getenv func(string) string) (config.Config, error) {
	return config.Parse(args, getenv, registry.Settings())
}

// SettingsHelp describes every setting that [ParseSettings] reads.
func SettingsHelp() string { return config.Usage(registry.Settings()) }
