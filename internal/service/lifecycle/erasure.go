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

// minErasedIDLength keeps a short provider's id, such as "42", from matching other people's events.
const minErasedIDLength = 8

// EraseCustomer permanently ends all of a customer's access, and removes the data that
// identifies them. Their purchases stay, without a name. A job then clears the copies in
// stored events, and deletes their linked accounts once the platforms have removed them.
func (s *Service) EraseCustomer(ctx context.Context, caller domain.Caller, customerID string) error {
	return s.DB.InTx(ctx, func(tx *store.Tx) error {
		customers, purchases, err := lockCustomers(ctx, tx, caller.BusinessID, customerID)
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
			c, err := s.beginChange(ctx, tx, business, purchase, caller.Actor)
			if err == nil {
				_, err = c.apply(ctx, edit{skipEmail: true, change: func(l *domain.Ledger) error {
					l.Purchase.Facts = erasedFacts(l.Purchase.Facts)
					return nil
				}})
			}
			if err != nil {
				return err
			}
		}
		if err := s.recordErasure(ctx, tx, customers[customerID]); err != nil {
			return fmt.Errorf("record the erasure: %w", err)
		}
		tx.Enqueue(queue.FinishErasure{BusinessID: caller.BusinessID, CustomerID: customerID})
		return tx.ScrubCustomer(ctx, caller.BusinessID, customerID)
	})
}

// erasedFacts returns the facts marked as erased, and without the metadata of a direct issue.
func erasedFacts(facts domain.Facts) domain.Facts {
	facts.Erased = true
	if facts.Sale == nil {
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

// recordErasure saves two things: the marks by which later events about the customer are
// recognised, and the encrypted identifiers that the clean-up job searches for.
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
		// A corrected typo may be another person's address.
		_, err := tx.GetCustomerByEmail(ctx, customer.BusinessID, domain.EmailKey(address))
		inUse, err := store.Found(err)
		if err != nil {
			return err
		}
		if !inUse {
			names = append(names, store.ListOtherNamesRow{Kind: domain.AliasEmail, Name: address})
		}
	}
	identifiers := domain.ErasedIdentifiers{Name: customer.Name}
	if customer.Email != "" {
		names = append(names, store.ListOtherNamesRow{Kind: domain.AliasEmail, Name: customer.Email})
	}
	var marks [][]byte
	for _, name := range names {
		if name.Kind == domain.AliasEmail {
			marks = append(marks, s.mailboxMark(name.Name))
			identifiers.Addresses = append(identifiers.Addresses, domain.EmailSpellings(name.Name)...)
			continue
		}
		marks = append(marks, s.erasureMark(name.Kind, name.Name))
		if len(name.Name) >= minErasedIDLength {
			identifiers.IDs = append(identifiers.IDs, name.Name)
		}
	}
	sealed := s.Keyring.Seal(customer.ID, identifiers.String())
	if err := tx.InsertErasure(ctx, customer.BusinessID, customer.ID, s.Now(), sealed); err != nil {
		return err
	}
	return tx.InsertErasureMarks(ctx, customer.BusinessID, customer.ID, marks)
}

// Eraser clears an erased customer from the data that one package keeps. It must be safe to repeat.
type Eraser func(context.Context, domain.ErasedIdentifiers) error

// FinishErasure clears an erased customer from stored events, calls the erasers, and then
// deletes the customer's platform accounts. It reports false while a platform has not
// removed them yet.
func (s *Service) FinishErasure(
	ctx context.Context, businessID, customerID string, erasers ...Eraser,
) (done bool, err error) {
	erasure, err := s.DB.GetErasure(ctx, businessID, customerID)
	if err != nil {
		return false, store.OrNotFound(err, "erasure")
	}
	if erasure.Traces != nil {
		if err := s.clearCopies(ctx, businessID, customerID, erasure, erasers); err != nil {
			return false, err
		}
	}
	bound, err := s.DB.HasBindings(ctx, businessID, customerID)
	if err != nil {
		return false, err
	}
	if bound {
		return false, nil
	}
	return true, s.DB.InTx(ctx, func(tx *store.Tx) error {
		// An e-mail or a platform call that was in progress during the erasure may have
		// added history since.
		if err := tx.ScrubCustomer(ctx, businessID, customerID); err != nil {
			return err
		}
		if err := tx.DeletePlatformAccounts(ctx, businessID, customerID); err != nil {
			return err
		}
		return tx.FinishErasure(ctx, businessID, customerID, new(s.Now()))
	})
}

// clearCopies clears the customer from stored events, webhook attempts, jobs and the
// erasers' data. It saves its position after each batch of events, so a job that times out
// continues from there.
func (s *Service) clearCopies(
	ctx context.Context, businessID, customerID string, erasure store.GetErasureRow, erasers []Eraser,
) error {
	opened, err := s.Keyring.Open(customerID, erasure.Traces)
	if err != nil {
		return err
	}
	identifiers := domain.ParseErasedIdentifiers(businessID, opened)
	texts := identifiers.PayloadTexts()
	for after := erasure.SweptTo; ; {
		events, err := s.DB.SweepEvents(ctx, businessID, customerID, texts, after)
		if err != nil {
			return fmt.Errorf("read the events: %w", err)
		}
		if len(events) == 0 {
			break
		}
		after = events[len(events)-1].ID
		err = s.DB.InTx(ctx, func(tx *store.Tx) error {
			var toScrub []string
			for _, event := range events {
				if event.Tells && event.Unsettled {
					// This may be another customer's sale that only mentions them. Applying
					// it shows which it is.
					tx.Enqueue(queue.ApplyEvent{BusinessID: businessID, EventID: event.ID})
				} else if event.Tells {
					toScrub = append(toScrub, event.ID)
				}
			}
			if err := tx.ScrubEvents(ctx, s.Now(), businessID, toScrub); err != nil {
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
	identifiers.IDs = append(identifiers.IDs, keyIDs...)
	err = errors.Join(s.DB.ScrubAttempts(ctx, businessID, customerID), s.DB.ScrubJobs(ctx, identifiers))
	for _, erase := range erasers {
		err = errors.Join(err, erase(ctx, identifiers))
	}
	if err != nil {
		return fmt.Errorf("clear the copies: %w", err)
	}
	return s.DB.SaveSweep(ctx, businessID, customerID, nil, "")
}
