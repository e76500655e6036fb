//go:build slow

package soak

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/sim"
	"github.com/grantline/grantline/internal/test/apptest"
)

// step is the arrival of one of a purchase's facts, or an action of the merchant's on it.
type step struct {
	*purchase
	fact   int
	action string
	// place is where in the run it comes, from 0 to a little over 1.
	place float64
}

// The merchant's actions.
const (
	withhold = "revoke a grant"
	relent   = "revoke a grant and restore it"
	end      = "revoke the access"
)

// script is all that a run sends. The seed alone decides it.
type script struct {
	purchases []*purchase
	// members holds the subscriptions to the club, by the person on the platforms.
	members map[string][]*purchase
	steps   []step
	// events counts the distinct ones, without their repeats.
	events int

	random *rand.Rand
}

func newScript(seed uint64, events int) *script {
	s := &script{members: map[string][]*purchase{}, random: rand.New(rand.NewPCG(seed, 0))}
	// Two subscriptions share each member's role, repository and chat.
	for _, who := range sim.Crowd[:min(max(events/50, 4), len(sim.Crowd))] {
		for range 2 {
			p := s.subscription(who+"@example.com", "Club")
			s.members[who] = append(s.members[who], p)
			s.add(p, 0, 1)
		}
	}
	for i := range max(events/100, 1) {
		s.addMover(fmt.Sprint("mover-", i), events)
	}
	for s.events < events {
		email := fmt.Sprintf("buyer-%d@example.com", s.random.IntN(max(events/5, 1)))
		var p *purchase
		switch s.random.IntN(6) {
		case 0, 1:
			p = s.payment(email)
		case 2, 3:
			p = s.subscription(email, "Basic", "Pro")
		case 4:
			p = s.stripeSale(email)
		default:
			p = s.stripeSubscription(email)
		}
		// Most purchases have their events race one another, and the rest have them far apart.
		start, spread := s.random.Float64(), pick(s, 8.0, 8, 200)/float64(events)
		p.viaHook = p.atStripe || s.random.IntN(2) == 0
		s.add(p, start, spread)
		if action := pick(s, withhold, relent, end, "", "", "", "", ""); action != "" &&
			(action != end || !p.subscription) {
			s.steps = append(s.steps, step{purchase: p, action: action, place: start + 2*spread*s.random.Float64()})
		}
	}
	slices.SortStableFunc(s.steps, func(a, b step) int { return cmp.Compare(a.place, b.place) })
	return s
}

// addMover adds the purchases of a buyer who changes address. Their events arrive in any order.
func (s *script) addMover(name string, events int) {
	buyer := &mover{id: "cus_" + name}
	start, spread := s.random.Float64(), pick(s, 16.0, 200)/float64(events)
	for i := range 2 + s.random.IntN(2) {
		email := fmt.Sprintf("%s-%d@example.com", name, i)
		buyer.addresses = append(buyer.addresses, email)
		p := pick(s, s.payment(email), s.subscription(email, "Basic", "Pro"))
		for j, f := range p.facts[1:] {
			if f.kind == "subscription.active" {
				// A recovery that arrives first cannot be told from a new sale to its address.
				p.facts[j+1].kind = "subscription.renewed"
			}
		}
		p.mover = buyer
		p.began = 2 * i
		p.viaHook = s.random.IntN(2) == 0
		s.add(p, start, spread)
	}
}

func pick[T any](s *script, choices ...T) T { return choices[s.random.IntN(len(choices))] }

// add scatters a purchase's facts in any order, and repeats one in four.
func (s *script) add(p *purchase, start, spread float64) {
	p.id = fmt.Sprint("sample_", len(s.purchases))
	s.purchases = append(s.purchases, p)
	for i := range p.facts {
		p.facts[i].second = i
		if p.facts[i].recovers {
			p.facts[i].second = i - 1
		}
		s.events++
		for range pick(s, 1, 1, 1, 2) {
			s.steps = append(s.steps, step{purchase: p, fact: i, place: start + spread*s.random.Float64()})
		}
	}
}

func (s *script) payment(email string) *purchase {
	refund := func(amount int) fact { return fact{kind: "refund.succeeded", amount: amount} }
	dispute := func(status string) fact { return fact{kind: "dispute." + status, status: status} }
	sale := fact{kind: "payment.succeeded", product: pick(s, "Basic", "Pro"), quantity: pick(s, 1, 1, 2, 3)}
	return &purchase{email: email, facts: append([]fact{sale}, pick(s, nil, nil,
		[]fact{refund(price)}, []fact{refund(price / 2)}, []fact{refund(400), refund(price - 400)},
		[]fact{dispute("opened")}, []fact{dispute("opened"), dispute("won")}, []fact{dispute("opened"),
			dispute("lost")},
	)...)}
}

func (s *script) subscription(email string, products ...string) *purchase {
	now := fact{kind: "subscription.active", status: "active", product: pick(s, products...), quantity: 1}
	p := &purchase{email: email, subscription: true, facts: []fact{now}}
	for range 1 + s.random.IntN(5) {
		action := pick(s, "active", "renewed", "plan_changed", "past_due", "on_hold", "on_hold", "paused",
			"cancelled", "expired")
		now.kind, now.status = "subscription."+action, action
		if action == "plan_changed" {
			now.product, now.quantity = pick(s, products...), pick(s, 1, 2, 3)
		}
		if action == "plan_changed" || action == "renewed" {
			now.status = "active"
		}
		p.facts = append(p.facts, now)
	}
	return p
}

func (p *purchase) eventID(fact int) string { return fmt.Sprint(p.id, "_", fact) }

var firstSale = time.Now().Add(-time.Hour)

// event is a fact as Dodo would send it.
func (p *purchase) event(i int, productIDs map[string]string) apptest.JSON {
	f := p.facts[i]
	data := apptest.JSON{"payment_id": p.id}
	switch {
	case p.subscription:
		data = apptest.Subscription(p.id, productIDs[f.product], f.status, f.quantity)
	case i == 0:
		data = apptest.Payment(p.id, productIDs[f.product], f.quantity)
	case f.amount > 0:
		data["refund_id"], data["amount"], data["currency"], data["is_partial"] = p.eventID(i), f.amount, "USD", f.amount < price
	default:
		data["dispute_id"] = "dispute_" + p.id
	}
	if data["customer"] != nil {
		customer := apptest.JSON{"email": []string{p.email, strings.ToUpper(p.email)}[i%2]}
		if p.mover != nil {
			customer["customer_id"] = p.mover.id
		}
		data["customer"] = customer
	}
	event := apptest.DodoEvent(f.kind, firstSale.Add(time.Duration(p.began+f.second)*time.Second), data)
	event["id"] = p.eventID(i)
	return event
}
