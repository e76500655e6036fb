package store

import (
	"context"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/domain"
)

// MaxMatches is the most rows of customer_terms that one search reads, so a common word
// costs no more than a rare one.
const MaxMatches = 100

// matchingTerms returns a query for the customers of business $1 who have a word that
// starts with a text. placeholder is the parameter that holds the text, such as "$2".
func matchingTerms(placeholder string, limit int) string {
	term := "search_text(" + placeholder + "::text)"
	return "SELECT customer_id FROM customer_terms WHERE business_id = $1 AND " + term + " <> ''" +
		" AND term >= " + term + " AND term < " + term + " || chr(1114111)" +
		" ORDER BY term LIMIT " + strconv.Itoa(limit)
}

// matchingCustomers returns SQL for the ids of the customers that a search finds. Terms
// hold an address only as it was written, so its other spellings are found by its key.
func (l *listQuery) matchingCustomers(text string) string {
	byAddress := "SELECT id FROM customers WHERE business_id IS NOT DISTINCT FROM $1 AND email_key <> ''" +
		" AND email_key = ANY(" + l.bind(domain.StoredEmailKeys(text)) + ")"
	return "ANY(ARRAY(" + matchingTerms(l.bind(text), MaxMatches) + ") || ARRAY(" + byAddress + "))"
}

// whereCustomer keeps the rows of a customer, who may since have been merged into another.
func (l *listQuery) whereCustomer(id string) {
	if id != "" {
		l.ownedBy("customer_id", `coalesce(
			(SELECT customer_id FROM customer_aliases WHERE business_id = $1 AND kind = 'id' AND alias = ?), ?)`,
			id, id)
	}
}

// MatchesTooMany reports whether a search for customers is cut at [MaxMatches].
func (q *Queries) MatchesTooMany(ctx context.Context, businessID, text string) (cut bool, err error) {
	sql := "SELECT count(*) > $3 FROM (" + matchingTerms("$2", MaxMatches+1) + ") t"
	err = q.db.QueryRow(ctx, sql, businessID, text, MaxMatches).Scan(&cut)
	return cut, err
}

// FindCustomers lists the customers with a word that starts with text, or all of them for no text.
func (q *Queries) FindCustomers(ctx context.Context, businessID, text string, page Page) ([]domain.Customer, error) {
	l := listFrom("customers t", businessID)
	if text != "" {
		l.where("t.id = " + l.matchingCustomers(text))
	}
	return listPage[domain.Customer](ctx, q, l, page)
}

// Search is a search text, with its hashes as a license key and the providers whose ids it may be.
type Search struct {
	Text                 string
	ExactHash, LooseHash []byte
	Providers            []domain.Provider
}

