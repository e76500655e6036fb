package words

import "github.com/grantline/grantline/internal/domain"

// reasons holds each reason as a short label for the merchant, and as
// sentences for the customer.
var reasons = map[domain.Reason]struct{ label, forCustomer string }{
	domain.ReasonRefund: {"Refunded", "This purchase was refunded."},
	domain.ReasonDispute: {
		"Payment disputed",
		"The payment was disputed with the bank. Access returns if the payment stands.",
	},
	domain.ReasonOnHold: {
		"Subscription on hold",
		"The last payment did not go through. Update your payment method and this comes back by itself.",
	},
	domain.ReasonPaused: {
		"Subscription paused",
		"Your subscription is paused. This comes back when you resume it.",
	},
	domain.ReasonCancelled:          {"Subscription cancelled", "Your subscription was cancelled."},
	domain.ReasonSubscriptionEnded:  {"Subscription expired", "Your subscription has come to its end."},
	domain.ReasonPlanChanged:        {"Plan changed", "This is not part of your present plan."},
	domain.ReasonAccessSuspended:    {"Access suspended", "The seller has suspended this for now."},
	domain.ReasonAccessExpired:      {"Access expired", "The time or the uses that came with this have run out."},
	domain.ReasonEntitlementRemoved: {"Removed from the product", "This is no longer part of the product."},
	domain.ReasonManual:             {"Revoked by your team", "The seller has withdrawn this."},
	domain.ReasonKeyDisabled:        {"Key disabled", "The seller has disabled this key."},
	domain.ReasonPlatformExternal:   {"Removed on the platform", "This was removed on the platform itself."},
}

// Reason labels a reason for the merchant.
func Reason(reason domain.Reason) string {
	if wording, ok := reasons[reason]; ok {
		return wording.label
	}
	return string(reason)
}

// Lapse says what will end a grant that is still live.
func Lapse(reason domain.Reason) string {
	switch reason {
	case domain.ReasonOnHold:
		return "Unless the failed renewal is paid"
	case domain.ReasonCancelled, domain.ReasonSubscriptionEnded:
		return "With the subscription"
	default:
		return "When its access runs out"
	}
}

// ReasonForCustomer tells a customer why something has ended.
func ReasonForCustomer(reason domain.Reason) string {
	if wording, ok := reasons[reason]; ok {
		return wording.forCustomer
	}
	return "This is no longer available."
}

// GrantNote says why a grant is not Delivered, or "".
func GrantNote(grant domain.Grant) string {
	switch {
	case grant.Status == domain.GrantRevoked:
		return Reason(grant.Reason)
	case grant.Status == domain.GrantFailed:
		return grant.ErrorMessage
	case grant.Status == domain.GrantDelivered:
		return ""
	case grant.AwaitsKey():
		return "Waiting for your key"
	case grant.AwaitsFiles():
		return "Waiting for your files"
	case grant.Awaiting == domain.PartyMerchant:
		return "Waiting for you"
	default:
		return "Waiting for the " + string(grant.Awaiting)
	}
}
