package words

import (
	"strings"

	"github.com/grantline/grantline/internal/domain"
)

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
	domain.StepKeyUpdated:        "Key’s limit or expiry changed",
	domain.StepDeviceAdded:       "Device activated",
	domain.StepDeviceRemoved:     "Device deactivated",
	domain.StepMailSent:          "Delivery e-mail sent",
}

// Step says what happened in an entry of history.
func Step(entry domain.History) string {
	if label, ok := steps[entry.Step]; ok {
		return label
	}
	return string(entry.Step)
}

// Cause says why an entry of history happened, and who or what brought it about.
func Cause(entry domain.History) string {
	var parts []string
	if entry.Reason != "" && entry.Reason != domain.ReasonManual {
		parts = append(parts, Reason(entry.Reason))
	}
	for _, part := range []string{entry.Detail, entry.Snapshot.ErrorMessage, actor(entry)} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, " · ")
}

func actor(entry domain.History) string {
	switch entry.ActorKind {
	case domain.ActorProvider, domain.ActorPlatform:
		return "from " + entry.ActorName
	case domain.ActorAPI:
		return "by the API key “" + entry.ActorName + "”"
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