// findExact uses an index in every branch. It scans only products and entitlements, which
// do not grow with sales.
const findExact = `
WITH found (kind, id, owner_id, title, exact) AS (
	SELECT 'customer', id, id, '', true FROM customers WHERE business_id = $1 AND id = $2
	UNION ALL SELECT 'customer', id, id, '', true FROM customers
		WHERE business_id IS NOT DISTINCT FROM $1 AND email_key = $3 AND email_key <> ''
	UNION ALL SELECT 'customer', customer_id, customer_id, '', true FROM customer_aliases
		WHERE business_id = $1 AND alias IN ($2, $3)
	UNION ALL SELECT 'customer', customer_id, customer_id, '', true FROM customer_links
		WHERE business_id = $1 AND provider = ANY($4) AND external_id = $2
	UNION ALL SELECT hit.kind, g.id, g.customer_id,
		(SELECT name FROM entitlements WHERE business_id = $1 AND id = g.entitlement_id), true
		FROM (
			SELECT 'grant', $2::text
			UNION ALL SELECT 'key', grant_id FROM license_keys WHERE business_id = $1 AND id = $2
			UNION ALL SELECT 'key', grant_id FROM license_keys k WHERE business_id || '' = $1 AND loose_hash = $6
				AND (exact_hash = $5 OR NOT EXISTS (SELECT FROM license_keys
					WHERE business_id || '' = $1 AND loose_hash = $6 AND exact_hash = $5))
			UNION ALL SELECT 'key', grant_id FROM license_keys
				WHERE business_id = $1 AND id = (SELECT key_id FROM devices WHERE business_id = $1 AND id = $2)
			UNION ALL SELECT 'grant', grant_ids[1] FROM mails WHERE business_id = $1 AND id = $2
		) AS hit (kind, id), LATERAL (SELECT * FROM grants WHERE business_id = $1 AND id = hit.id LIMIT 1) g
	UNION ALL SELECT 'access', id, customer_id,
		coalesce((SELECT name FROM products WHERE business_id = $1 AND id = product_id), id), true
		FROM access WHERE business_id = $1 AND id = $2
	UNION ALL SELECT 'purchase', id, customer_id, external_id, true FROM purchases WHERE business_id = $1 AND id = $2
	UNION ALL SELECT 'purchase', id, customer_id, external_id, true FROM purchases
		WHERE business_id IS NOT DISTINCT FROM $1 AND external_id = $2
	UNION ALL SELECT 'purchase', p.id, p.customer_id, n.name, true FROM order_names n,
		LATERAL (SELECT id, customer_id FROM purchases WHERE business_id = $1 AND id = n.purchase_id LIMIT 1) p
		WHERE n.business_id = $1 AND n.name IN ($2, '#' || $2)
	UNION ALL SELECT 'event', id, '', type, true FROM events WHERE business_id = $1 AND id = $2
	UNION ALL SELECT 'event', id, '', type, true FROM events
		WHERE business_id IS NOT DISTINCT FROM $1 AND external_id = $2
	UNION ALL SELECT 'source', id, '', provider, true FROM sources
		WHERE business_id = $1 AND id = $2 AND deleted_at IS NULL
	UNION ALL SELECT 'endpoint', id, '', url, true FROM webhook_endpoints WHERE business_id = $1 AND id = $2
	UNION ALL SELECT 'message', id, endpoint_id, type, true FROM webhook_messages WHERE business_id = $1 AND id = $2
	UNION ALL SELECT 'api_key', id, '', name, true FROM api_keys WHERE business_id = $1 AND id = $2
	UNION ALL (
		SELECT 'product', id, '', name, exact FROM products,
			LATERAL (SELECT id = $2 OR id IN (SELECT product_id FROM product_links
				WHERE business_id = $1 AND provider = ANY($4) AND external_id = $2)) AS m (exact)
		WHERE business_id = $1 AND (exact OR name ILIKE $7) ORDER BY exact DESC, id DESC LIMIT 5)
	UNION ALL (
		SELECT 'entitlement', id, '', name, exact FROM entitlements,
			LATERAL (SELECT id = $2 OR id IN (SELECT entitlement_id FROM entitlement_files
				WHERE business_id = $1 AND file_id = $2)) AS m (exact)
		WHERE business_id = $1 AND deleted_at IS NULL AND (exact OR name ILIKE $7) ORDER BY exact DESC, id DESC LIMIT 5)
)
SELECT DISTINCT kind, id, owner_id, title,
	coalesce((SELECT coalesce(nullif(email, ''), nullif(name, ''), id) FROM customers
		WHERE business_id = $1 AND id = owner_id), '') AS detail, exact
FROM found ORDER BY exact DESC, kind, id DESC`

// Find returns the rows that have the text as their id, a provider's id, an address or a
// key. It also returns the products and entitlements whose name contains the text.
func (q *Queries) Find(ctx context.Context, businessID string, s Search) ([]domain.SearchResult, error) {
	providers := slices.Concat(s.Providers, []domain.Provider{domain.ProviderAPI})
	rows, err := q.db.Query(ctx, findExact,
		businessID, s.Text, domain.EmailKey(s.Text), providers, s.ExactHash, s.LooseHash, containing(s.Text))
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowToStructByName[domain.SearchResult])
}
