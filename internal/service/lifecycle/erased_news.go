package lifecycle

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// errErased says that the buyer is someone who was erased, and has not bought since.
var errErased = errors.New("the buyer was erased")

func (s *Service) mark(kind, name string) []byte {
	return s.Keyring.MAC("erased customer", kind+"\x00"+name)
}

func (r *recorder) marksOf(buyer domain.Buyer) [][]byte {
	return [][]byte{
		r.mark(domain.AliasID, buyer.CustomerID), r.mark(domain.AliasEmail, domain.EmailKey(buyer.Email)),
		r.mark(string(r.event.Provider.IDSpace()), buyer.ExternalID),
	}
}

// refuseErased returns errErased for a buyer whom no customer answers to,
// because they were erased after boughtAt. Whoever pays anew is a new customer.
func (r *recorder) refuseErased(ctx context.Context, buyer domain.Buyer, boughtAt time.Time) error {
	marks := r.marksOf(buyer)
	erasure, err := r.tx.FindErasure(ctx, r.business.ID, marks)
	switch {
	case store.IsMissing(err):
		return nil
	case err != nil:
		return fmt.Errorf("look for an erasure: %w", err)
	case boughtAt.After(erasure.ErasedAt):
		return r.tx.DeleteErasureMarks(ctx, r.business.ID, marks)
	default:
		return errErased
	}
}

// erasedAmong returns those of some [domain.EmailKey]s that an erased customer had.
func (s *Service) erasedAmong(ctx context.Context, q *store.Queries, businessID string, emailKeys []string) (map[string]bool, error) {
	marks, keyOf := make([][]byte, len(emailKeys)), map[string]string{}
	for i, key := range emailKeys {
		marks[i] = s.mark(domain.AliasEmail, key)
		keyOf[string(marks[i])] = key
	}
	found, err := q.FindErasureMarks(ctx, businessID, marks)
	if err != nil {
		return nil, fmt.Errorf("look for erasures: %w", err)
	}
	erased := map[string]bool{}
	for _, mark := range found {
		erased[keyOf[string(mark)]] = true
	}
	return erased, nil
}

// boughtAt is when a purchase that has no customer yet was made, or zero if the
// report is of nothing to deliver: a renewal, a refund, a subscription's end.
func (r *recorder) boughtAt(report domain.Report, facts domain.Facts) time.Time {
	switch {
	case facts.OnlyForSubscriptions() || facts.Standing(r.Now(), 0).Status == domain.AccessRevoked:
		return time.Time{}
	case facts.Sale != nil && len(report.Items) > 0:
		return facts.Sale.At
	case report.Facts.Plan != nil:
		return report.Facts.Plan.At
	case report.Kind == domain.KindSubscription:
		return r.event.SentAt
	default:
		return time.Time{}
	}
}

var quotedAddress = regexp.MustCompile(`"([^"\s@]{1,64}@[^"\s@]{1,255})"`)

func (s *Service) mentionsErased(ctx context.Context, tx *store.Tx, event domain.Event) (bool, error) {
	var marks [][]byte
	for _, match := range quotedAddress.FindAllSubmatch(event.Payload, 100) {
		marks = append(marks, s.mark(domain.AliasEmail, domain.EmailKey(string(match[1]))))
	}
	if len(marks) == 0 {
		return false, nil
	}
	_, err := tx.FindErasure(ctx, event.BusinessID, marks)
	if err != nil && !store.IsMissing(err) {
		return false, fmt.Errorf("look for an erasure: %w", err)
	}
	return err == nil, nil
}

// ScrubIfErased removes the payload of an event that is not going to be
// applied, if it has the address of an erased customer.
func (s *Service) ScrubIfErased(ctx context.Context, tx *store.Tx, event domain.Event) error {
	if mentions, err := s.mentionsErased(ctx, tx, event); err != nil || !mentions {
		return err
	}
	return tx.ScrubEvents(ctx, s.Now(), event.BusinessID, []string{event.ID})
}
