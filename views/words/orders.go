package words

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/currency"

	"github.com/grantline/grantline/internal/adapter/registry"
	"github.com/grantline/grantline/internal/domain"
)

// Money is an amount in the smallest unit that its currency shows, or "" if either is unknown.
func Money(amount int64, code string) string {
	unit, err := currency.ParseISO(code)
	if err != nil {
		return ""
	}
	shown, _ := currency.Standard.Rounding(unit)
	return formatMoney(amount, code, shown)
}

// formatMoney takes an amount with so many decimal places. It shows as many as the currency
// usually does, unless that would drop a part of the amount.
func formatMoney(amount int64, code string, places int) string {
	if amount <= 0 || len(code) != 3 {
		return ""
	}
	shown := 2
	if unit, err := currency.ParseISO(code); err == nil {
		shown, _ = currency.Standard.Rounding(unit)
	} else if strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return ""
	}
	scale := int64(math.Pow10(places))
	fraction := strings.TrimRight(fmt.Sprintf("%0*d", places, amount%scale), "0")
	if fraction != "" {
		shown = max(shown, places)
	}
	text := Number(amount / scale)
	if shown > 0 {
		text += "." + fraction + strings.Repeat("0", shown-len(fraction))
	}
	return text + " " + strings.ToUpper(code)
}

// Paid is what a purchase cost, or "".
func Paid(purchase domain.Purchase) string {
	sale := purchase.Facts.Sale
	if sale == nil {
		return ""
	}
	places := registry.KnownProviders.Describe(purchase.Provider.IDSpace()).DecimalPlaces
	return formatMoney(sale.Total, sale.Currency, places.Of(sale.Currency))
}

// OrderID is what the merchant and the buyer call a purchase: the order's name, or else its id.
func OrderID(purchase domain.Purchase) string {
	return cmp.Or(purchase.Facts.OrderName(), purchase.ExternalID)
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
	case len(o.Facts.Subscriptions) > 0 || (len(o.Facts.Invoices) > 0 && !o.Facts.FromCheckout):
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
	case facts.Refunded() > 0 || len(facts.CountedRefunds()) > 0:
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
