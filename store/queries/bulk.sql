-- name: InsertBulkAction :exec
INSERT INTO bulk_actions (id, business_id, kind, product_id, status, created_at) VALUES ($1, $2, $3, $4, $5, $6);

-- name: GetBulkAction :one
SELECT * FROM bulk_actions WHERE business_id = $1 AND id = $2;

-- name: LockBulkAction :one
SELECT * FROM bulk_actions WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: UpdateBulkAction :exec
UPDATE bulk_actions SET status = $3, counted_to = $4, total = $5, handled = $6, changed = $7, started_by = $8,
    refused = $9
WHERE business_id = $1 AND id = $2;

-- name: ListProductHolders :many
SELECT id, purchase_id FROM access
WHERE business_id = $1 AND product_id = $2 AND product_id <> '' AND id > $3 AND status NOT IN ('revoked', 'expired')
ORDER BY id LIMIT 500;

-- name: InsertBulkItem :execrows
INSERT INTO bulk_items (business_id, action_id, subject_id, purchase_id, customer_id, gains, losses)
VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING;

-- name: ListBulkItems :many
SELECT subject_id, purchase_id FROM bulk_items WHERE business_id = $1 AND action_id = $2 ORDER BY subject_id LIMIT 50;

-- name: DeleteBulkItem :execrows
DELETE FROM bulk_items WHERE business_id = $1 AND action_id = $2 AND subject_id = $3;

-- name: ListBulkEffects :many
SELECT e.name, sum(x.gain)::bigint AS gains, sum(1 - x.gain)::bigint AS losses
FROM (
    SELECT unnest(i.gains) AS id, 1 AS gain FROM bulk_items i WHERE i.business_id = $1 AND i.action_id = $2
    UNION ALL
    SELECT unnest(i.losses), 0 FROM bulk_items i WHERE i.business_id = $1 AND i.action_id = $2
) x JOIN entitlements e ON e.business_id = $1 AND e.id = x.id
GROUP BY e.id, e.name ORDER BY e.id;

-- name: CountBulkCustomers :one
SELECT count(DISTINCT customer_id) FROM bulk_items WHERE business_id = $1 AND action_id = $2;

-- name: SampleBulkCustomers :many
SELECT * FROM customers WHERE customers.business_id = $1 AND customers.id IN (
    SELECT i.customer_id FROM bulk_items i WHERE i.business_id = $1 AND i.action_id = $2 ORDER BY i.subject_id LIMIT 100
) ORDER BY customers.id LIMIT 5;

-- name: PruneBulkActions :exec
DELETE FROM bulk_actions
WHERE (status IN ('counting', 'ready') AND created_at < @unconfirmed_before)
    OR (status <> 'running' AND created_at < @ended_before);
