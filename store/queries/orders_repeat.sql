-- The writes in this file are for package lifecycle alone.

-- name: ListTimedAccess :many
-- Lists a customer's time-limited access from one provider's orders, by product and time of
-- purchase.
SELECT access.id, access.purchase_id, access.product_id, access.granted_at,
    access.expires_at::timestamptz AS expires_at,
    coalesce(carried_time.seconds, 0)::bigint AS carried_seconds, access.line, purchases.facts
FROM access
JOIN purchases ON purchases.business_id = access.business_id AND purchases.id = access.purchase_id
LEFT JOIN carried_time ON carried_time.business_id = access.business_id AND carried_time.access_id = access.id
WHERE access.business_id = @business_id AND access.customer_id = @customer_id
    AND access.product_id = ANY(@product_ids::text[])
  AND purchases.provider = @provider AND access.expires_at IS NOT NULL AND access.status <> 'revoked'
ORDER BY access.product_id, access.granted_at, purchases.external_id;

-- name: GetCarriedTime :one
SELECT seconds FROM carried_time WHERE business_id = $1 AND access_id = $2;

-- name: SaveCarriedTime :exec
INSERT INTO carried_time (business_id, access_id, seconds) VALUES ($1, $2, $3)
ON CONFLICT (business_id, access_id) DO UPDATE SET seconds = excluded.seconds;

-- name: ListRenewableKeys :many
-- Lists the keys of a customer's time-limited orders from one provider, oldest first. It
-- leaves out those that the merchant has blocked, suspended or revoked.
SELECT g.id AS grant_id, g.purchase_id, g.product_id, g.entitlement_id, g.key_id, g.status, g.lapses_at, k.origin
FROM grants g
JOIN license_keys k ON k.business_id = g.business_id AND k.id = g.key_id
JOIN access a ON a.business_id = g.business_id AND a.id = g.access_id
JOIN purchases p ON p.business_id = g.business_id AND p.id = g.purchase_id
WHERE g.business_id = @business_id AND g.customer_id = @customer_id AND g.product_id = ANY(@product_ids::text[])
    AND p.provider = @provider
  AND coalesce(a.expires_at, a.bundle_expires_at) IS NOT NULL AND cardinality(g.blocks) = 0
  AND NOT EXISTS (
      SELECT FROM access ruled
      WHERE ruled.business_id = a.business_id AND ruled.purchase_id = a.purchase_id AND ruled.line = a.line
        AND ruled.ruling IN ('suspended', 'revoked'))
ORDER BY k.created_at, k.id;

-- name: SwapKeys :exec
-- Each grant keeps its expiry. The text, the limit and the devices go with the key.
WITH swapped AS (
    UPDATE license_keys k SET grant_id = other.grant_id, expires_at = other.expires_at FROM license_keys other
    WHERE k.business_id = @business_id AND other.business_id = k.business_id AND other.id <> k.id
      AND k.id = ANY(@key_ids::text[]) AND other.id = ANY(@key_ids::text[])
    RETURNING k.id, k.grant_id
)
UPDATE grants g SET key_id = swapped.id, updated_at = @now FROM swapped
WHERE g.business_id = @business_id AND g.id = swapped.grant_id;
