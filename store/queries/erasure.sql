-- name: InsertErasure :exec
INSERT INTO erasures (business_id, customer_id, erased_at, traces) VALUES ($1, $2, $3, $4);

-- name: GetErasure :one
SELECT erased_at, traces, swept_to, finished_at FROM erasures WHERE business_id = $1 AND customer_id = $2;

-- name: SaveSweep :exec
UPDATE erasures SET traces = $3, swept_to = $4 WHERE business_id = $1 AND customer_id = $2;

-- name: FinishErasure :exec
UPDATE erasures SET finished_at = $3 WHERE business_id = $1 AND customer_id = $2;

-- name: InsertErasureMarks :exec
INSERT INTO erasure_marks (business_id, customer_id, mark) SELECT @business_id, @customer_id, unnest(@marks::bytea[])
ON CONFLICT DO NOTHING;

-- name: FindErasure :one
SELECT e.customer_id, e.erased_at
FROM (SELECT @business_id::text AS business_id, unnest((SELECT @marks::bytea[])) AS mark) wanted, LATERAL (
    SELECT t.customer_id FROM erasure_marks t WHERE t.business_id = wanted.business_id AND t.mark = wanted.mark OFFSET 0
) m, LATERAL (
    SELECT * FROM erasures t WHERE t.business_id = wanted.business_id AND t.customer_id = m.customer_id OFFSET 0
) e
ORDER BY e.erased_at DESC LIMIT 1;

-- name: DeleteErasureMarks :exec
DELETE FROM erasure_marks WHERE business_id = @business_id AND mark = ANY(@marks::bytea[]);

-- name: ScrubEvents :exec
UPDATE events SET payload = '', given_email = '', pruned_at = coalesce(pruned_at, @now::timestamptz)
WHERE business_id = @business_id AND id = ANY(@ids::text[]);

-- name: ListCustomerKeyIDs :many
SELECT key_id FROM grants WHERE business_id = $1 AND customer_id = $2 AND key_id <> '';

-- name: HasBindings :one
SELECT EXISTS (
    SELECT FROM grants g JOIN bindings b ON b.business_id = g.business_id AND b.grant_id = g.id
    WHERE g.business_id = $1 AND g.customer_id = $2
);

-- name: ListFormerAddresses :many
-- A quoted address can contain spaces.
SELECT DISTINCT substring(detail FROM '^from ((?:"(?:[^"\\]|\\.)*")?[^ ]+)')::text FROM history
WHERE business_id = $1 AND purchase_id = '' AND customer_id = $2 AND step = 'customer.address_changed'
    AND detail LIKE 'from %';

-- name: FindErasureMarks :many
SELECT m.mark FROM (SELECT DISTINCT @business_id::text AS business_id, unnest(@marks::bytea[]) AS mark) wanted,
LATERAL (
    SELECT t.mark FROM erasure_marks t WHERE t.business_id = wanted.business_id AND t.mark = wanted.mark OFFSET 0
) m;

-- name: IsPurchaseErased :one
SELECT EXISTS (
    SELECT FROM erasures e WHERE e.business_id = $1
        AND e.customer_id = (SELECT p.customer_id FROM purchases p WHERE p.business_id = $1 AND p.id = $2)
);
