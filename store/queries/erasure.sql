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
SELECT e.customer_id, e.erased_at FROM erasure_marks m
JOIN erasures e ON e.business_id = m.business_id AND e.customer_id = m.customer_id
WHERE m.business_id = @business_id AND m.mark = ANY((SELECT @marks::bytea[])::bytea[])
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
SELECT mark FROM erasure_marks WHERE business_id = @business_id AND mark = ANY(@marks::bytea[]);

-- name: IsPurchaseErased :one
SELECT EXISTS (
    SELECT FROM purchases p JOIN erasures e ON e.business_id = p.business_id AND e.customer_id = p.customer_id
    WHERE p.business_id = $1 AND p.id = $2
);
