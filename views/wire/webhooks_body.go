package wire

import (
	"encoding/json"

	"github.com/grantline/grantline/internal/domain"
)

// EncodeWebhook writes the JSON body of an outgoing webhook. link signs the URL of a file.
func EncodeWebhook(event domain.WebhookEvent, link func(domain.File) (string, error)) ([]byte, error) {
	message, businessID := event.Message, event.Business.ID
	stamp := Stamp{Sequence: message.HistoryID, Test: message.IsTest()}
	if event.Type.AboutAccess() {
		return json.Marshal(AccessEvent{
			ID: message.ID, Type: event.Type.Name, CreatedAt: Millis(message.CreatedAt), MerchantID: businessID,
			BusinessID: businessID, Timestamp: message.CreatedAt, Stamp: stamp,
			Data: AccessOf(event.Access, event.ShopifyCustomerID, event.ShopifyOrderID),
		})
	}

	converter := Shaper{Business: event.Business, Link: link}
	envelope := Event[any]{BusinessID: businessID, Type: event.Type.Name, Timestamp: message.CreatedAt, Stamp: stamp}
	if event.Type.Step == domain.StepKeyCreated {
		envelope.Data = LicenseKeyPayload{PayloadType: "LicenseKey", LicenseKey: converter.LicenseKey(event.Grant)}
		return json.Marshal(envelope)
	}
	grant, err := converter.Grant(event.Grant)
	if err != nil {
		return nil, err
	}
	envelope.Data = GrantPayload{PayloadType: "EntitlementGrant", Grant: grant}
	return json.Marshal(envelope)
}
