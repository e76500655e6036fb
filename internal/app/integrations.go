package app

import (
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
)

// integrations registers the types of entitlement, one line each.
func integrations(p parts) delivery.Registry {
	urls := p.cfg.ServiceURLs
	return delivery.Registry{
		licensekey.Integration{},
		digitalfiles.Integration{},
		featureflag.Integration{},
		discord.New(urls["discord"], p.now),
		github.New(urls["github"], p.now),
		telegram.New(urls["telegram"], p.now),
		notion.New(urls["notion"], p.now),
		framer.Integration{Base: urls["framer"]},
		figma.Integration{Base: urls["figma"]},
	}
}
