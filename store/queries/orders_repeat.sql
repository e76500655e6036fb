-- The writes in this file are for package lifecycle alone.

-- name: ListTimedAccess :many
-- Lists a customer's time-limited access from one provider's orders, by product and time of
-- purchase.
SELECT a.id, a.purchase_id, a.product_id, a.granted_at, a.expires_at::timestamptz AS expires_at,
    coalesce((
        SELECT c.seconds FROM carried_time c WHERE c.business_id = a.business_id AND c.access_id = a.id
    ), 0)::bigint AS carried_seconds, a.line, purchases.facts
FROM access a, LATERAL (
    SELECT * FROM purchases p WHERE p.business_id = a.business_id AND p.id = a.purchase_id OFFSET 0
) purchases
WHERE a.business_id IS NOT DISTINCT FROM @business_id AND a.customer_id = @customer_id
    AND a.product_id = ANY((SELECT @product_ids::text[])::text[])
    AND purchases.provider = @provider AND a.expires_at IS NOT NULL AND a.status <> 'revoked'
ORDER BY a.product_id, a.granted_at, purchases.external_id;

-- name: GetCarriedTime :one
SELECT seconds FROM carried_time WHERE business_id = $1 AND access_id = $2;

-- name: SaveCarriedTime :exec
INSERT INTO carried_time (business_id, access_id, seconds) VALUES ($1, $2, $3)
ON CONFLICT (business_id, access_id) DO UPDATE SET seconds = excluded.seconds;

-- name: ListRenewableKeys :many
-- Lists the keys of a customer's time-limited orders from one provider, oldest first. It
-- leaves out those that the merchant has blocked, suspended or revoked.
SELECT g.id AS grant_id, g.purchase_id, g.product_id, g.entitlement_id, g.key_id, g.status, g.lapses_at, k.origin
FROM grants g,
LATERAL (SELECT * FROM license_keys t WHERE t.business_id = g.business_id AND t.id = g.key_id OFFSET 0) k,
LATERAL (SELECT * FROM access t WHERE t.business_id = g.business_id AND t.id = g.access_id OFFSET 0) a,
LATERAL (SELECT * FROM purchases t WHERE t.business_id = g.business_id AND t.id = g.purchase_id OFFSET 0) purchases
WHERE g.business_id IS NOT DISTINCT FROM @business_id AND g.customer_id = @customer_id
  AND g.product_id = ANY(@product_ids::text[]) AND purchases.provider = @provider
  AND coalesce(a.expires_at, a.bundle_expires_at) IS NOT NULL AND cardinality(g.blocks) = 0
  AND NOT EXISTS (
      SELECT FROM access ruled
      WHERE ruled.business_id IS NOT DISTINCT FROM a.business_id AND ruled.purchase_id = a.purchase_id
        AND ruled.line = a.line AND ruled.ruling IN ('suspended', 'revoked') OFFSET 0)
ORDER BY k.created_at, k.id;

-- name: SwapKeys :exec
-- Each grant keeps its expiry. The text, the limit and the devices go with the key.
WITH pair AS MATERIALIZED (
    SELECT t.id, t.grant_id, t.expires_at FROM license_keys t
    WHERE t.business_id IS NOT DISTINCT FROM @business_id AND t.id = ANY(@key_ids::text[])
), swapped AS (
    UPDATE license_keys k
    SET (grant_id, expires_at) = (SELECT pair.grant_id, pair.expires_at FROM pair WHERE pair.id <> k.id)
    WHERE k.business_id IS NOT DISTINCT FROM @business_id AND k.id = ANY(@key_ids::text[])
), first_grant AS (
    UPDATE grants g SET key_id = (SELECT pair.id FROM pair WHERE pair.grant_id <> g.id), updated_at = @now
    WHERE g.business_id = @business_id AND g.id = (SELECT min(pair.grant_id) FROM pair)
)
UPDATE grants g SET key_id = (SELECT pair.id FROM pair WHERE pair.grant_id <> g.id), updated_at = @now
WHERE g.business_id = @business_id AND g.id = (SELECT max(pair.grant_id) FROM pair);
