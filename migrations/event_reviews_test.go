package migrations_test

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/sim/hooksim"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/store"
)

// liveGrants counts each buyer's live grants, by the first part of their address.
func liveGrants(e *apptest.Env) map[string]int {
	e.Drain()
	live := map[string]int{}
	for _, grant := range e.Grants() {
		if grant.Status != domain.GrantRevoked {
			live[strings.TrimSuffix(grant.Customer.Email, "@example.com")]++
		}
	}
	return live
}

func TestAnUpgradeListsOldEventsWithAnotherOutcomeAndAppliesThemOnlyWhenTold(t *testing.T) {
	t.Parallel()
	rows, err := os.ReadFile("testdata/providers/00019.sql")
	must(t, err)
	url, db, _ := at(t, 19)
	// One link has moved since its sales, which must not bring their buyers the other product.
	_, err = db.Pool.Exec(t.Context(), "SET LOCAL session_replication_role = replica;"+string(rows)+`
		SELECT setval(pg_get_serial_sequence('history', 'id'), max(id)) FROM history;
		UPDATE product_links SET product_id = (SELECT id FROM products WHERE name = 'B')
			WHERE provider = 'paddle' AND external_id = '101'`)
	must(t, err)
	e := startShop(t, url)
	e.Owner = "owner@example.com"
	ctx, merchant := t.Context(), e.Merchant()
	asReleased := map[string]int{
		"bounced": 1, "recovered": 1, "metered": 2, "prevented": 1, "receipt": 1, "mixed": 1, "named": 1,
		"credited": 1, "trial": 1, "units": 1,
	}
	effects := func() int { return e.Count("mails") + e.Count("customers") + e.Count("history") }
	before := effects()

	merchant.Open("/dashboard").See("being read again").SeeNo("Nothing needs your attention")
	e.Must(e.Inbox.QueueReview(ctx))
	e.Eventually("the review", func() bool { return e.Count("event_reviews WHERE state <> 'listed'") == 0 })
	if live := liveGrants(e); !maps.Equal(live, asReleased) || effects() != before {
		t.Fatalf("the upgrade alone left %v live, and %d more e-mails, customers or steps", live, effects()-before)
	}

	reviews, err := e.Inbox.ListReviews(ctx, e.Business.ID, store.Page{Limit: 50})
	e.Must(err)
	var listed []string
	for _, review := range reviews {
		listed = append(listed, strings.TrimSuffix(review.Email, "@example.com")+" "+
			strings.Repeat("+", int(review.Gives))+strings.Repeat("-", int(review.Revokes)))
	}
	slices.Sort(listed)
	want := []string{"app +", "bounced -", "captured +", "credited -", "disputed +", "invoiced +", "metered -",
		"mixed +", "prevented -", "trial +", "units +", "unrefunded +"}
	if !slices.Equal(listed, want) {
		t.Fatalf("the list is %q, want %q", listed, want)
	}
	merchant.Open("/dashboard/search?q=%231042").See("named@example.com")
	merchant.Open("/dashboard").See("12 old events would have another outcome")
	merchant.Open("/dashboard/events/review").See("Would revoke 1 grant", "bounced@example.com", "app@example.com")

	byHand := reviews[slices.IndexFunc(reviews, func(r domain.EventReview) bool { return r.Email == "app@example.com" })]
	merchant.Post("/dashboard/events/" + byHand.EventID + "/review/dismiss").SeeNo("app@example.com")
	merchant.Post("/dashboard/events/review/apply").See("being applied")
	e.Eventually("the events to be applied", func() bool { return e.Count("event_reviews") == 0 })
	corrected := map[string]int{
		"recovered": 1, "disputed": 1, "metered": 1, "invoiced": 1, "receipt": 1, "captured": 1, "mixed": 2,
		"named": 1, "trial": 2, "units": 2, "unrefunded": 1,
	}
	if live := liveGrants(e); !maps.Equal(live, corrected) {
		t.Errorf("once applied, %v are live, want %v", live, corrected)
	}

	// Types that have arrived are not asked for, and one that arrives later is taken off the notice.
	merchant.Open("/dashboard").See("Your Stripe webhook needs more events", "invoice.voided", "orders/updated").
		SeeNo("charge.captured", "orders/create", "old event")
	sources, err := e.DB.ListSources(ctx, e.Business.ID)
	e.Must(err)
	for _, source := range sources {
		switch source.Provider {
		case domain.ProviderShopify:
			update := hooksim.New(source.Provider, "orders/updated", e.Now(), apptest.JSON{"id": 1})
			e.SendHook(e.Links.Hook(source.ID), hooksim.Secret, update).Want(200)
		case domain.ProviderStripe:
			merchant.Post("/dashboard/sources/" + source.ID + "/confirm-events")
		}
	}
	merchant.Open("/dashboard").SeeNo("needs more events")
}
