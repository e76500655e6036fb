package openapi

import (
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// Short names for the scopes.
const (
	readEntitlements  = domain.ScopeEntitlementsRead
	writeEntitlements = domain.ScopeEntitlementsWrite
	readProducts      = domain.ScopeProductsRead
	writeProducts     = domain.ScopeProductsWrite
	readCustomers     = domain.ScopeCustomersRead
	writeCustomers    = domain.ScopeCustomersWrite
	manageWebhooks    = domain.ScopeWebhooksManage
)

func rootSections() []Section {
	return []Section{
		entitlementSection(), grantSection(), licenseSection(), certificateSection(), keySection(), poolSection(),
		productSection(), customerSection(), importExportSection(), eventSection(), webhookSection(),
	}
}

// paged adds the paging of the root API to a list's filters.
func paged(filters ...Parameter) []Parameter {
	return append(filters,
		query("page_number", int32(0), "Counts from 0. Give 0 to Dodo’s auto-pagers, or they skip a page."),
		query("page_size", int32(0), "The default is 10, and the most is 100."))
}

var (
	byType        = query("integration_type", domain.IntegrationType(""), "")
	byGrantStatus = query("status", domain.GrantStatus(""), "In any letter case.")
	byCustomer    = query("customer_id", "", "")
	byProduct     = query("product_id", "", "")
	createdFrom   = query("created_at_gte", time.Time{}, "")
	createdTo     = query("created_at_lte", time.Time{}, "")
)

func entitlementSection() Section {
	return Section{Name: "Entitlements", Intro: "An entitlement is a reusable definition of something delivered. " +
		"Products attach them.", Routes: []Route{
		{
			Pattern: "POST /entitlements",
			ID:      "createEntitlement",
			Summary: "Create an entitlement",
			Scope:   writeEntitlements,
			Body:    wire.NewEntitlement{},
			Answer:  wire.Entitlement{},
			Once:    true,
		},
		{
			Pattern: "GET /entitlements", ID: "listEntitlements", Summary: "List entitlements", Scope: readEntitlements,
			Query: paged(byType), Answer: wire.Items[wire.Entitlement]{},
		},
		{
			Pattern: "GET /entitlements/{id}",
			ID:      "getEntitlement",
			Summary: "Get an entitlement",
			Scope:   readEntitlements,
			Answer:  wire.Entitlement{},
		},
		{
			Pattern: "PATCH /entitlements/{id}",
			ID:      "updateEntitlement",
			Summary: "Update an entitlement",
			Scope:   writeEntitlements,
			Notes:   "Keys already issued keep their terms.",
			Body:    wire.EntitlementPatch{},
			Answer:  wire.Entitlement{},
		},
		{
			Pattern: "DELETE /entitlements/{id}",
			ID:      "deleteEntitlement",
			Summary: "Delete an entitlement",
			Scope:   writeEntitlements,
			Notes:   "It is hidden and taken off every product. Its grants stay, and can still be listed and revoked.",
		},
		{
			Pattern: "POST /entitlements/{id}/files",
			ID:      "uploadFile",
			Summary: "Upload a file",
			Scope:   domain.ScopeFilesWrite,
			Notes:   "Live grants show it at once.",
			Upload:  true,
			Status:  201,
			Answer:  wire.UploadedFile{},
			Once:    true,
		},
		{
			Pattern:  "DELETE /entitlements/{id}/files/{file_id}",
			ID:       "deleteFile",
			Summary:  "Remove a file",
			Scope:    domain.ScopeFilesWrite,
			Status:   204,
			Refusals: refusals{422: "The entitlement is not of the type digital_files."},
		},
	}}
}

func grantSection() Section {
	return Section{Name: "Grants", Intro: "A grant is one issuance of an entitlement to a customer.", Routes: []Route{
		{
			Pattern: "GET /entitlements/{id}/grants",
			ID:      "listGrants",
			Summary: "List an entitlement’s grants",
			Scope:   readEntitlements,
			Query:   paged(byGrantStatus, byCustomer),
			Answer:  wire.Items[wire.Grant]{},
		},
		{
			Pattern: "GET /grants/{grant_id}",
			ID:      "getGrant",
			Summary: "Get a grant",
			Scope:   readEntitlements,
			Answer:  wire.Grant{},
		},
		{
			Pattern:  "POST /grants",
			ID:       "createGrant",
			Summary:  "Grant without a payment",
			Scope:    writeEntitlements,
			Body:     wire.NewGrant{},
			Answer:   wire.Grant{},
			Once:     true,
			Refusals: refusals{404: "The entitlement or the customer is unknown."},
		},
		{
			Pattern: "DELETE /entitlements/{id}/grants/{grant_id}",
			ID:      "revokeGrant",
			Summary: "Revoke a grant",
			Scope:   writeEntitlements,
			Notes:   "No payment event brings it back. A repeat returns it unchanged.",
			Answer:  wire.Grant{},
		},
		{
			Pattern:  "POST /grants/{grant_id}/restore",
			ID:       "restoreGrant",
			Summary:  "Restore a grant",
			Scope:    writeEntitlements,
			Notes:    "Undoes a revoke. The same key and devices come back, if the purchase still pays for it.",
			Answer:   wire.Grant{},
			Refusals: refusals{409: "Its purchase revoked it."},
		},
		{
			Pattern:  "POST /grants/{grant_id}/retry",
			ID:       "retryGrant",
			Summary:  "Retry a failed grant",
			Scope:    writeEntitlements,
			Answer:   wire.Grant{},
			Refusals: refusals{409: "The grant is not Failed."},
		},
		{
			Pattern: "POST /grants/{grant_id}/license-key",
			ID:      "fulfilGrant",
			Summary: "Supply a license key",
			Scope:   writeEntitlements,
			Notes:   "Delivers a grant of an entitlement with manual fulfilment, and e-mails the key.",
			Body:    wire.SuppliedKey{},
			Answer:  wire.Grant{},
			Once:    true, Refusals: refusals{
				400: "The key is blank, or the grant is not for a license key.",
				409: "The grant is not waiting for a key, or the key is in use.",
			},
		},
	}}
}

func licenseSection() Section {
	return Section{
		Name: "Licenses",
		Intro: "For the software that holds a key. These need no API key, and a page of any origin may call them. " +
			"They see test keys only under the prefix /test or with a test API key. " +
			"With an API key, another business’s license key is unknown.",
		Routes: []Route{
			{
				Pattern: "POST /licenses/activate", ID: "activateLicense", Summary: "Activate a device",
				Body: wire.ActivateRequest{}, Status: 201, Answer: wire.Activation{}, Once: true,
				Refusals: refusals{
					403: "The key is not active, or is for another product.", 404: "The key is unknown.",
					422: "The activation limit is reached, or the input is not valid.",
				},
			},
			{
				Pattern: "POST /licenses/validate",
				ID:      "validateLicense",
				Summary: "Validate a key",
				Notes:   "An outage or a throttle is an error, and never reads as an invalid key.",
				Body:    wire.ValidateRequest{},
				Answer:  wire.Validation{},
			},
			{
				Pattern:  "POST /licenses/deactivate",
				ID:       "deactivateLicense",
				Summary:  "Deactivate a device",
				Body:     wire.DeactivateRequest{},
				Refusals: refusals{403: "The key has no such instance.", 404: "The key is unknown."},
			},
		},
	}
}

func keySection() Section {
	return Section{Name: "License keys", Intro: "A key works while its grant is Delivered. " +
		"An instance is one device that has activated it.", Routes: []Route{
		{
			Pattern: "POST /license_keys", ID: "importKey", Summary: "Import a key", Scope: writeEntitlements,
			Notes: "Gives the customer the product with a key that they already hold. No e-mail is sent.",
			Body:  wire.ImportedKey{}, Status: 201, Answer: wire.LicenseKey{}, Once: true,
			Refusals: refusals{404: "The customer or the product is unknown.", 409: "The key is in use."},
		},
		{
			Pattern: "GET /license_keys",
			ID:      "listKeys",
			Summary: "List keys",
			Scope:   readEntitlements,
			Answer:  wire.Items[wire.LicenseKey]{},
			Query: paged(
				byCustomer,
				byProduct,
				query("status", domain.KeyStatus(""), ""),
				query("source", domain.KeyOrigin(""), ""),
				createdFrom,
				createdTo,
			),
		},
		{
			Pattern: "GET /license_keys/{id}",
			ID:      "getKey",
			Summary: "Get a key",
			Scope:   readEntitlements,
			Answer:  wire.LicenseKey{},
		},
		{
			Pattern: "PATCH /license_keys/{id}", ID: "updateKey", Summary: "Update a key", Scope: writeEntitlements,
			Body: wire.LicenseKeyPatch{}, Answer: wire.LicenseKey{}, Refusals: refusals{
				400: "A subscription’s key takes no expiry.",
				422: "The limit is below the number of devices, or the input is not valid.",
			},
		},
		{
			Pattern: "POST /license_keys/{id}/rotate",
			ID:      "rotateKey",
			Summary: "Rotate a key",
			Scope:   writeEntitlements,
			Notes: "The old key fails at once, and the customer is e-mailed the new one. " +
				"Its id, limit and expiry stay.",
			Body:     wire.KeyRotation{},
			Answer:   wire.LicenseKey{},
			Once:     true,
			Refusals: refusals{409: "The new key is in use, or the pool is empty."},
		},
		{
			Pattern: "GET /license_key_instances",
			ID:      "listInstances",
			Summary: "List instances",
			Scope:   readEntitlements,
			Query:   paged(query("license_key_id", "", ""), query("grant_id", "", "")),
			Answer:  wire.Items[wire.Instance]{},
		},
		{
			Pattern: "GET /license_key_instances/{id}",
			ID:      "getInstance",
			Summary: "Get an instance",
			Scope:   readEntitlements,
			Answer:  wire.Instance{},
		},
		{
			Pattern: "PATCH /license_key_instances/{id}",
			ID:      "updateInstance",
			Summary: "Rename an instance",
			Scope:   writeEntitlements,
			Body:    wire.InstancePatch{},
			Answer:  wire.Instance{},
		},
	}}
}
