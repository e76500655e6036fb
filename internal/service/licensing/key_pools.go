package licensing

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// MaxPoolLoad is the most keys that can be added to a pool at once.
const MaxPoolLoad = 50_000

// Pool returns an entitlement's key pool, or a conflict if it does not use one.
func (s *Service) Pool(ctx context.Context, businessID, entitlementID string) (domain.KeyPool, error) {
	if _, err := s.DB.GetEntitlement(ctx, businessID, entitlementID); err != nil {
		return domain.KeyPool{}, store.OrNotFound(err, "entitlement")
	}
	pool, err := s.DB.GetKeyPool(ctx, businessID, entitlementID)
	switch {
	case err != nil:
		return domain.KeyPool{}, fmt.Errorf("count the pool: %w", err)
	case pool == nil:
		return domain.KeyPool{}, domain.Refuse(domain.KindConflict,
			"Only a license-key entitlement whose fulfilment is “pool” has a pool.")
	}
	return *pool, nil
}

// ReadPoolFile returns the lines of a text or CSV file for [Service.AddToPool].
func ReadPoolFile(file io.Reader) ([]string, error) {
	var headings []string
	for _, kind := range []string{"", "license", "licence", "product", "activation", "serial", "steam", "cd"} {
		headings = append(headings, kind+"key", kind+"keys", kind+"code", kind+"codes")
	}
	return spreadsheet.ReadList(file, append(headings, "serial", "serials", "serialnumber", "license", "licence")...)
}

// AddToPool adds a key for each line that is not blank. If any line is refused, it adds
// none. Keys are handed out in this order, starting with the grants that are waiting.
func (s *Service) AddToPool(
	ctx context.Context, caller domain.Caller, entitlementID string, lines []string,
) (added int, err error) {
	if _, err := s.Pool(ctx, caller.BusinessID, entitlementID); err != nil {
		return 0, err
	}
	business, err := s.DB.GetBusiness(ctx, caller.BusinessID)
	if err != nil {
		return 0, store.OrNotFound(err, "business")
	}
	params := store.InsertPoolKeysParams{
		BusinessID:    business.ID,
		Mode:          business.Mode,
		EntitlementID: entitlementID,
		CreatedAt:     s.Now(),
	}
	lineOf := map[string]int{}
	for i, line := range lines {
		text := licensekey.Trim(line)
		if text == "" {
			continue
		}
		var problems domain.Problems
		problems.Line("keys", text, licensekey.MaxLength)
		if len(problems) > 0 {
			return 0, domain.Invalid("keys", "Line %d: %s", i+1, problems[0].Message)
		}
		if len(lineOf) == MaxPoolLoad {
			return 0, domain.Invalid("keys", "Add at most %d keys at a time.", MaxPoolLoad)
		}
		id := domain.NewID(domain.PrefixPoolKey)
		exact, loose := licensekey.Hashes(s.Keyring, text)
		lineOf[id] = i + 1
		params.Ids = append(params.Ids, id)
		params.Sealed = append(params.Sealed, s.Keyring.Seal(id, text))
		params.ExactHashes = append(params.ExactHashes, exact)
		params.LooseHashes = append(params.LooseHashes, loose)
	}
	if len(params.Ids) == 0 {
		return 0, domain.Invalid("keys", "Give at least one key.")
	}
	return len(params.Ids), s.DB.InTx(ctx, func(tx *store.Tx) error {
		stored, err := tx.InsertPoolKeys(ctx, params)
		if err != nil {
			return fmt.Errorf("save the keys: %w", err)
		}
		if len(stored) < len(params.Ids) {
			return refuseDuplicates(params.Ids, stored, lineOf)
		}
		tx.Enqueue(queue.ServePool{BusinessID: business.ID, EntitlementID: entitlementID})
		return nil
	})
}

func refuseDuplicates(all, stored []string, lineOf map[string]int) error {
	const maxListed = 20
	for _, id := range stored {
		delete(lineOf, id)
	}
	var lines []string
	for _, id := range all {
		if line, refused := lineOf[id]; refused && len(lines) < maxListed {
			lines = append(lines, strconv.Itoa(line))
		}
	}
	where := "line " + strings.Join(lines, ", ")
	if len(lineOf) > maxListed {
		where += fmt.Sprintf(" and %d more", len(lineOf)-maxListed)
	}
	return domain.Refuse(domain.KindConflict,
		"Nothing was added. Remove the keys that are listed twice, are in a pool already or were handed out: %s.",
		where).
		WithCode("LICENSE_KEY_ALREADY_EXISTS").OnField("keys")
}

// EmptyPool removes the keys that have not been handed out, and counts them.
func (s *Service) EmptyPool(ctx context.Context, caller domain.Caller, entitlementID string) (int64, error) {
	if _, err := s.Pool(ctx, caller.BusinessID, entitlementID); err != nil {
		return 0, err
	}
	return s.DB.DeleteUnusedPoolKeys(ctx, caller.BusinessID, entitlementID)
}
