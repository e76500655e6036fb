package openapi

import (
	"encoding/json"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/views/wire"
)

// submittedEvent is the body of POST /events, which package dodo reads.
type submittedEvent = struct {
	ID        string                     `json:"id" doc:"A repeat of an id changes nothing."`
	Type      string                     `json:"type" need:"true" doc:"Dodo’s type, such as payment.succeeded, refund.succeeded or subscription.active."`
	Timestamp *domain.Timestamp          `json:"timestamp" doc:"When it happened, which orders a subscription’s events. The default is now."`
	Data      map[string]json.RawMessage `json:"data" doc:"Dodo’s shape for that type, with our product ids. Its customer has an email or our customer_id."`
}

func eventSection() Section {
	return Section{Name: "Events and sources", Intro: "How news of payments gets in: from a provider through a " +
		"source, or from your own backend.", Routes: []Route{
		{
			Pattern: "POST /events",
			ID:      "submitEvent",
			Summary: "Report a payment event",
			Scope:   domain.ScopeEventsWrite,
			Notes:   "Answers once the event is applied and committed.",
			Body:    submittedEvent{},
			Answer:  wire.EventReceipt{},
			Once:    true,
		},
		{
			Pattern: "POST /sources", ID: "createSource", Summary: "Create a source", Scope: domain.ScopeSourcesManage,
			Body: wire.NewSource{}, Answer: wire.Source{}, Once: true,
		},
		{
			Pattern: "GET /sources",
			ID:      "listSources",
			Summary: "List sources",
			Scope:   domain.ScopeSourcesManage,
			Answer:  wire.Items[wire.Source]{},
		},
		{
			Pattern: "DELETE /sources/{id}",
			ID:      "deleteSource",
			Summary: "Delete a source",
			Scope:   domain.ScopeSourcesManage,
			Notes:   "What it has delivered stays.",
		},
		{
			Pattern: "POST /hooks/{source_id}",
			ID:      "receiveHook",
			Summary: "Receive a provider’s webhook",
			Notes:   "The url of a source. The provider calls it, with its own body and signature.",
			Body:    map[string]json.RawMessage{},
			Answer: struct {
				Received bool `json:"received"`
			}{},
			Refusals: refusals{401: "The signature does not match."},
		},
	}}
}
