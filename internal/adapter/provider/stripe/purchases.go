package stripe

import (
	"cmp"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

type price struct {
	ID      string `json:"id"`
	Product ref    `json:"product"`
}

// line is an item of a checkout or of a subscription.
type line struct {
	ID          string `json:"id"`
	Description string `json:"description"`
	Price       price  `json:"price"`
	Plan        price  `json:"plan"`
	Quantity    *int32 `json:"quantity"`
}

// items gives the lines no keys, because refunds do not refer to lines. A change of
// price within one product then does not count as a change of plan.
func (r *reader) items(field string, lines []line) []domain.Item {
	if !r.Lines(field, len(lines)) {
		return nil
	}
	var items []domain.Item
	for i, l := range lines {
		if l.Quantity == nil || *l.Quantity != 0 {
			p := cmp.Or(l.Price, l.Plan)
			item := r.Item(fmt.Sprintf("%s[%d]", field, i), l.Description, l.Quantity, p.ID, p.Product.ID)
			items = append(items, item)
		}
	}
	return items
}

type session struct {
	ID            string     `json:"id"`
	Mode          string     `json:"mode"`
	PaymentStatus string     `json:"payment_status"`
	PaymentIntent ref        `json:"payment_intent"`
	PaymentLink   ref        `json:"payment_link"`
	Subscription  ref        `json:"subscription"`
	Customer      ref        `json:"customer"`
	Details       customer   `json:"customer_details"`
	Prefill       string     `json:"customer_email"`
	Total         int64      `json:"amount_total"`
	Currency      string     `json:"currency"`
	Lines         list[line] `json:"line_items"`
	Metadata      struct {
		PriceID   string           `json:"price_id"`
		ProductID string           `json:"product_id"`
		Quantity  provider.Literal `json:"quantity"`
	} `json:"metadata"`
}

// session translates a checkout. Its webhook has no line items, so without r.api the
// translation is incomplete, and [Provider.Complete] later runs it again to fetch them.
func (r *reader) session(paidLater bool) provider.Translation {
	var s session
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	r.ID("id", s.ID)
	buyer := r.Buyer(s.Customer.ID, cmp.Or(s.Details.Email, s.Prefill), s.Details.Name)
	switch {
	case r.ID("mode", s.Mode) == "subscription":
		return provider.Reporting(domain.Report{
			Kind: domain.KindSubscription, ExternalID: r.ID("subscription", s.Subscription.ID), Buyer: buyer,
		})
	case s.Mode != "payment":
		return provider.Translation{Ignored: "This checkout only saved a payment method."}
	case !paidLater && r.ID("payment_status", s.PaymentStatus) != "paid" && s.PaymentStatus != "no_payment_required":
		return provider.Translation{Ignored: "The checkout is not paid yet. Stripe sends another event when it is."}
	}
	// Refunds and disputes name the payment intent, which only a free checkout lacks.
	report := domain.Report{
		Kind: domain.KindPayment, ExternalID: r.ID("payment_intent", cmp.Or(s.PaymentIntent.ID, s.ID)), Buyer: buyer,
		Facts: domain.Facts{Sale: r.Sale(s.Total, s.Currency)},
	}
	hints := []string{s.Metadata.PriceID, s.Metadata.ProductID, s.PaymentLink.ID}

	switch {
	case len(s.Lines.Data) > 0 && !s.Lines.HasMore:
	case r.api != nil:
		s.Lines.Data = r.api.lines("/v1/checkout/sessions/"+url.PathEscape(s.ID)+"/line_items", url.Values{})
	case cmp.Or(hints...) == "":
		return provider.Translation{
			Incomplete: true,
			Missing: "Stripe’s event does not say what was bought. " +
				"Add an API key to the source, and this sale is delivered.",
		}
	default:
		quantity, err := strconv.ParseInt(string(s.Metadata.Quantity), 10, 32)
		if err != nil {
			quantity = 1
		}
		report.Items = []domain.Item{r.Item("metadata", "", new(int32(quantity)), hints...)}
		return provider.Translation{Incomplete: true, Guesses: []domain.Report{report}}
	}
	report.Items = r.items("line_items", s.Lines.Data)
	if len(report.Items) == 1 && len(r.Problems) == 0 {
		// What was linked before there was an API key still counts, after the price and product.
		only := &report.Items[0]
		only.Fallbacks = r.Item("metadata", "", nil, append(hints, only.Refs[0])...).Refs
	}
	return provider.Reporting(report)
}

type subscription struct {
	ID       string     `json:"id"`
	Status   string     `json:"status"`
	Created  int64      `json:"created"`
	Customer ref        `json:"customer"`
	Items    list[line] `json:"items"`
}

var phases = map[string]domain.Phase{
	"incomplete": domain.PhaseNotStarted, "incomplete_expired": domain.PhaseExpired,
	"trialing": domain.PhaseActive, "active": domain.PhaseActive,
	"past_due": domain.PhaseOnHold, "unpaid": domain.PhaseOnHold, "paused": domain.PhasePaused,
	"canceled": domain.PhaseCancelled,
}

// subscription reads only the status. A scheduled cancellation, a pending
// update and paused collection all leave it active, and so change nothing.
func (r *reader) subscription(action, previousStatus string) provider.Translation {
	var s subscription
	if !r.Decode(&s) {
		return provider.Translation{}
	}
	phase := r.Phase(s.Status, phases)
	if action == "deleted" && phase != domain.PhaseExpired {
		phase = domain.PhaseCancelled
	}
	report := domain.Report{
		Kind:       domain.KindSubscription,
		ExternalID: r.ID("id", s.ID),
		Facts:      r.Subscription(phase),
		Buyer:      r.Buyer(s.Customer.ID, s.Customer.Email, s.Customer.Name),
		Starts:     phase == domain.PhaseActive && (action == "created" || action == "resumed" || previousStatus != ""),
	}
	// Times are whole seconds. Incomplete is only ever the first status, and the
	// items of an update are newer than those of a creation in the same second.
	if began := unixOr(s.Created, r.At); phase == domain.PhaseNotStarted && began.Before(r.At) {
		report.Facts.States[0].At = began
	}
	if action != "created" {
		report.Facts.Plan.At = r.At.Add(time.Microsecond)
	}

	ended := phase == domain.PhaseCancelled || phase == domain.PhaseExpired
	switch {
	case ended && (s.Items.HasMore || len(s.Items.Data) == 0):
		report.Facts.Plan = nil
		return provider.Reporting(report)
	case s.Items.HasMore && r.api == nil:
		// A partial list would look like a plan change that removed the other items.
		report.Facts.Plan = nil
		return provider.Translation{
			Reports: []domain.Report{report}, Incomplete: true,
			Missing: "Stripe’s event lists only some of the subscription’s items. Add an API key to the source.",
		}
	case s.Items.HasMore:
		s.Items.Data = r.api.lines("/v1/subscription_items", url.Values{"subscription": {s.ID}})
	}
	report.Items = r.items("items.data", s.Items.Data)
	return provider.Reporting(report)
}
