package app

import (
	"github.com/grantline/grantline/internal/delivery"
	"github.com/grantline/grantline/internal/delivery/digitalfiles"
	"github.com/grantline/grantline/internal/delivery/featureflag"
	"github.com/grantline/grantline/internal/delivery/licensekey"
)

// integrations registers the types of entitlement, one line each.
func integrations(parts) delivery.Registry {
	return delivery.Registry{
		licensekey.Integration{},
		digitalfiles.Integration{},
		featureflag.Integration{},
	}
}
