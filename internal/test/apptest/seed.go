package apptest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/catalog"
	"github.com/grantline/grantline/internal/service/inbox"
	"github.com/grantline/grantline/store"
)

// Buyer is the address of the customer that events name unless a test says otherwise.
const Buyer = "buyer@example.com"

// DodoSecret signs the deliveries of [Env.DodoSource].
const DodoSecret = "whsec_c2FtcGxlLXNlY3JldC1mb3ItdGVzdHM="

// FilesByLink is the settings of a digital-files entitlement that can be delivered without an upload.
const FilesByLink = `{"external_url": "https://example.com/files"}`

// Entitlement creates one from its integration_config in JSON, and returns its id.
func (e *Env) Entitlement(kind domain.IntegrationType, name, config string) string {
	e.T.Helper()
	fields := catalog.EntitlementPatch{Name: domain.Set(name)}
	e.Must(json.Unmarshal([]byte(config), &fields.Config))
	entitlement, err := e.Catalog.CreateEntitlement(e.T.Context(), e.Caller, kind, fields)
	e.Must(err)
	return entitlement.ID
}

// File uploads a file to an entitlement.
func (e *Env) File(entitlementID, name, content string) domain.File {
	e.T.Helper()
	file, err := e.Catalog.AddFile(e.T.Context(), e.Caller, entitlementID, func() (catalog.Upload, error) {
		return catalog.Upload{Content: strings.NewReader(content),
			Name: func() (string, error) { return name, nil }}, nil
	})
	e.Must(err)
	return file
}

// Product creates one that attaches the entitlements, and returns its id.
func (e *Env) Product(name string, entitlementIDs ...string) string {
	e.T.Helper()
	product, err := e.Catalog.CreateProduct(e.T.Context(), e.Caller, catalog.ProductPatch{
		Name: domain.Set(name), EntitlementIDs: &entitlementIDs,
	})
	e.Must(err)
	return product.ID
}

// EditProduct changes a product.
func (e *Env) EditProduct(id string, patch catalog.ProductPatch) {
	e.T.Helper()
	_, err := e.Catalog.UpdateProduct(e.T.Context(), e.Caller, id, patch)
	e.Must(err)
}

// Link ties a product to a provider's ids, in place of its present links.
func (e *Env) Link(productID string, provider domain.Provider, ids ...string) {
	e.T.Helper()
	links := make([]catalog.Link, len(ids))
	for i, id := range ids {
		links[i] = catalog.Link{Provider: provider, ID: id}
	}
	e.EditProduct(productID, catalog.ProductPatch{Links: &links})
}

// Event applies an event as POST /events does, at the service's present time.
func (e *Env) Event(kind string, data JSON) {
	e.T.Helper()
	_, err := e.Inbox.Submit(e.T.Context(), e.Caller, e.Encode(JSON{"type": kind, "data": data}))
	e.Must(err)
}

// Payment is the data of a one-time payment of 1000 by [Buyer].
func Payment(id, productID string, quantity int) JSON {
	return JSON{
		"payment_id": id, "total_amount": 1000, "currency": "USD", "customer": JSON{"email": Buyer,
			"name": "Sample Buyer"},
		"product_cart": []JSON{{"product_id": productID, "quantity": quantity}},
	}
}

// Subscription is the data of a subscription of [Buyer].
func Subscription(id, productID, status string, quantity int) JSON {
	return JSON{
		"subscription_id": id, "product_id": productID, "status": status, "quantity": quantity,
		"customer": JSON{"email": Buyer, "name": "Sample Buyer"},
	}
}

// Buy has a customer pay for one unit of a product, and returns the grants.
func (e *Env) Buy(email, paymentID, productID string) []domain.GrantDetails {
	e.T.Helper()
	payment := Payment(paymentID, productID, 1)
	payment["customer"] = JSON{"email": email}
	e.Event("payment.succeeded", payment)
	return slices.DeleteFunc(e.Grants(), func(h domain.GrantDetails) bool { return h.Purchase.ExternalID != paymentID })
}

// Grants returns all the grants of the business, oldest first.
func (e *Env) Grants() []domain.GrantDetails {
	e.T.Helper()
	held, err := e.Holdings.List(e.T.Context(), e.Business.ID, store.GrantFilter{}, store.Page{})
	e.Must(err)
	slices.Reverse(held)
	return held
}

// WantGrants fails the test unless the grants, oldest first, read as given:
// "Pro key Delivered" or "Pro key Revoked refund".
func (e *Env) WantGrants(want ...string) {
	e.T.Helper()
	var got []string
	for _, h := range e.Grants() {
		got = append(got, strings.TrimSpace(fmt.Sprintf("%s %s %s", h.Entitlement.Name, h.Status, h.Reason)))
	}
	if !slices.Equal(got, want) {
		e.T.Fatalf("the grants are %q, want %q", got, want)
	}
}

// DodoSource opens a Dodo source with [DodoSecret], and returns its URL.
func (e *Env) DodoSource() string {
	e.T.Helper()
	source, err := e.Inbox.CreateSource(e.T.Context(), e.Caller, inbox.SourceInput{
		Provider: domain.ProviderDodo, Secret: DodoSecret,
	})
	e.Must(err)
	return e.Links.Hook(source.ID)
}

// SendDodo delivers a webhook signed with [DodoSecret].
func (s *Server) SendDodo(url, eventID string, body any) Response {
	s.T.Helper()
	signer, err := standardwebhooks.NewWebhook(DodoSecret)
	s.Must(err)
	payload, now := s.Encode(body), time.Now()
	signature, err := signer.Sign(eventID, now, payload)
	s.Must(err)
	return s.CallWith("", "POST", url, payload,
		"webhook-id", eventID, "webhook-timestamp", fmt.Sprint(now.Unix()), "webhook-signature", signature)
}

// DodoEvent is the body of a Dodo webhook.
func DodoEvent(kind string, at time.Time, data JSON) JSON {
	return JSON{"business_id": "bus_sample", "type": kind, "timestamp": at, "data": data}
}
