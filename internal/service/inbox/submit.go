package inbox

import (
	"cmp"
	"context"

	"github.com/grantline/grantline/internal/adapter/provider/dodo"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/service/lifecycle"
	"github.com/grantline/grantline/store"
)

// Submit applies an event from the merchant's own backend, and returns once it
// is committed. Its sender can correct a mistake, so an event that would have to
// wait is refused instead, and nothing of it is stored. Only the cart of a subscription's
// payment can wait, since the subscription's own event may follow.
func (s *Service) Submit(ctx context.Context, caller domain.Caller, body []byte) (domain.Event, error) {
	var envelope struct {
		ID   string `json:"id"`
		Type string `json:"type"`
	}
	problems := domain.DecodeJSON(body, &envelope)
	problems.Line("id", envelope.ID, domain.MaxExternalID)
	if len(problems) > 0 {
		return domain.Event{}, problems.Err()
	}
	id := domain.NewID(domain.PrefixEvent)
	now := s.Now()
	event := domain.Event{
		ID: id, BusinessID: caller.BusinessID, Provider: domain.ProviderAPI, ExternalID: cmp.Or(envelope.ID, id),
		Type: envelope.Type, Payload: body, SentAt: now, Outcome: domain.OutcomeApplied, ReceivedAt: now,
	}
	translation, err := dodo.Provider{}.Translate(event)
	if err != nil {
		return domain.Event{}, err
	}
	if translation.Ignored != "" {
		event.Outcome = domain.OutcomeIgnored
		event.Cause = translation.Ignored
	}

	var stored domain.Event
	err = s.DB.InTx(ctx, func(tx *store.Tx) error {
		stored = event
		stored.ID, err = storeEvent(ctx, tx, event)
		if err != nil {
			return err
		}
		if stored.ID != event.ID {
			stored.Outcome = domain.OutcomeDuplicate
			return nil
		}
		if len(translation.Reports) == 0 {
			return s.Lifecycle.ScrubIfErased(ctx, tx, event)
		}
		result, err := s.Lifecycle.Record(ctx, tx, event, caller.Actor, translation.Reports)
		if err != nil {
			return err
		}
		if result.Erased {
			stored.Outcome = domain.OutcomeIgnored
			return recordEventOutcome(ctx, tx, event, result, "")
		}
		if translation.Reports[0].MixedCart && len(result.Lacks) > 0 {
			return recordEventOutcome(ctx, tx, event, result, "")
		}
		if err := refuseIfWaiting(translation.Reports[0], result); err != nil {
			return err
		}
		if result.Changed {
			return nil
		}
		stored.Outcome = domain.OutcomeDuplicate
		return setOutcome(ctx, tx, event, stored.Outcome, "", nil)
	})
	return stored, err
}

// refuseIfWaiting returns an error that names the fields which keep an event from
// being applied. An event about a subscription that has not started yet is
// accepted, as it is from any provider.
func refuseIfWaiting(report domain.Report, result lifecycle.Result) error {
	productField := "data.product_cart"
	quantityField := "data.product_cart"
	if report.Kind == domain.KindSubscription {
		productField = "data.product_id"
		quantityField = "data.quantity"
	}
	var problems domain.Problems
	for _, reason := range result.Lacks {
		switch reason.Kind {
		case domain.WaitForProduct:
			problems.Add(productField, "There is no product with the product_id %q.", reason.Refs[0])
		case domain.WaitForApproval, domain.WaitForSmallerOrder:
			problems.Add(quantityField, "%s", reason.Message)
		}
	}

	purchase := result.Purchases[0]
	delivers := report.Starts || (report.Kind == domain.KindPayment && len(report.Items) > 0 && !report.MixedCart)
	switch {
	case purchase.CustomerID != "":
	case report.Buyer.CustomerID != "" && len(report.Items) > 0 && !report.MixedCart:
		problems.Add("data.customer.customer_id", "There is no customer with this id. Give an email to create one.")
	case delivers:
		problems.Add("data.customer", "Give an email or a customer_id.")
	}
	if report.Starts && purchase.Facts.Plan == nil {
		problems.Add(productField, "This is required.")
	}
	return problems.Err()
}
