package openapi

import (
	"github.com/grantline/grantline/views/wire"
)

func webhookSection() Section {
	return Section{Name: "Webhook endpoints", Intro: "Your URLs that are told of changes.", Routes: []Route{
		{
			Pattern: "POST /webhooks",
			ID:      "createWebhook",
			Summary: "Create an endpoint",
			Scope:   manageWebhooks,
			Notes:   "The idempotency key may also be given in the body, as idempotency_key.",
			Body:    wire.WebhookFields{},
			Answer:  wire.Webhook{},
			Once:    true,
		},
		{
			Pattern: "GET /webhooks",
			ID:      "listWebhooks",
			Summary: "List endpoints",
			Scope:   manageWebhooks,
			Answer:  wire.WebhookList{},
			Query: []Parameter{
				query("limit", int32(0), "The default is 50."),
				query("iterator", "", "From the page before."),
			},
		},
		{
			Pattern: "GET /webhooks/{id}",
			ID:      "getWebhook",
			Summary: "Get an endpoint",
			Scope:   manageWebhooks,
			Answer:  wire.Webhook{},
		},
		{
			Pattern: "PATCH /webhooks/{id}", ID: "updateWebhook", Summary: "Update an endpoint", Scope: manageWebhooks,
			Body: wire.WebhookFields{}, Answer: wire.Webhook{},
		},
		{Pattern: "DELETE /webhooks/{id}", ID: "deleteWebhook", Summary: "Delete an endpoint", Scope: manageWebhooks},
		{
			Pattern: "GET /webhooks/{id}/secret",
			ID:      "getWebhookSecret",
			Summary: "Get the secret",
			Scope:   manageWebhooks,
			Answer:  wire.WebhookSecret{},
		},
		{
			Pattern: "POST /webhooks/{id}/secret/rotate",
			ID:      "rotateWebhookSecret",
			Summary: "Rotate the secret",
			Scope:   manageWebhooks,
			Notes:   "The old secret also signs for 24 hours.",
			Answer:  wire.WebhookSecret{},
			Once:    true,
		},
		{
			Pattern: "GET /webhooks/{id}/headers",
			ID:      "getWebhookHeaders",
			Summary: "Get the headers",
			Scope:   manageWebhooks,
			Answer:  wire.WebhookHeaders{},
		},
		{
			Pattern: "PATCH /webhooks/{id}/headers",
			ID:      "updateWebhookHeaders",
			Summary: "Set headers",
			Scope:   manageWebhooks,
			Body:    wire.HeadersPatch{},
		},
	}}
}
