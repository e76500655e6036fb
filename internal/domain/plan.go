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

// Clone returns a ledger whose rows can be changed without affecting l. Rows
// share their slices and maps, which are replaced and never written to.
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

// Terms is everything beside the ledger that a plan depends on.
type Terms struct {
	Now   time.Time
	Grace time.Duration
	// Products holds the products of the purchase's lines, and all they bundle.
	Products map[string]Product
	// Entitlements holds those that the products attach or the access remembers.
	Entitlements map[string]Deliverable
	// IssueMissing adds what has been attached to the products since the purchase.
	IssueMissing bool
	NewID        func(prefix string) string
}

// Plan returns the ledger as it should be. It compares state and never looks
// at what happened last, so planning its own result changes nothing.
func Plan(present Ledger, terms Terms) Ledger {
	p := newPlanner(present, terms)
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

type planner struct {
	Ledger
	Terms
	lines map[string]Line
	// accessIndex finds a row of Access by id.
	accessIndex map[string]int
}

func newPlanner(present Ledger, terms Terms) *planner {
	p := &planner{Ledger: present.Clone(), Terms: terms, lines: map[string]Line{}}
	for _, line := range p.Purchase.Facts.Lines() {
		p.lines[line.Key] = line
	}
	return p
}

func (p *planner) accessByID(id string) *Access { return &p.Access[p.accessIndex[id]] }
