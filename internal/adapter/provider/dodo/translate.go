package dodo

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// Types that Dodo sends and that change nothing here. POST /events refuses any
// other type, since a typing mistake there would lose a sale without an error.
var (
	ignoredTypes    = []string{"payment.failed", "payment.processing", "payment.cancelled", "refund.failed"}
	ignoredFamilies = []string{"license_key", "entitlement_grant", "payout", "credit", "abandoned_checkout", "dunning"}
)

// Translate implements [provider.Provider]. It asks only for the fields that matter.
func (Provider) Translate(event domain.Event) (provider.Translation, error) {
	var envelope struct {
		Type      string            `json:"type"`
		Timestamp *domain.Timestamp `json:"timestamp"`
		Data      json.RawMessage   `json:"data"`
	}
	if err := provider.ReadEnvelope(event, &envelope, "type", &envelope.Type); err != nil {
		return provider.Translation{}, err
	}

	r := reader{ownIDs: event.Provider == domain.ProviderAPI}
	r.Reader = provider.Reader{Path: "data", Data: envelope.Data, At: provider.TimeOr(envelope.Timestamp, event.SentAt)}
	r.RefusesUnknown = r.ownIDs
	family, action, _ := strings.Cut(envelope.Type, ".")
	_, isSubscriptionAction := phaseByAction[action]
	_, isDisputeAction := disputeStatuses[action]

	var translation provider.Translation
	switch {
	case envelope.Type == "payment.succeeded":
		translation = r.payment()
	case envelope.Type == "refund.succeeded":
		translation = r.refund(event.ExternalID, event.ExternalID != event.ID)
	case family == "subscription" && (isSubscriptionAction || !r.ownIDs):
		translation = r.subscription(action)
	case family == "dispute" && (isDisputeAction || !r.ownIDs):
		translation = r.dispute(action)
	case r.ownIDs && !slices.Contains(ignoredTypes, envelope.Type) && !slices.Contains(ignoredFamilies, family):
		return provider.Translation{}, domain.Invalid("type", "%q is not a known type of event.", envelope.Type)
	default:
		return provider.Ignore(provider.NoEffect)
	}
	return r.Done(translation)
}

// reader translates the data of one event, collecting what is wrong with it.
type reader struct {
	provider.Reader
	// ownIDs is set for POST /events, where a customer id may be ours.
	ownIDs bool
}

type customer struct {
	CustomerID string `json:"customer_id"`
	Email      string `json:"email"`
	Name       string `json:"name"`
	Phone      string `json:"phone_number"`
}

func (r *reader) buyer(c customer) domain.Buyer {
	r.Problems.Line("customer.customer_id", c.CustomerID, domain.MaxExternalID)
	buyer := r.Buyer(domain.CleanLine(c.CustomerID, domain.MaxExternalID), c.Email, c.Name)
	buyer.Phone = domain.CleanLine(c.Phone, 50)
	if !r.ownIDs {
		return buyer
	}
	// The merchant's own backend can correct a bad address, so it gets an error.
	if email := strings.TrimSpace(c.Email); email != "" {
		r.Problems.Email("customer.email", email)
	}
	buyer.CustomerID = c.CustomerID
	return buyer
}

func (r *reader) item(prefix, productID string, quantity *int32) domain.Item {
	item := domain.Item{Refs: []string{r.ID(prefix+"product_id", productID)}, Quantity: 1}
	r.Problems.Range(prefix+"quantity", quantity, 1, domain.MaxQuantity)
	if quantity != nil {
		item.Quantity = int(*quantity)
	}
	return item
}
