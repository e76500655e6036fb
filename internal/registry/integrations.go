package registry

import (
	"github.com/grantline/grantline/internal/config/setting"
	"github.com/grantline/grantline/internal/delivery"
	"github.com/grantline/grantline/internal/delivery/digitalfiles"
	"github.com/grantline/grantline/internal/delivery/discord"
	"github.com/grantline/grantline/internal/delivery/featureflag"
	"github.com/grantline/grantline/internal/delivery/figma"
	"github.com/grantline/grantline/internal/delivery/framer"
	"github.com/grantline/grantline/internal/delivery/github"
	"github.com/grantline/grantline/internal/delivery/licensekey"
	"github.com/grantline/grantline/internal/delivery/notion"
	"github.com/grantline/grantline/internal/delivery/telegram"
	"github.com/grantline/grantline/internal/domain"
)

// Integrations lists the types of entitlement, one line each.
func Integrations(value setting.Values, now domain.Clock) delivery.Registry {
	return delivery.Registry{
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
