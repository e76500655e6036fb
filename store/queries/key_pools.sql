-- These queries skip a pool's key that has since been supplied or imported for a customer.

-- name: InsertPoolKeys :many
-- Inserts the keys that are neither in a pool nor in use, and returns their ids.
INSERT INTO pool_keys (id, business_id, mode, entitlement_id, sealed, exact_hash, loose_hash, created_at)
SELECT n.id, @business_id, @mode, @entitlement_id, n.sealed, n.exact_hash, n.loose_hash, @created_at
FROM (
    SELECT unnest(@ids::text[]) AS id, unnest(@sealed::bytea[]) AS sealed,
        unnest(@exact_hashes::bytea[]) AS exact_hash, unnest(@loose_hashes::bytea[]) AS loose_hash
) n
WHERE NOT EXISTS (SELECT FROM license_keys k
    WHERE k.loose_hash = n.loose_hash AND k.exact_hash = n.exact_hash AND k.mode = @mode OFFSET 0)
ON CONFLICT DO NOTHING
RETURNING id;

-- name: TakePoolKeys :many
-- Waits for a key that another sale has locked, since that sale may yet roll back.
WITH taken AS MATERIALIZED (
    SELECT p.id, p.sealed FROM pool_keys p
    WHERE p.business_id IS NOT DISTINCT FROM @business_id AND p.entitlement_id = @entitlement_id AND p.used_at IS NULL
      AND NOT EXISTS (SELECT FROM license_keys k
          WHERE k.loose_hash = p.loose_hash AND k.exact_hash = p.exact_hash AND k.mode = p.mode OFFSET 0)
    ORDER BY p.id LIMIT @wanted FOR UPDATE
), spent AS (
    UPDATE pool_keys SET sealed = '', used_at = @now::timestamptz
    WHERE pool_keys.business_id IS NOT DISTINCT FROM @business_id AND pool_keys.id = ANY(ARRAY(SELECT taken.id FROM taken))
)
SELECT taken.id, taken.sealed FROM taken ORDER BY taken.id;

-- name: DeleteUnusedPoolKeys :execrows
DELETE FROM pool_keys WHERE business_id = $1 AND entitlement_id = $2 AND used_at IS NULL;

-- name: GetFirstGrantAwaitingKey :one
SELECT * FROM grants
WHERE business_id IS NOT DISTINCT FROM @business_id AND entitlement_id = @entitlement_id
  AND purchase_id IS DISTINCT FROM @except_purchase_id AND status = 'Pending' AND type = 'license_key' AND key_id = ''
ORDER BY id LIMIT 1;

-- name: CountKeyPools :many
-- Every pool of a business, or that of one entitlement.
SELECT e.id AS entitlement_id, e.name,
    (SELECT count(*) FROM pool_keys p
     WHERE p.business_id IS NOT DISTINCT FROM e.business_id AND p.entitlement_id = e.id AND p.used_at IS NULL
         AND NOT EXISTS (
        SELECT FROM license_keys k
        WHERE k.loose_hash = p.loose_hash AND k.exact_hash = p.exact_hash AND k.mode = p.mode OFFSET 0
    )) AS available,
    (SELECT count(*) FROM grants g
     WHERE g.business_id IS NOT DISTINCT FROM e.business_id AND g.entitlement_id = e.id AND g.status = 'Pending'
         AND g.type = 'license_key' AND g.key_id = ''
    ) AS waiting
FROM entitlements e
WHERE e.business_id = @business_id AND e.type = 'license_key' AND e.config->>'fulfillment_mode' = 'pool'
  AND e.deleted_at IS NULL AND @entitlement_id::text IN ('', e.id)
ORDER BY waiting DESC, available, e.id;
