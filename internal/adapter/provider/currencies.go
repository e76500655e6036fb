package provider

import "strings"

// DecimalPlaces holds the decimal places of a minor unit, by currency code. Providers differ
// from each other and from what a currency shows: Stripe counts rupiah in hundredths.
type DecimalPlaces map[string]int

// NewDecimalPlaces takes the currencies with no and with three decimal places, separated by spaces.
func NewDecimalPlaces(none, three string) DecimalPlaces {
	places := DecimalPlaces{}
	for code := range strings.FieldsSeq(none) {
		places[code] = 0
	}
	for code := range strings.FieldsSeq(three) {
		places[code] = 3
	}
	return places
}

// Of returns the decimal places of a currency, which is two unless it is listed.
func (d DecimalPlaces) Of(currency string) int {
	if places, listed := d[strings.ToUpper(currency)]; listed {
		return places
	}
	return 2
}
