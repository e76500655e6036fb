package api_test

import (
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/contract"
)

// vendorSchemas reads the OpenAPI excerpt in one of Dodo's published pages.
func vendorSchemas(t *testing.T, page string) func(pointer, body string) {
	_, excerpt, _ := strings.Cut(contract.Reference(t, page), "openapi: 3.1.0")
	excerpt, _, _ = strings.Cut(excerpt, "````")
	var document any
	if err := yaml.Unmarshal([]byte(excerpt), &document); err != nil {
		t.Fatal(err)
	}
	// Dodo's license-key settings match any object, so no other settings could
	// match exactly one shape. The test names the shape instead.
	config, _ := document.(object)["components"].(object)["schemas"].(object)["IntegrationConfigResponse"].(object)
	if config != nil {
		config["anyOf"] = config["oneOf"]
		delete(config, "oneOf")
	}
	compiler, err := contract.NewCompiler("file:///vendor.json", document)
	if err != nil {
		t.Fatal(err)
	}
	return func(pointer, body string) {
		t.Helper()
		if err := contract.Validate(compiler, "file:///vendor.json#/components/schemas/"+pointer,
			[]byte(body)); err != nil {
			t.Error(err)
		}
	}
}

func TestAnswersFitDodosPublishedSchemas(t *testing.T) {
	t.Parallel()
	wantGrants, wantEntitlement := vendorSchemas(t, "list-grants.txt"), vendorSchemas(t, "update-entitlement.txt")
	e := apptest.Start(t, apptest.PrivateWebhooks)
	owned := stock(e)

	for name, shape := range map[string]string{"files": "6", "keys": "7"} {
		answer := e.Call("PATCH", "/entitlements/"+owned[name], object{"metadata": object{"tier": "pro"}}).Want(200)
		wantEntitlement("EntitlementResponse", string(answer.Body))
		wantEntitlement("IntegrationConfigResponse/anyOf/"+shape, answer.Get("integration_config").Raw)
	}
	wantAll := func() {
		// The pages are older than the feature_flag type, which is the fourth of these.
		for _, held := range e.Grants()[:3] {
			count := "1"
			if held.EntitlementID == owned["keys"] {
				count = "2" // it was bought twice
			}
			wantGrants("ListEntitlementGrantsResponse", string(e.Call("GET",
				"/entitlements/"+held.EntitlementID+"/grants", nil).WantValues("items.#", count).Body))
		}
	}
	wantAll()
	wantGrants("EntitlementGrantResponse",
		string(e.Call("POST", "/grants/"+owned["waiting"]+"/license-key", object{"key": "SAMPLE-KEY"}).Want(200).Body))
	e.Event("refund.succeeded", object{"payment_id": "pay_1"})
	wantAll()
}
