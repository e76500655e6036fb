package words

import "github.com/grantline/grantline/internal/domain"

var steps = map[domain.Step]string{
	domain.StepReported:          "Event received",
	domain.StepAccessCreated:     "Access opened",
	domain.StepAccessSuspended:   "Access suspended",
	domain.StepAccessReactivated: "Access reactivated",
	domain.StepAccessExpired:     "Access expired",
	domain.StepAccessRevoked:     "Access ended",
	domain.StepAccessUpdated:     "Access edited",
	domain.StepAccessUsed:        "Uses spent",
	domain.StepGrantCreated:      "Grant created",
	domain.StepGrantPending:      "Delivery started again",
	domain.StepGrantDelivered:    "Delivered",
	domain.StepGrantFailed:       "Delivery failed",
	domain.StepGrantRevoked:      "Revoked",
	domain.StepGrantWithheld:     "Stays revoked",
	domain.StepGrantCarried:      "Carried over without a gap",
	domain.StepKeyCreated:        "Key issued",
	domain.StepKeySwapped:        "Key exchanged with another order’s, so that the customer keeps their first",
	domain.StepKeyUpdated:        "Key’s limit or expiry changed",
	domain.StepKeyRotated:        "Key replaced",
	domain.StepDeviceAdded:       "Device activated",
	domain.StepDeviceRemoved:     "Device deactivated",
	domain.StepMailAsked:         "E-mail asked for again",
	domain.StepAccountLinked:     "Account linked",
	domain.StepAccountChanged:    "Account changed",
	domain.StepAccountUnlinked:   "Account unlinked",
	domain.StepAddressChanged:    "Address changed",
	domain.StepLinksReset:        "Links reset",
	domain.StepCustomerMerged:    "Another customer merged in",
	domain.StepCustomerErased:    "Customer erased",
	domain.StepMailSent:          "Delivery e-mail sent",
	domain.StepMailNotSent:       "Delivery e-mail not sent",
}

// Step says what happened in an entry of history.
func Step(entry domain.History) string {
	if label, ok := steps[entry.Step]; ok {
		return label
	}
	return string(entry.Step)
}

// Why gives the reason and the particulars of an entry of history.
func Why(entry domain.History) string {
	if entry.Step == domain.StepMailNotSent && entry.Snapshot.ErrorMessage != "" {
		return Join(entry.Detail, MailError(entry.Snapshot.ErrorMessage))
	}
	var reason, term string
	if entry.Reason != domain.ReasonManual && Reason(entry.Reason) != Step(entry) {
		reason = Reason(entry.Reason)
	}
	setsTerm := entry.Step == domain.StepAccessCreated || entry.Step == domain.StepAccessUpdated ||
		entry.Step == domain.StepAccessReactivated
	if setsTerm && entry.Snapshot.ExpiresAt != nil {
		term = "until " + DateTime(*entry.Snapshot.ExpiresAt)
	}
	return Join(reason, entry.Detail, term, entry.Snapshot.ErrorMessage)
}

// Cause says why an entry of history happened, and who or what caused it.
func Cause(entry domain.History) string { return Join(Why(entry), actor(entry)) }

func actor(entry domain.History) string {
	switch entry.ActorKind {
	case domain.ActorProvider, domain.ActorPlatform:
		return "from " + entry.ActorName
	case domain.ActorAPI:
		return "by the API key " + Quote(entry.ActorName)
	case domain.ActorMerchant:
		return "by " + entry.ActorName
	case domain.ActorCustomer:
		return "by the customer"
	case domain.ActorClock:
		return "when its time came"
	default:
		return ""
	}
}

// PurchaseKind names what paid for something.
func PurchaseKind(purchase domain.Purchase) string {
	switch {
	case purchase.Kind == domain.KindPayment:
		return "Payment"
	case purchase.Kind == domain.KindSubscription:
		return "Subscription"
	case purchase.Origin == domain.OriginImport:
		return "Imported"
	default:
		return "Given directly"
	}
}
