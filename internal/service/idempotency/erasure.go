package idempotency

import (
	"context"
	"slices"
	"strings"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// EraseCustomerData deletes the stored responses that mention an erased customer or their
// license keys. The idempotency keys stay used.
func (s *Service) EraseCustomerData(ctx context.Context, identifiers domain.ErasedIdentifiers) error {
	// Only our own ids are searched for. A provider's id may also appear in another
	// business's responses.
	ids := slices.DeleteFunc(slices.Clone(identifiers.IDs), func(id string) bool {
		return !strings.HasPrefix(id, domain.PrefixCustomer) && !strings.HasPrefix(id, domain.PrefixLicenseKey)
	})
	for after := []byte{}; ; {
		responses, err := s.DB.ListStoredResponses(ctx, after)
		if err != nil {
			return err
		}
		if len(responses) == 0 {
			return nil
		}
		for _, stored := range responses {
			body, err := s.Keyring.Open(sealOwner(store.RequestClaim{KeyHash: stored.KeyHash}), stored.Response)
			inBody := func(id string) bool { return strings.Contains(body, `"`+id+`"`) }
			if err == nil && slices.ContainsFunc(ids, inBody) {
				err = s.DB.DeleteStoredResponse(ctx, stored.KeyHash)
			}
			if err != nil {
				return err
			}
			after = stored.KeyHash
		}
	}
}
