package registry

import (
	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/adapter/integration/digitalfiles"
	"github.com/grantline/grantline/internal/adapter/integration/discord"
	"github.com/grantline/grantline/internal/adapter/integration/featureflag"
	"github.com/grantline/grantline/internal/adapter/integration/figma"
	"github.com/grantline/grantline/internal/adapter/integration/framer"
	"github.com/grantline/grantline/internal/adapter/integration/github"
	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/adapter/integration/notion"
	"github.com/grantline/grantline/internal/adapter/integration/telegram"
	"github.com/grantline/grantline/internal/adapter/setting"
	"github.com/grantline/grantline/internal/domain"
)

// Integrations lists the types of entitlement, one line each.
func Integrations(value setting.Values, now domain.Clock) integration.Registry {
	return integration.Registry{
		licensekey.Integration{},
		digitalfiles.Integration{},
		featureflag.Integration{},
		discord.New(value(discord.BaseURL), now),
		github.New(value(github.BaseURL), now),
		telegram.New(value(telegram.BaseURL), now),
		notion.New(value(notion.BaseURL), now),
		framer.Integration{Base: value(framer.BaseURL)},
		figma.Integration{Base: value(figma.BaseURL)},
	}
}
