package provider_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/adapter/provider"
	"github.com/grantline/grantline/internal/domain"
)

// decision is one row of a provider's table: event types separated by spaces, their data,
// and the effect in the words of effectOf.
type decision struct{ types, data, effect string }

// wantEffects checks every row. body wraps a row's data in the provider's envelope.
func wantEffects(t *testing.T, adapter provider.Provider, body func(kind, data string) string, rows []decision) {
	t.Helper()
	for _, row := range rows {
		for kind := range strings.FieldsSeq(row.types) {
			if got := effectOf(translate(adapter, kind, []byte(body(kind, row.data)))); got != row.effect {
				t.Errorf("%s %s\n got: %s\nwant: %s", kind, row.data, got, row.effect)
			}
		}
	}
	for _, needed := range adapter.Describe().Events {
		isDecided := slices.ContainsFunc(rows, func(row decision) bool {
			return strings.Contains(row.types, strings.TrimSuffix(needed, "*")) && row.effect != "ignored"
		})
		if !isDecided {
			t.Errorf("merchants are told to send %s, and no row gives it an effect", needed)
		}
	}
}

// effectOf is a translation in a few words, with a semicolon between its reports.
func effectOf(got provider.Translation, err error) string {
	switch {
	case err != nil:
		return "fails"
	case got.Unknown != "":
		return "waits"
	case got.Ignored != "":
		return "ignored"
	}
	var parts []string
	for _, report := range slices.Concat(got.Reports, got.Guesses) {
		parts = append(parts, strings.Join(slices.Concat(purchaseWords(report), reversalWords(report.Facts)), " "))
	}
	if got.Incomplete {
		parts = append(parts, "asks")
	}
	return strings.Join(parts, "; ")
}

func purchaseWords(report domain.Report) (words []string) {
	say := func(applies bool, format string, args ...any) {
		if applies {
			words = append(words, fmt.Sprintf(format, args...))
		}
	}
	facts := report.Facts
	say(report.Kind == "", "buyer")
	say(report.Kind != "", "%s %s", report.Kind, report.ExternalID)
	for _, item := range report.Items {
		say(item.Metered, "metered")
		say(item.Optional, "optional")
		say(true, "%d×%s", item.Quantity, item.Refs[0])
	}
	if sale := facts.Sale; sale != nil {
		say(sale.Total > 0, "costs %d", sale.Total)
		say(sale.Name != "", "named %s", sale.Name)
	}
	for _, id := range slices.Concat(facts.Subscriptions, facts.Invoices) {
		say(true, "for %s", id)
	}
	for _, state := range facts.States {
		say(state.EffectiveAt != nil, "later")
		say(true, "%s", state.Phase)
		say(state.Ends != "", "after %s", state.Ends)
	}
	say(facts.Plan != nil && facts.Plan.QuantityUnstated, "quantity unstated")
	say(facts.PaidAt != nil, "paid")
	say(facts.FirstPaymentFailedAt != nil, "never paid")
	say(facts.FromCheckout, "invoiced")
	say(report.OncePaid, "once paid")
	say(report.MixedCart, "mixed")
	say(report.PlacedAt != nil, "amended")
	if report.Addition != nil {
		say(true, "adds %v", slices.Sorted(maps.Keys(report.Addition.Units)))
	}
	return words
}

func reversalWords(facts domain.Facts) (words []string) {
	for _, refund := range facts.Refunds {
		words = append(words, fmt.Sprintf("refund %s %d", refund.Extent, refund.Amount))
	}
	for _, total := range facts.RefundTotals {
		words = append(words, fmt.Sprintf("refunded %d%s", total.Amount, map[bool]string{true: " all"}[total.Full]))
	}
	for _, failed := range facts.FailedRefunds {
		words = append(words, fmt.Sprintf("undoes %s %d", failed.ID, failed.Amount))
	}
	for range facts.Removals {
		words = append(words, "removes")
	}
	for _, dispute := range facts.Disputes {
		words = append(words, "dispute "+string(dispute.Status))
	}
	return words
}

// each makes a row for every value, which is put in place of the $ in the data.
func each(types, data string, effectByValues map[string]string) (rows []decision) {
	for values, effect := range effectByValues {
		for value := range strings.FieldsSeq(values) {
			rows = append(rows, decision{types, strings.ReplaceAll(data, "$", value), effect})
		}
	}
	return rows
}

// by is the effects of a field's values, which are separated by spaces.
type by = map[string]string
