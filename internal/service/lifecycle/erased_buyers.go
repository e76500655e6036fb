package lifecycle

import (
	"context"
	"encoding/json"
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

// mailboxMark is the mark that an erasure leaves of an address.
func (s *Service) mailboxMark(address string) []byte {
	return s.erasureMark("mailbox", domain.EmailKey(address))
}

// addressMarks returns the [Service.mailboxMark] of an address, and the marks of the given
// legacy keys. Erasures left those before schema version 21, and a hash cannot be migrated.
func (s *Service) addressMarks(address string, legacyKeys []string) [][]byte {
	marks := [][]byte{s.mailboxMark(address)}
	for _, key := range legacyKeys {
		marks = append(marks, s.erasureMark(domain.AliasEmail, key))
	}
	return marks
}

func (r *recorder) erasureMarks(buyer domain.Buyer, legacyKeys []string) [][]byte {
	return append(r.addressMarks(buyer.Email, legacyKeys),
		r.erasureMark(domain.AliasID, buyer.CustomerID),
		r.erasureMark(string(r.event.Provider.IDSpace()), buyer.ExternalID))
}

// refuseErasedBuyer returns errErased if a buyer who matches no customer was erased after
// boughtAt. Someone who buys again after their erasure becomes a new customer.
func (r *recorder) refuseErasedBuyer(ctx context.Context, buyer domain.Buyer, boughtAt time.Time) error {
	marks := r.erasureMarks(buyer, domain.LegacyEmailKeys(buyer.Email))
	erasure, err := r.tx.FindErasure(ctx, r.business.ID, marks)
	switch {
	case store.IsMissing(err):
		return nil
	case err != nil:
		return fmt.Errorf("look for an erasure: %w", err)
	case boughtAt.After(erasure.ErasedAt):
		// A legacy key that may be another mailbox's keeps its mark.
		return r.tx.DeleteErasureMarks(ctx, r.business.ID, r.erasureMarks(buyer, domain.StoredEmailKeys(buyer.Email)))
	default:
		return errErased
	}
}

// erasedAmong returns the [domain.EmailKey] of each given address that belonged to an erased
// customer.
func (s *Service) erasedAmong(
	ctx context.Context, q *store.Queries, businessID string, addresses []string,
) (map[string]bool, error) {
	var marks [][]byte
	keysOf := map[string][]string{}
	for _, address := range addresses {
		for _, mark := range s.addressMarks(address, domain.LegacyEmailKeys(address)) {
			marks = append(marks, mark)
			keysOf[string(mark)] = append(keysOf[string(mark)], domain.EmailKey(address))
		}
	}
	found, err := q.FindErasureMarks(ctx, businessID, marks)
	if err != nil {
		return nil, fmt.Errorf("look for erasures: %w", err)
	}
	erased := map[string]bool{}
	for _, mark := range found {
		for _, key := range keysOf[string(mark)] {
			erased[key] = true
		}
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

// jsonAddress matches a JSON string that may be an address.
var jsonAddress = regexp.MustCompile(`"(?:[^"\\\s@]|\\.)+@[^"\s@]+"`)

// mentionsErased reports whether an event's payload contains an erased customer's address.
func (s *Service) mentionsErased(ctx context.Context, tx *store.Tx, event domain.Event) (bool, error) {
	var marks [][]byte
	for _, match := range jsonAddress.FindAll(event.Payload, 100) {
		var address string
		if json.Unmarshal(match, &address) == nil && domain.EmailFault(address) == "" {
			marks = append(marks, s.addressMarks(address, domain.LegacyEmailKeys(address))...)
		}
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
