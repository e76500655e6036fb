package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// KeyQuestion looks for a license key by its hashes. It needs no business id, because the
// key determines the business.
type KeyQuestion struct {
	Mode                 domain.Mode
	ExactHash, LooseHash []byte
	// An empty DeviceID or ProductID always matches.
	DeviceID, ProductID string
	// LiveBusinessID, if set, hides the keys of all but that business and its test-mode twin.
	LiveBusinessID string
}

// FoundKey holds what is needed to validate a key. It is zero when no key was found.
type FoundKey struct {
	ID, BusinessID      string
	GrantID, PurchaseID string
	ExpiresAt           *time.Time
	Status              domain.GrantStatus
	Reason              domain.Reason
	LapsesAt            *time.Time
	LapseReason         domain.Reason
	DeviceMatches       bool
	ProductMatches      bool
	// ProductID is empty for a key that was granted without a product.
	ProductID     string
	EntitlementID string
}

// FindKey returns the key that matches exactly, or else the only one that
// matches loosely. It takes one round trip.
func (db *DB) FindKey(ctx context.Context, question KeyQuestion) (FoundKey, error) {
	return db.keyChecks.ask(ctx, question)
}

// FindKey is [DB.FindKey] as the transaction sees it.
func (tx *Tx) FindKey(ctx context.Context, question KeyQuestion) (FoundKey, error) {
	found, err := tx.findKeys(ctx, []KeyQuestion{question})
	if err != nil {
		return FoundKey{}, err
	}
	return found[0], nil
}

const findKeys = `
SELECT q.ordinal, k.*
FROM unnest(
    (SELECT $1::text[]), (SELECT $2::bytea[]), (SELECT $3::bytea[]), (SELECT $4::text[]), (SELECT $5::text[]),
    (SELECT $6::text[])
) WITH ORDINALITY AS q (mode, exact_hash, loose_hash, device_id, product_id, live_id, ordinal),
LATERAL (
    SELECT k.exact_hash = q.exact_hash, k.id, k.business_id, g.id, g.purchase_id, k.expires_at,
        g.status, g.reason, g.lapses_at, g.lapse_reason, g.product_id, g.entitlement_id,
        q.device_id = '' OR EXISTS (
            SELECT FROM devices d
            WHERE d.business_id = k.business_id AND d.id = q.device_id AND d.key_id = k.id OFFSET 0),
        q.product_id IN ('', g.product_id) OR EXISTS (
            SELECT FROM access sibling
            WHERE sibling.business_id IS NOT DISTINCT FROM g.business_id AND sibling.purchase_id = g.purchase_id
                AND sibling.product_id = q.product_id AND sibling.status = 'active' AND sibling.line = (
                    SELECT own.line FROM access own WHERE own.business_id = g.business_id AND own.id = g.access_id)
            OFFSET 0)
    FROM license_keys k,
    LATERAL (SELECT * FROM grants g WHERE g.business_id = k.business_id AND g.id = k.grant_id OFFSET 0) g
    WHERE k.loose_hash = q.loose_hash AND k.mode = q.mode
        AND (q.live_id IN ('', k.business_id) OR EXISTS (
            SELECT FROM businesses b WHERE b.id = k.business_id AND b.live_id = q.live_id OFFSET 0))
    -- Each OFFSET 0 makes the planner do one index look-up per question, and not hash a whole table.
    OFFSET 0
) k`

func (q *Queries) findKeys(ctx context.Context, questions []KeyQuestion) ([]FoundKey, error) {
	rows, err := q.db.Query(ctx, findKeys,
		column(questions, func(k *KeyQuestion) string { return string(k.Mode) }),
		column(questions, func(k *KeyQuestion) []byte { return k.ExactHash }),
		column(questions, func(k *KeyQuestion) []byte { return k.LooseHash }),
		column(questions, func(k *KeyQuestion) string { return k.DeviceID }),
		column(questions, func(k *KeyQuestion) string { return k.ProductID }),
		column(questions, func(k *KeyQuestion) string { return k.LiveBusinessID }))
	if err != nil {
		return nil, err
	}
	answers := make([]FoundKey, len(questions))
	matches := make([]int, len(questions))
	hasExact := make([]bool, len(questions))
	var ordinal int
	var exact bool
	var k FoundKey
	_, err = pgx.ForEachRow(rows, []any{
		&ordinal, &exact, &k.ID, &k.BusinessID, &k.GrantID, &k.PurchaseID, &k.ExpiresAt,
		&k.Status, &k.Reason, &k.LapsesAt, &k.LapseReason, &k.ProductID, &k.EntitlementID,
		&k.DeviceMatches, &k.ProductMatches,
	}, func() error {
		i := ordinal - 1
		matches[i]++
		switch {
		case hasExact[i]:
		// An exact match is final.
		case exact || matches[i] == 1:
			answers[i] = k
			hasExact[i] = exact
		default:
			// Several loose matches are ambiguous.
			answers[i] = FoundKey{}
		}
		k = FoundKey{}
		return nil
	})
	return answers, err
}
