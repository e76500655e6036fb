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
	"github.com/grantline/grantline/views/words"
)

// Shell is what surrounds every page of a portal.
type Shell struct {
	ui.Page
	Business domain.Business
	// CannotSendMail is true for a live business with no mail server.
	CannotSendMail bool
}

// signInLead is the first sentence of the sign-in page.
func (s Shell) signInLead() string {
	if s.CannotSendMail {
		return "This shop cannot send e-mail just now, so a sign-in link will not reach you. Ask the seller for one."
	}
	return "Enter the address that you bought with, and we will e-mail you a way in."
}

// CodeHeading is the heading of the page that asks for the mailed code.
func (s Shell) CodeHeading() string {
	if s.CannotSendMail {
		return "No e-mail was sent"
	}
	return "Check your e-mail"
}

func (s Shell) codeLead(address string, lifetime time.Duration) string {
	if s.CannotSendMail {
		return "This shop cannot send e-mail just now. Your purchases are safe. Ask the seller for a sign-in link."
	}
	return "If " + address + " has purchases here, a link and a code are on their way. " +
		"They work for " + words.Span(lifetime) + "."
}

func (s Shell) path() string { return links.PortalPath(s.Business.ID) }

func (s Shell) tabs() []ui.Link {
	return []ui.Link{{Label: "Your purchases", URL: s.path()}, {Label: "Order history", URL: s.path() + "/orders"}}
}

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
	Access map[string]domain.Access
	// KeyCounts counts all the license keys of the grants' purchases, by purchase id.
	KeyCounts    map[string]domain.KeyCount
	Now          time.Time
	Paging       ui.Paging
	Integrations integration.Registry
}

// order is the grants of one purchase.
type order []domain.GrantDetails

func urgency(grant domain.GrantDetails) int {
	switch {
	case needsCustomer(grant) && grant.Status != domain.GrantRevoked,
		grant.Reason == domain.ReasonOnHold,
		grant.LapseReason == domain.ReasonOnHold:
		return 0
	case grant.Status != domain.GrantRevoked:
		return 1
	default:
		return 2
	}
}

func byUrgency(a, b domain.GrantDetails) int { return urgency(a) - urgency(b) }

// orders groups the grants by purchase. Orders that need the customer come first, then live
// ones, then ended ones. Within each group the newest is first.
func (p PurchasesPage) orders() []order {
	var orders []order
	index := map[string]int{}
	for _, grant := range p.Holdings {
		if _, seen := index[grant.PurchaseID]; !seen {
			index[grant.PurchaseID] = len(orders)
			orders = append(orders, nil)
		}
		orders[index[grant.PurchaseID]] = append(orders[index[grant.PurchaseID]], grant)
	}
	for _, o := range orders {
		slices.Reverse(o)
		slices.SortStableFunc(o, byUrgency)
	}
	slices.SortStableFunc(orders, func(a, b order) int { return byUrgency(a[0], b[0]) })
	return orders
}

// current returns the order's live grants, or all its grants if none is live.
func (o order) current() []domain.GrantDetails {
	isRevoked := func(grant domain.GrantDetails) bool { return grant.Status == domain.GrantRevoked }
	if live := slices.DeleteFunc(slices.Clone(o), isRevoked); len(live) > 0 {
		return live
	}
	return o
}

// hasOneAccess reports whether the order's current grants belong to one access, and so share its limits.
func (o order) hasOneAccess() bool {
	current := o.current()
	return !slices.ContainsFunc(current, func(grant domain.GrantDetails) bool {
		return grant.AccessID != current[0].AccessID
	})
}

// GrantPath is where the portal's routes for one grant start.
func GrantPath(grant domain.Grant) string {
	return links.PortalPath(grant.BusinessID) + "/grants/" + grant.ID
}
