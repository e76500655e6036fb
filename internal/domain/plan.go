package domain

import (
	"slices"
	"time"
)

// Ledger is a purchase with all its access and grants, oldest first.
type Ledger struct {
	Purchase Purchase
	Access   []Access
	Grants   []Grant
}

// Clone returns a ledger whose rows can be changed without affecting l. The rows still
// share their slices and maps, so replace those and never modify them in place.
func (l Ledger) Clone() Ledger {
	return Ledger{Purchase: l.Purchase, Access: slices.Clone(l.Access), Grants: slices.Clone(l.Grants)}
}

// FindAccess returns the row with that id, or nil.
func (l Ledger) FindAccess(id string) *Access {
	return find(l.Access, func(a Access) bool { return a.ID == id })
}

// FindGrant returns the row with that id, or nil.
func (l Ledger) FindGrant(id string) *Grant {
	return find(l.Grants, func(g Grant) bool { return g.ID == id })
}

func find[T any](rows []T, match func(T) bool) *T {
	if i := slices.IndexFunc(rows, match); i >= 0 {
		return &rows[i]
	}
	return nil
}

// Deliverable is what the plan needs to know of an entitlement.
type Deliverable struct {
	Type     IntegrationType
	Handover Handover
	Metadata Metadata
}

// Terms holds the inputs of [Plan] other than the ledger.
type Terms struct {
	Now   time.Time
	Grace time.Duration
	// Products holds the products of the purchase's lines, and all they bundle.
	Products map[string]Product
	// Entitlements holds those that the products attach or that any access was issued with.
	Entitlements map[string]Deliverable
	// IssueMissing also issues what has been attached to the products since the purchase.
	IssueMissing bool
	NewID        func(prefix string) string
}

// Plan returns the ledger as it should be. It depends only on the state and not on the last
// event, so planning its own result changes nothing.
func Plan(current Ledger, terms Terms) Ledger {
	return newPlanner(current, terms).plan()
}

// PlanInPlace is [Plan] for a ledger that may be very large. It changes the ledger's own rows,
// and refuses to add keys beyond [MaxKeys]. After a refusal the ledger must not be used.
func PlanInPlace(ledger *Ledger, terms Terms) error {
	p := newPlanner(Ledger{Purchase: ledger.Purchase}, terms)
	p.Ledger = *ledger
	p.keyLimit = MaxKeys
	*ledger = p.plan()
	if p.overKeyLimit {
		return Invalid("", "This would give one purchase more than %d license keys, which is the most. "+
			"Attach fewer keys to its product.", MaxKeys)
	}
	return nil
}

func (p *planner) plan() Ledger {
	if p.Purchase.CustomerID == "" {
		return p.Ledger
	}
	p.planAccess()
	p.planGrants()

	p.Purchase.DueAt = nil
	for _, deadline := range p.Purchase.Facts.deadlines(p.Now, p.Grace) {
		p.Purchase.DueAt = earliest(p.Purchase.DueAt, &deadline)
	}
	for _, access := range p.Access {
		p.Purchase.DueAt = earliest(p.Purchase.DueAt, access.LapsesAt)
	}
	return p.Ledger
}

// planner holds the state of one call of [Plan]. It changes its own copy of the ledger.
type planner struct {
	Ledger
	Terms
	// lines holds the purchase's current lines, by key.
	lines map[string]Line
	// accessIndex finds a row of Access by id.
	accessIndex map[string]int
	// keyLimit is the most license keys that the ledger may grow to, or 0 for any number.
	// Planning stops with overKeyLimit set before it would create more.
	keyLimit     int
	overKeyLimit bool
}

func newPlanner(current Ledger, terms Terms) *planner {
	p := &planner{Ledger: current.Clone(), Terms: terms, lines: map[string]Line{}}
	for _, line := range p.Purchase.Facts.Lines() {
		p.lines[line.Key] = line
	}
	return p
}

func (p *planner) accessByID(id string) *Access { return &p.Access[p.accessIndex[id]] }
