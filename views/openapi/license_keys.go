package openapi

import (
	"github.com/grantline/grantline/views/wire"
)

func certificateSection() Section {
	return Section{Name: "Offline certificates", Intro: "For software that checks a key without a connection. " +
		"These need no API key.", Routes: []Route{
		{
			Pattern: "POST /licenses/certificate", ID: "certifyLicense", Summary: "Get a certificate",
			Notes: "It lasts 30 days or as the entitlement says, and never longer than the key or its access. " +
				"Test keys are under the prefix /test.",
			Body: wire.ValidateRequest{}, Answer: wire.Certificate{},
			Refusals: refusals{
				403: "The key is not active, is for another product, or has no such instance.",
				404: "The key is unknown.",
			},
		},
		{
			Pattern: "GET /businesses/{id}/jwks.json",
			ID:      "getKeySet",
			Summary: "Get the key that verifies certificates",
			Answer:  wire.KeySet{},
		},
	}}
}

func poolSection() Section {
	const noPool = "The entitlement has no pool."
	return Section{Name: "Key pools", Intro: "Your own keys, for an entitlement whose " +
		"fulfillment_mode is pool.", Routes: []Route{
		{
			Pattern: "GET /entitlements/{id}/pool", ID: "getPool", Summary: "Count a pool", Scope: readEntitlements,
			Answer: wire.KeyPool{}, Refusals: refusals{409: noPool},
		},
		{
			Pattern:  "POST /entitlements/{id}/pool",
			ID:       "addToPool",
			Summary:  "Add keys",
			Scope:    writeEntitlements,
			Notes:    "All are added or none. Grants that wait are then delivered, oldest first.",
			Body:     wire.PoolKeys{},
			Answer:   wire.KeyPool{},
			Once:     true,
			Refusals: refusals{409: noPool + " A key is a duplicate."},
		},
	}}
}
