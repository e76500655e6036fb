package idempotency

import (
	"context"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// EraseCustomerData drops the kept answers about an erased customer or their keys. The
// idempotency keys stay used.
func (s *Service) EraseCustomerData(ctx context.Context, traces domain.ErasedIdentifiers) error {
	// A provider's id, unlike ours, may be in another business's answers too.
	ids := slices.DeleteFunc(slices.Clone(traces.IDs), func(id string) bool {
		return !strings.HasPrefix(id, domain.PrefixCustomer) && !strings.HasPrefix(id, domain.PrefixLicenseKey)
	})
	for after := []byte{}; ; {
		answers, err := s.DB.ListAnswers(ctx, after)
		if err != nil || len(answers) == 0 {
			return err
		}
		for _, answer := range answers {
			body, err := s.Keyring.Open(sealOwner(store.RequestClaim{KeyHash: answer.KeyHash}), answer.Response)
			if err == nil && slices.ContainsFunc(ids, func(id string) bool { return strings.Contains(body, `"`+id+`"`) }) {
				err = s.DB.DropAnswer(ctx, answer.KeyHash)
			}
			if err != nil {
				return err
			}
			after = answer.KeyHash
		}
	}
}
