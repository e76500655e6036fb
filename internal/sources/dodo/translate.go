package dodo

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sources"
)

// Types that Dodo sends and that change nothing here. POST /events refuses any
// other type, since a typing mistake there would lose a sale in silence.
var (
	idleTypes    = []string{"payment.failed", "payment.processing", "payment.cancelled", "refund.failed"}
	idleFamilies = []string{"license_key", "entitlement_grant", "payout", "credit", "abandoned_checkout", "dunning"}
)

// Translate implements [sources.Provider]. It asks only for the fields that matter.
func (Provider) Translate(event domain.Event) (sources.Translation, error) {
	var envelope struct {
		Type      string            `json:"type"`
		Timestamp *domain.Timestamp `json:"timestamp"`
		Data      json.RawMessage   `json:"data"`
	}
	problems := domain.DecodeJSON(event.Payload, &envelope)
	if len(problems) == 0 {
		problems.Required("type", envelope.Type, domain.MaxName)
	}
	if len(problems) > 0 {
		return sources.Translation{}, problems.Err()
	}

	r := reader{data: envelope.Data, at: event.SentAt, ownIDs: event.Provider == domain.ProviderAPI}
	if envelope.Timestamp != nil {
		r.at = *envelope.Timestamp.Time()
	}
	family, action, _ := strings.Cut(envelope.Type, ".")
	_, isSubscriptionAction := phaseByAction[action]
	_, isDisputeAction := disputeStatuses[action]

	var translation sources.Translation
	switch {
	case envelope.Type == "payment.succeeded":
		translation = r.payment()
	case envelope.Type == "refund.succeeded":
		translation = r.refund(event.ExternalID, event.ExternalID != event.ID)
	case family == "subscription" && (isSubscriptionAction || !r.ownIDs):
		translation = r.subscription(action)
	case family == "dispute" && isDisputeAction:
		translation = r.dispute(action)
	case r.ownIDs && !slices.Contains(idleTypes, envelope.Type) && !slices.Contains(idleFamilies, family):
		return sources.Translation{}, domain.Invalid("type", "%q is not a known type of event.", envelope.Type)
	default:
		return sources.Ignore(sources.NoBearing)
	}
	problems.Nest("data", r.problems)
	return translation, problems.Err()
}

// reader translates the data of one event, collecting what is wrong with it.
type reader struct {
	data json.RawMessage
	at   time.Time
	// ownIDs is set for POST /events, where a customer id may be ours.
	ownIDs   bool
	problems domain.Problems
}

func (r *reader) decode(target any) bool {
	if len(r.data) == 0 || string(r.data) == "null" {
		r.problems.Add("", "This is required.")
		return false
	}
	r.problems = domain.DecodeJSON(r.data, target)
	return len(r.problems) == 0
}

func (r *reader) id(field, value string) string {
	r.problems.Required(field, value, domain.MaxExternalID)
	return value
}

type customer struct {
	CustomerID string `json:"customer_id"`
	Email      string `json:"email"`
	Name       string `json:"name"`
	Phone      string `json:"phone_number"`
}

func (r *reader) buyer(c customer) domain.Buyer {
	buyer := domain.Buyer{
		ExternalID: c.CustomerID, Email: strings.TrimSpace(c.Email),
		Name: domain.TidyLine(c.Name, domain.MaxName), Phone: domain.TidyLine(c.Phone, 50),
	}
	r.problems.Line("customer.customer_id", c.CustomerID, domain.MaxExternalID)
	if buyer.Email != "" {
		r.problems.Email("customer.email", buyer.Email)
	}
	if r.ownIDs {
		buyer.CustomerID = c.CustomerID
	}
	return buyer
}

func (r *reader) item(prefix, productID string, quantity *int32) domain.Item {
	item := domain.Item{Refs: []string{r.id(prefix+"product_id", productID)}, Quantity: 1}
	r.problems.Range(prefix+"quantity", quantity, 1, domain.MaxQuantity)
	if quantity != nil {
		item.Quantity = int(*quantity)
	}
	return item
}

func one(report domain.Report) sources.Translation {
	return sources.Translation{Reports: []domain.Report{report}}
}
