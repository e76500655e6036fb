// Package portal is the customer's pages.
package portal

import (
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/links"
	"github.com/grantline/grantline/views/ui"
)

// Shell is what surrounds every page of a portal.
type Shell struct {
	ui.Page
	Business domain.Business
}

func (s Shell) path() string { return links.PortalPath(s.Business.ID) }

func (s Shell) initial() string {
	for _, first := range s.Business.Name {
		return strings.ToUpper(string(first))
	}
	return ""
}

// PurchasesPage is what a customer owns.
type PurchasesPage struct {
	Customer domain.Customer
	// ReturnURL leads back to the merchant's site, when they opened the session.
	ReturnURL string
	Holdings  []domain.GrantDetails
	// Access holds the access that the grants serve, by id.
	Access       map[string]domain.Access
	Now          time.Time
	Paging       ui.Paging
	Integrations integration.Registry
}

// order is the grants of one purchase.
type order []domain.GrantDetails

func urgency(h domain.GrantDetails) int {
	switch {
	case needsCustomer(h) && h.Status != domain.GrantRevoked, h.Reason == domain.ReasonOnHold, h.LapseReason == domain.ReasonOnHold:
		return 0
	case h.Status != domain.GrantRevoked:
		return 1
	default:
		return 2
	}
}

func byUrgency(a, b domain.GrantDetails) int { return urgency(a) - urgency(b) }

// orders groups the grants by purchase, newest first, except that what needs
// the customer comes before what is live, and that before what has ended.
func (p PurchasesPage) orders() []order {
	var orders []order
	index := map[string]int{}
	for _, holding := range p.Holdings {
		if _, seen := index[holding.PurchaseID]; !seen {
			index[holding.PurchaseID], orders = len(orders), append(orders, nil)
		}
		orders[index[holding.PurchaseID]] = append(orders[index[holding.PurchaseID]], holding)
	}
	for _, o := range orders {
		slices.Reverse(o)
		slices.SortStableFunc(o, byUrgency)
	}
	slices.SortStableFunc(orders, func(a, b order) int { return byUrgency(a[0], b[0]) })
	return orders
}

// current is the part of the order that names it: what is live, or else all of it.
func (o order) current() []domain.GrantDetails {
	if live := slices.DeleteFunc(slices.Clone(o), func(h domain.GrantDetails) bool { return h.Status == domain.GrantRevoked }); len(live) > 0 {
		return live
	}
	return o
}

// hasOneAccess reports whether all that is live of the order shares its time and uses.
func (o order) hasOneAccess() bool {
	current := o.current()
	return !slices.ContainsFunc(current, func(h domain.GrantDetails) bool { return h.AccessID != current[0].AccessID })
}

// GrantPath is where the portal's routes for one grant start.
func GrantPath(grant domain.Grant) string {
	return links.PortalPath(grant.BusinessID) + "/grants/" + grant.ID
}
