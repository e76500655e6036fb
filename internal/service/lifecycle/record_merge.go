package lifecycle

import (
	"context"
	"errors"

	"github.com/grantline/grantline/internal/domain"
)

// mergeReport returns the facts and the customer that a purchase has after a report. It
// adds to the result what the report must wait for.
func (r *recorder) mergeReport(
	ctx context.Context, c *change, report domain.Report, products map[string]string,
) (facts domain.Facts, customerID string, err error) {
	purchase := c.ledger.Purchase
	facts, waits, err := r.mergeFacts(ctx, c, report, products)
	if err != nil {
		return facts, "", err
	}
	customerID, wait, err := r.customerOf(ctx, purchase, report, &facts)
	if err != nil {
		return facts, "", err
	}
	if wait != nil {
		waits = append(waits, *wait)
	}
	isDoubtful, err := r.mayBeReceipt(ctx, purchase, report, customerID)
	if err != nil {
		return facts, "", err
	}
	if isDoubtful {
		facts, customerID = purchase.Facts, purchase.CustomerID
		waits = []domain.WaitReason{{
			Kind: domain.WaitForEvent,
			Message: "This may be the invoice of a checkout that has just been delivered. " +
				"Approve it if it is a sale of its own.",
			MayApprove: true,
		}}
	}

	// A provider's event does not wait if its purchase has ended.
	if r.event.Provider != domain.ProviderAPI && facts.Standing(c.now, 0).Status == domain.AccessRevoked {
		waits = nil
	}
	for _, wait := range waits {
		if report.IsInvoice && len(facts.Subscriptions) == 0 {
			// A checkout may yet report the same sale.
			wait.Purchase = report.ExternalID
		}
		facts.Awaited = facts.Awaited || wait.Purchase == report.ExternalID
		r.result.Lacks = append(r.result.Lacks, wait)
	}
	return facts, customerID, nil
}

// mergeFacts returns the purchase's facts with all of the report that can be delivered, and
// why the rest cannot.
func (r *recorder) mergeFacts(
	ctx context.Context, c *change, report domain.Report, products map[string]string,
) (domain.Facts, []domain.WaitReason, error) {
	purchase := c.ledger.Purchase
	fromAPI := r.event.Provider == domain.ProviderAPI
	reported, waits := r.matchProducts(report, products)
	reported, tooLarge, err := c.holdBackLargeLines(ctx, reported, r.event.Approved)
	if err != nil {
		return domain.Facts{}, nil, err
	}
	if tooLarge != nil {
		waits = append(waits, *tooLarge)
		reported.Quantity = nil
	}
	storedPlan, reportedPlan := purchase.Facts.Plan, report.Facts.Plan
	if !fromAPI && storedPlan != nil && reportedPlan != nil && reportedPlan.At.Before(storedPlan.At) {
		// The products of a plan that has been replaced no longer matter.
		waits = nil
	}
	known := purchase.Facts
	if r.isRevisingAppliedEvent() && hasMatchedProducts(known) {
		known, reported = keepProducts(known, reported, report)
		waits = nil
	}
	if !fromAPI && r.reading == FirstReading && known.TiesWith(reported) {
		r.result.Ties = append(r.result.Ties, Tie{SubscriptionID: report.ExternalID, At: reported.States[0].At})
	}
	facts := known.Merge(reported).Merge(known.PlanQuantityFor(reported))
	facts = facts.Merge(domain.Facts{Quantity: report.OrderedQuantity})
	return facts, append(waits, waitsForOrder(report, facts)...), nil
}

// customerOf returns the id of the purchase's customer, or why there is none for a report
// that has something to deliver. It marks the facts as erased if the buyer was.
func (r *recorder) customerOf(
	ctx context.Context, purchase domain.Purchase, report domain.Report, facts *domain.Facts,
) (customerID string, wait *domain.WaitReason, err error) {
	hasItems := len(report.Items) > 0
	if r.reading == SilentRevision && len(facts.Lines()) == 0 {
		// Learning who a buyer is could deliver their other sales, which wait for an address.
		report.Buyer = domain.Buyer{}
		hasItems = false
	}
	customerID = purchase.CustomerID
	erased := facts.Erased
	switch {
	case erased:
	case customerID != "":
		err = r.followAddressOfKnownPurchase(ctx, report, *facts)
	default:
		customerID, wait, err = r.findCustomer(ctx, purchase.ID, report, *facts)
		if errors.Is(err, errErased) {
			erased, wait, err = true, nil, nil
			facts.Erased = hasItems && !facts.OnlyForSubscriptions()
		}
	}
	if err != nil {
		return "", nil, err
	}
	if erased {
		r.aboutErased = true
	} else if customerID != "" || hasItems {
		r.aboutOthers = true
	}
	if !hasItems {
		wait = nil
	}
	return customerID, wait, nil
}
