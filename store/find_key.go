package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// KeyQuestion looks for a license key by its hashes. The key itself names the business.
type KeyQuestion struct {
	Mode                 domain.Mode
	ExactHash, LooseHash []byte
	// DeviceID and ProductID may be empty, and then match.
	DeviceID, ProductID string
}

// FoundKey is all that it takes to judge a key. It is zero when there is none.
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
SELECT q.place, k.*
FROM unnest(
    (SELECT $1::text[]), (SELECT $2::bytea[]), (SELECT $3::bytea[]), (SELECT $4::text[]), (SELECT $5::text[])
) WITH ORDINALITY AS q (mode, exact_hash, loose_hash, device_id, product_id, place),
LATERAL (
    SELECT k.exact_hash = q.exact_hash, k.id, k.business_id, g.id, g.purchase_id, k.expires_at,
        g.status, g.reason, g.lapses_at, g.lapse_reason,
        q.device_id = '' OR EXISTS (
            SELECT FROM devices d WHERE d.business_id = k.business_id AND d.id = q.device_id AND d.key_id = k.id OFFSET 0),
        q.product_id IN ('', g.product_id) OR EXISTS (
            SELECT FROM access own JOIN access kin USING (business_id, purchase_id, line)
            WHERE own.business_id = g.business_id AND own.id = g.access_id AND kin.product_id = q.product_id AND kin.status = 'active'
            OFFSET 0)
    FROM license_keys k JOIN grants g ON g.business_id = k.business_id AND g.id = k.grant_id
    WHERE k.loose_hash = q.loose_hash AND k.mode = q.mode
    -- Each OFFSET 0 keeps the planner to one look-up a question, and from hashing a whole table.
    OFFSET 0
) k`

func (q *Queries) findKeys(ctx context.Context, asked []KeyQuestion) ([]FoundKey, error) {
	rows, err := q.db.Query(ctx, findKeys,
		column(asked, func(k *KeyQuestion) string { return string(k.Mode) }),
		column(asked, func(k *KeyQuestion) []byte { return k.ExactHash }),
		column(asked, func(k *KeyQuestion) []byte { return k.LooseHash }),
		column(asked, func(k *KeyQuestion) string { return k.DeviceID }),
		column(asked, func(k *KeyQuestion) string { return k.ProductID }))
	if err != nil {
		return nil, err
	}
	answers, matches, settled := make([]FoundKey, len(asked)), make([]int, len(asked)), make([]bool, len(asked))
	var place int
	var exact bool
	var k FoundKey
	_, err = pgx.ForEachRow(rows, []any{
		&place, &exact, &k.ID, &k.BusinessID, &k.GrantID, &k.PurchaseID, &k.ExpiresAt,
		&k.Status, &k.Reason, &k.LapsesAt, &k.LapseReason, &k.DeviceMatches, &k.ProductMatches,
	}, func() error {
		i := place - 1
		switch matches[i]++; {
		case settled[i]:
		case exact || matches[i] == 1:
			answers[i], settled[i] = k, exact
		default:
			answers[i] = FoundKey{}
		}
		k = FoundKey{}
		return nil
	})
	return answers, err
}
