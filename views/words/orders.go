package words

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/currency"

	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/domain"
)

// Money is an amount in minor units, or "" if it or its currency is unknown.
func Money(amount int64, code string) string {
	unit, err := currency.ParseISO(code)
	if err != nil || amount <= 0 {
		return ""
	}
	digits, _ := currency.Standard.Rounding(unit)
	if digits == 0 {
		return Number(amount) + " " + unit.String()
	}
	whole := int64(math.Pow10(digits))
	return fmt.Sprintf("%s.%0*d %s", Number(amount/whole), digits, amount%whole, unit)
}

// Paid is what a purchase cost, or "".
func Paid(purchase domain.Purchase) string {
	if sale := purchase.Facts.Sale; sale != nil {
		return Money(sale.Total, sale.Currency)
	}
	return ""
}

// OrderName names what a purchase is for.
func OrderName(o domain.Order) string {
	var names []string
	for _, line := range o.Facts.Lines() {
		if name := o.Products[line.ProductID]; name != "" && line.Quantity > 1 {
			names = append(names, Number(line.Quantity)+" × "+name)
		} else if name != "" {
			names = append(names, name)
		}
	}
	switch {
	case len(names) > 0:
		return List(slices.Compact(names))
	case len(o.Holdings) > 0:
		return ProductNames(o.Holdings)
	case len(o.Facts.Subscriptions)+len(o.Facts.Invoices) > 0:
		return "Subscription payment"
	default:
		return PurchaseKind(o.Purchase)
	}
}

// OrderState returns a short label for the payment status, and whether the purchase still gives access.
func OrderState(o domain.Order, now time.Time) (state string, pays bool) {
	facts := o.Facts
	facts.Erased = false
	standing := facts.Standing(now, 0)
	switch {
	case standing.Status == domain.AccessPending:
		return "Not started", false
	case standing.Status != domain.AccessActive:
		return Reason(standing.Reason), false
	case o.Kind == domain.KindSubscription:
		return "Active", true
	case o.Kind == domain.KindDirect:
		return "No payment", true
	case facts.Refunded() > 0 || len(facts.Refunds) > 0:
		return "Partly refunded", true
	default:
		return "Paid", true
	}
}

// Remaining is the time until a moment, as in "12 days left".
func Remaining(until, now time.Time) string {
	left := until.Sub(now)
	switch {
	case left < time.Minute:
		return "less than a minute left"
	case left >= 47*time.Hour:
		// Rounded, so that 30 days do not read as 29 a moment after the purchase.
		return Span(left.Round(24*time.Hour)) + " left"
	default:
		return Span(left) + " left"
	}
}

// UsesLeft says what remains of an access's uses, or "" if it has no limit.
func UsesLeft(a domain.Access) string {
	if left := a.UsesLeft(); left != nil {
		return Number(*left) + " of " + Count(*a.UsageLimit, "use") + " left"
	}
	return ""
}

// AccessStatus labels the status of an access.
func AccessStatus(status domain.AccessStatus) string { return capital(string(status)) }

// Join puts a dot between those of the parts that are not empty.
func Join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

// Provider names the provider that reported a sale.
func Provider(provider domain.Provider) string {
	if provider == domain.ProviderAPI {
		return "your backend"
	}
	return registry.KnownProviders.Describe(provider).Label
}

// Sentence ends outside text, such as a mail server's reply, with a full stop if it needs one.
func Sentence(text string) string {
	text = strings.TrimSpace(text)
	if text == "" || strings.ContainsAny(text[len(text)-1:], ".!?") {
		return text
	}
	return text + "."
}

func capital(word string) string {
	first := min(len(word), 1)
	return strings.ToUpper(word[:first]) + word[first:]
}
