//go:build slow

package soak

// The model is written from docs/lifecycle.md, and imports nothing of the product.

// The entitlements, by name.
const (
	key      = "Key"
	handbook = "Handbook"
	reports  = "Reports"
	role     = "Role"
	repo     = "Repository"
	chat     = "Chat"
)

// attached is what each product delivers.
var attached = map[string][]string{
	"Basic": {key, handbook},
	"Pro":   {key, handbook, reports},
	"Club":  {role, repo, chat},
}

const price = 1000

// The facts about a subscription's payments.
const (
	invoicePaid        = "invoice paid"
	invoiceLinked      = "invoice linked to its payment"
	invoiceDisputeLost = "invoice's dispute lost"
	firstPaymentFailed = "first payment failed"
	checkoutCaptured   = "checkout captured"
	refundFailed       = "refund failed"
)

// fact is something that happened at the payment provider.
type fact struct {
	kind string
	// second orders the facts of a purchase, whatever order they arrive in.
	second   int
	status   string
	product  string
	quantity int
	amount   int
	// invoice numbers the payment of a subscription that the fact is about.
	invoice int
	// recovers marks a return to active in the same second as the hold before it.
	recovers bool
}

// purchase is a payment or a subscription, and all that the service was told of it.
type purchase struct {
	id, email    string
	subscription bool
	// viaHook has its events arrive as a provider's webhooks, and not through POST /events.
	viaHook bool
	// atStripe has them arrive in Stripe's shapes. The others are in Dodo's.
	atStripe bool
	facts    []fact
	// mover is the buyer, if they have a customer id at the provider and change address.
	mover *mover
	// began is the second of its first fact.
	began int

	// What the merchant did, as far as the service confirmed it.
	withheld, ended bool
}

// mover is a provider's customer who has a new address for each purchase. A subscription's
// later events still carry the address that it began with.
type mover struct {
	id string
	// addresses holds the oldest first.
	addresses []string
}

// addresses is where the purchase's e-mails may have gone. Its grants must end at the last.
func (p *purchase) addresses() []string {
	if p.mover != nil {
		return p.mover.addresses
	}
	return []string{p.email}
}

// owed is how many live grants of each entitlement the purchase must have.
func (p *purchase) owed() map[string]int {
	plan := p.facts[0]
	var paid bool
	if p.subscription {
		plan = p.newestState()
		paid = p.isPaidUp() && (plan.status == "active" || (plan.status == "past_due" && !p.atStripe))
	} else {
		refunded, dispute := 0, fact{status: "won"}
		for _, f := range p.facts[1:] {
			if f.kind == refundFailed {
				refunded -= f.amount
			} else {
				refunded += f.amount
			}
			if f.status != "" && f.second > dispute.second {
				dispute = f
			}
		}
		paid = refunded < price && dispute.status == "won"
	}

	owed := map[string]int{}
	if !paid || p.ended {
		return owed
	}
	for _, name := range attached[plan.product] {
		owed[name] = 1
	}
	if owed[key] > 0 {
		owed[key] = plan.quantity
	}
	if p.withheld {
		delete(owed, handbook)
	}
	return owed
}

func (p *purchase) newestState() fact {
	newest := p.facts[0]
	for _, f := range p.facts {
		if f.product != "" && (f.second > newest.second || (f.second == newest.second && f.recovers)) {
			newest = f
		}
	}
	return newest
}

// isPaidUp reports whether a subscription's payments allow access: a failed first payment
// and a lost dispute both count until a later payment.
func (p *purchase) isPaidUp() bool {
	lastPaid, lastLost := -1, -1
	for _, f := range p.facts {
		switch f.kind {
		case invoicePaid:
			lastPaid = max(lastPaid, f.second)
		case firstPaymentFailed, invoiceDisputeLost:
			lastLost = max(lastLost, f.second)
		}
	}
	return lastPaid >= lastLost
}

// mostEver is how many grants of an entitlement the purchase may have, live or not.
func (p *purchase) mostEver(name string) int {
	most := 1
	for _, f := range p.facts {
		if name == key {
			most = max(most, f.quantity)
		}
	}
	return most
}
