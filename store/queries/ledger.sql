-- The writes in this file are for package lifecycle alone.

-- name: LockOrCreatePurchase :one
-- Locks the purchase with that external id, creating it if there is none.
INSERT INTO purchases (
    id, business_id, provider, id_space, kind, external_id, customer_id, origin, facts, due_at, created_at, updated_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
ON CONFLICT (business_id, external_id, id_space, kind) DO UPDATE SET updated_at = purchases.updated_at
RETURNING *;

-- name: LockPurchase :one
SELECT * FROM purchases WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: UpdatePurchase :exec
UPDATE purchases SET customer_id = $3, facts = $4, due_at = $5, updated_at = $6 WHERE business_id = $1 AND id = $2;

-- name: GetPurchases :many
SELECT purchases.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM purchases t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) purchases;

-- name: GetAccess :one
SELECT * FROM access WHERE business_id = $1 AND id = $2;

-- name: ListPurchaseAccess :many
SELECT * FROM access WHERE business_id IS NOT DISTINCT FROM $1 AND purchase_id = $2 ORDER BY id;

-- name: SaveAccess :batchexec
INSERT INTO access (
    id, business_id, customer_id, purchase_id, product_id, parent_id, line, origin, status, reason, ruling, note,
    entitlement_ids, units, expires_at, bundle_expires_at, usage_limit, usage_count, ran_out, metadata,
    lapses_at, lapse_status, lapse_reason, granted_at, revoked_at, created_at, updated_at
) VALUES (
    $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22, $23, $24, $25,
    $26, $27
)
ON CONFLICT (business_id, id) DO UPDATE SET
    customer_id = excluded.customer_id, status = excluded.status, reason = excluded.reason, ruling = excluded.ruling,
    note = excluded.note, entitlement_ids = excluded.entitlement_ids, units = excluded.units,
    expires_at = excluded.expires_at, bundle_expires_at = excluded.bundle_expires_at,
    usage_limit = excluded.usage_limit, usage_count = excluded.usage_count, ran_out = excluded.ran_out,
    metadata = excluded.metadata, lapses_at = excluded.lapses_at, lapse_status = excluded.lapse_status,
    lapse_reason = excluded.lapse_reason, revoked_at = excluded.revoked_at, updated_at = excluded.updated_at;

-- name: GetGrant :one
SELECT * FROM grants WHERE business_id = $1 AND id = $2;

-- name: GetGrants :many
SELECT grants.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM grants t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) grants
ORDER BY grants.id;

-- name: ListPurchaseGrants :many
SELECT * FROM grants WHERE business_id IS NOT DISTINCT FROM $1 AND purchase_id = $2 ORDER BY id;

-- name: SaveGrants :batchexec
INSERT INTO grants (
    id, business_id, customer_id, purchase_id, entitlement_id, access_id, product_id, type, seat, surplus,
    status, reason, blocks, awaiting, error_code, error_message, remedy, key_id, metadata,
    lapses_at, lapse_reason, delivered_at, revoked_at, created_at, updated_at
) VALUES (
    $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22, $23, $24, $25
)
ON CONFLICT (business_id, id) DO UPDATE SET
    customer_id = excluded.customer_id, access_id = excluded.access_id, product_id = excluded.product_id,
    surplus = excluded.surplus, status = excluded.status, reason = excluded.reason, blocks = excluded.blocks,
    awaiting = excluded.awaiting, error_code = excluded.error_code, error_message = excluded.error_message,
    remedy = excluded.remedy, key_id = excluded.key_id, lapses_at = excluded.lapses_at,
    lapse_reason = excluded.lapse_reason, delivered_at = excluded.delivered_at, revoked_at = excluded.revoked_at,
    updated_at = excluded.updated_at;

-- name: TurnIntoSubscription :execrows
-- Does nothing if that subscription is already known.
UPDATE purchases p SET kind = 'subscription', origin = 'subscription', external_id = @subscription_id, facts = '{}'
WHERE p.business_id = @business_id AND p.id = @id AND NOT EXISTS (
    SELECT FROM purchases known
    WHERE known.business_id IS NOT DISTINCT FROM p.business_id AND known.external_id = @subscription_id
      AND known.id_space = p.id_space AND known.kind = 'subscription'
);

-- name: ClearKeyExpiries :exec
UPDATE license_keys k SET expires_at = NULL
WHERE k.business_id IS NOT DISTINCT FROM @business_id AND k.id = ANY(ARRAY(
    SELECT g.key_id FROM grants g WHERE g.business_id IS NOT DISTINCT FROM @business_id AND g.purchase_id = @purchase_id
));

-- name: ListSubscriptionsOnHold :many
SELECT id FROM purchases
WHERE business_id = @business_id AND id > @after_id AND kind = 'subscription'
  AND (facts::jsonb -> 'states') @> '[{"phase": "on_hold"}]'
ORDER BY id LIMIT 100;

-- name: RenamePurchase :exec
UPDATE purchases SET external_id = $3, facts = $4 WHERE business_id = $1 AND id = $2;

-- name: SaveOrderName :exec
INSERT INTO order_names (business_id, name, purchase_id) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING;
