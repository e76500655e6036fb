package domain_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/domain"
)

// someReversals draws from few values, so that ids and times often collide.
func someReversals(r *rand.Rand) domain.Facts {
	id := func() string { return string(rune('a' + r.IntN(2))) }
	at := func() time.Time { return time.Unix(r.Int64N(3), 0).UTC() }
	refund := func() []domain.Refund {
		return []domain.Refund{{ID: id(), Units: map[string]int{id(): r.IntN(3)},
			Amounts: map[string]int64{id(): r.Int64N(3)}}}[:r.IntN(2)]
	}
	return domain.Facts{}.Merge(domain.Facts{
		Sale:     &domain.Sale{At: at(), Outright: r.IntN(2) == 0, LineTotals: map[string]int64{id(): r.Int64N(3)}},
		Invoices: []string{id()}, Refunds: refund(), Removals: refund(),
		RefundTotals:  []domain.RefundTotal{{At: at(), Amount: r.Int64N(3), Full: r.IntN(2) == 0}},
		FailedRefunds: []domain.FailedRefund{{ID: id(), Amount: r.Int64N(3), MadeAt: at(), FailedAt: at()}},
	})
}

func TestReversalsMergeInAnyOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		a, b, c := someReversals(r), someReversals(r), someReversals(r)
		if !a.Merge(b).Equal(b.Merge(a)) || !a.Merge(b).Merge(c).Equal(a.Merge(b.Merge(c))) || !a.Merge(a).Equal(a) {
			t.Fatalf("the order of merging matters for\n%+v\n%+v\n%+v", a, b, c)
		}
	}
}
