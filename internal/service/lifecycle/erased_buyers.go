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

// errErased means that the buyer was erased, and has not bought anything since.
var errErased = errors.New("the buyer was erased")

// erasureMark returns a keyed hash of an erased customer's id or address. It recognises the
// value in later events without storing it.
func (s *Service) erasureMark(kind, name string) []byte {
	return s.Keyring.MAC("erased customer", kind+"\x00"+name)
}

func (r *recorder) erasureMarks(buyer domain.Buyer) [][]byte {
	return [][]byte{
		r.erasureMark(domain.AliasID, buyer.CustomerID),
		r.erasureMark(domain.AliasEmail, domain.EmailKey(buyer.Email)),
		r.erasureMark(string(r.event.Provider.IDSpace()), buyer.ExternalID),
	}
}

// refuseErasedBuyer returns errErased if a buyer who matches no customer was erased after
// boughtAt. Someone who buys again after their erasure becomes a new customer.
func (r *recorder) refuseErasedBuyer(ctx context.Context, buyer domain.Buyer, boughtAt time.Time) error {
	marks := r.erasureMarks(buyer)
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

// erasedAmong returns the set of the given [domain.EmailKey] values that belonged to erased
// customers.
func (s *Service) erasedAmong(
	ctx context.Context, q *store.Queries, businessID string, emailKeys []string,
) (map[string]bool, error) {
	marks := make([][]byte, len(emailKeys))
	keyOf := map[string]string{}
	for i, key := range emailKeys {
		marks[i] = s.erasureMark(domain.AliasEmail, key)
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

// boughtAt returns when a purchase that has no customer yet was made. It is zero if the
// report delivers nothing, as with a renewal, a refund or the end of a subscription.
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

// mentionsErased reports whether an event's payload contains an erased customer's address.
func (s *Service) mentionsErased(ctx context.Context, tx *store.Tx, event domain.Event) (bool, error) {
	var marks [][]byte
	for _, match := range quotedAddress.FindAllSubmatch(event.Payload, 100) {
		marks = append(marks, s.erasureMark(domain.AliasEmail, domain.EmailKey(string(match[1]))))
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
	mentions, err := s.mentionsErased(ctx, tx, event)
	if err != nil {
		return err
	}
	if !mentions {
		return nil
	}
	return tx.ScrubEvents(ctx, s.Now(), event.BusinessID, []string{event.ID})
}
