package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// shortestTrace keeps a provider's id such as "42" from matching other people's events.
const shortestTrace = 8

// EraseCustomer ends all of a customer's access for good, and removes what
// tells who they were. Their purchases stay, without a name. A job then clears
// the copies in stored events, and their platform accounts once the platforms
// have let go of them.
func (s *Service) EraseCustomer(ctx context.Context, caller domain.Caller, customerID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		seized, purchases, err := seize(ctx, tx, caller.BusinessID, customerID)
		if err != nil {
			return err
		}
		business, err := tx.GetBusiness(ctx, caller.BusinessID)
		if err != nil {
			return fmt.Errorf("load the business: %w", err)
		}
		entry := domain.CustomerHistory(caller, customerID, domain.StepCustomerErased, "", s.Now())
		if err := tx.AppendHistory(ctx, entry); err != nil {
			return err
		}
		for _, purchase := range purchases {
			c, err := s.begin(ctx, tx, business, purchase, caller.Actor)
			if err == nil {
				_, err = c.apply(ctx, edit{quiet: true, change: func(l *domain.Ledger) error {
					l.Purchase.Facts = erasedFacts(l.Purchase.Facts)
					return nil
				}})
			}
			if err != nil {
				return err
			}
		}
		if err := s.recordErasure(ctx, tx, seized[customerID]); err != nil {
			return fmt.Errorf("record the erasure: %w", err)
		}
		tx.Enqueue(queue.FinishErasure{BusinessID: caller.BusinessID, CustomerID: customerID})
		return tx.ScrubCustomer(ctx, caller.BusinessID, customerID)
	})
}

// erasedFacts is the facts without the metadata of a direct issue, and paying for nothing.
func erasedFacts(facts domain.Facts) domain.Facts {
	if facts.Erased = true; facts.Sale == nil {
		return facts
	}
	facts.Sale = new(*facts.Sale)
	facts.Sale.Lines = slices.Clone(facts.Sale.Lines)
	for i := range facts.Sale.Lines {
		if line := &facts.Sale.Lines[i]; line.Terms != nil {
			line.Terms = new(*line.Terms)
			line.Terms.Metadata = nil
		}
	}
	return facts
}

// recordErasure keeps the marks by which later news of the customer is known,
// and for the job the traces to look for.
func (s *Service) recordErasure(ctx context.Context, tx *store.Tx, customer domain.Customer) error {
	names, err := tx.ListOtherNames(ctx, customer.BusinessID, customer.ID)
	if err != nil {
		return err
	}
	former, err := tx.ListFormerAddresses(ctx, customer.BusinessID, customer.ID)
	if err != nil {
		return err
	}
	names = append(names, store.ListOtherNamesRow{Kind: domain.AliasID, Name: customer.ID})
	for _, address := range former {
		// One that was changed for being a slip may be someone else's.
		if _, err := tx.GetCustomerByEmail(ctx, customer.BusinessID, domain.EmailKey(address)); store.IsMissing(err) {
			names = append(names, store.ListOtherNamesRow{Kind: domain.AliasEmail, Name: domain.EmailKey(address)})
		} else if err != nil {
			return err
		}
	}
	traces := domain.ErasedIdentifiers{Name: customer.Name}
	if customer.Email != "" {
		names = append(names, store.ListOtherNamesRow{Kind: domain.AliasEmail, Name: customer.EmailKey})
		traces.Addresses = []string{customer.Email}
	}
	var marks [][]byte
	for _, name := range names {
		marks = append(marks, s.mark(name.Kind, name.Name))
		if name.Kind == domain.AliasEmail {
			traces.Addresses = append(traces.Addresses, name.Name)
		} else if len(name.Name) >= shortestTrace {
			traces.IDs = append(traces.IDs, name.Name)
		}
	}
	if err := tx.InsertErasure(ctx, customer.BusinessID, customer.ID, s.Now(), s.Keyring.Seal(customer.ID, traces.String())); err != nil {
		return err
	}
	return tx.InsertErasureMarks(ctx, customer.BusinessID, customer.ID, marks)
}

// Eraser clears an erased customer from the copies that one package keeps. It may be called again.
type Eraser func(context.Context, domain.ErasedIdentifiers) error

// FinishErasure clears an erased customer from stored events and from what the
// forgetters keep, and then forgets their platform accounts. It reports false
// while a platform has yet to remove them.
func (s *Service) FinishErasure(ctx context.Context, businessID, customerID string, forgetters ...Eraser) (done bool, err error) {
	erasure, err := s.DB.GetErasure(ctx, businessID, customerID)
	if err != nil {
		return false, store.OrNotFound(err, "erasure")
	}
	if erasure.Traces != nil {
		if err := s.sweep(ctx, businessID, customerID, erasure, forgetters); err != nil {
			return false, err
		}
	}
	if bound, err := s.DB.HasBindings(ctx, businessID, customerID); err != nil || bound {
		return false, err
	}
	return true, s.DB.InTx(ctx, func(tx *store.Tx) error {
		// An e-mail or a call that was under way at the erasure may have left a line since.
		if err := tx.ScrubCustomer(ctx, businessID, customerID); err != nil {
			return err
		}
		if err := tx.DeletePlatformAccounts(ctx, businessID, customerID); err != nil {
			return err
		}
		return tx.FinishErasure(ctx, businessID, customerID, new(s.Now()))
	})
}

// sweep saves its place after each batch of events, so a job that runs out of time goes on from there.
func (s *Service) sweep(ctx context.Context, businessID, customerID string, erasure store.GetErasureRow, forgetters []Eraser) error {
	opened, err := s.Keyring.Open(customerID, erasure.Traces)
	if err != nil {
		return err
	}
	traces := domain.ParseErasedIdentifiers(businessID, opened)
	for after := erasure.SweptTo; ; {
		events, err := s.DB.SweepEvents(ctx, businessID, customerID, slices.Concat(traces.IDs, traces.Addresses), after)
		if err != nil {
			return fmt.Errorf("read the events: %w", err)
		}
		if len(events) == 0 {
			break
		}
		after = events[len(events)-1].ID
		err = s.DB.InTx(ctx, func(tx *store.Tx) error {
			var settled []string
			for _, event := range events {
				if event.Tells && event.Unsettled {
					// It may be someone else's sale that only mentions them. Applying it tells which.
					tx.Enqueue(queue.ApplyEvent{BusinessID: businessID, EventID: event.ID})
				} else if event.Tells {
					settled = append(settled, event.ID)
				}
			}
			if err := tx.ScrubEvents(ctx, s.Now(), businessID, settled); err != nil {
				return err
			}
			return tx.SaveSweep(ctx, businessID, customerID, erasure.Traces, after)
		})
		if err != nil {
			return fmt.Errorf("clear the events: %w", err)
		}
	}
	keyIDs, err := s.DB.ListCustomerKeyIDs(ctx, businessID, customerID)
	if err != nil {
		return fmt.Errorf("list the keys: %w", err)
	}
	traces.IDs = append(traces.IDs, keyIDs...)
	err = errors.Join(s.DB.ScrubAttempts(ctx, businessID, customerID), s.DB.ScrubJobs(ctx, traces))
	for _, forget := range forgetters {
		err = errors.Join(err, forget(ctx, traces))
	}
	if err != nil {
		return fmt.Errorf("clear the copies: %w", err)
	}
	return s.DB.SaveSweep(ctx, businessID, customerID, nil, "")
}
