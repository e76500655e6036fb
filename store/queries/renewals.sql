-- The writes in this file are for package lifecycle alone.

-- name: ListTimedAccess :many
-- A customer's access with an end, from one provider's orders, by product and time of purchase.
SELECT access.id, access.purchase_id, access.product_id, access.granted_at, access.expires_at::timestamptz AS expires_at,
    coalesce(carried_time.seconds, 0)::bigint AS carried_seconds, access.line, purchases.facts
FROM access
JOIN purchases ON purchases.business_id = access.business_id AND purchases.id = access.purchase_id
LEFT JOIN carried_time ON carried_time.business_id = access.business_id AND carried_time.access_id = access.id
WHERE access.business_id = @business_id AND access.customer_id = @customer_id AND access.product_id = ANY(@product_ids::text[])
  AND purchases.provider = @provider AND access.expires_at IS NOT NULL AND access.status <> 'revoked'
ORDER BY access.product_id, access.granted_at, purchases.external_id;

-- name: SaveCarriedTime :exec
INSERT INTO carried_time (business_id, access_id, seconds) VALUES ($1, $2, $3)
ON CONFLICT (business_id, access_id) DO UPDATE SET seconds = excluded.seconds;

-- name: TurnIntoSubscription :execrows
-- Does nothing if that subscription is already known.
UPDATE purchases p SET kind = 'subscription', origin = 'subscription', external_id = @subscription_id, facts = '{}'
WHERE p.business_id = @business_id AND p.id = @id AND NOT EXISTS (
    SELECT FROM purchases known
    WHERE known.business_id = p.business_id AND known.external_id = @subscription_id
      AND known.id_space = p.id_space AND known.kind = 'subscription'
);

-- name: ClearKeyExpiries :exec
UPDATE license_keys k SET expires_at = NULL
WHERE k.business_id = @business_id AND k.id IN (
    SELECT g.key_id FROM grants g WHERE g.business_id = @business_id AND g.purchase_id = @purchase_id
);

-- name: SetGraceDays :exec
UPDATE businesses SET grace_days = $2 WHERE id = $1;

-- name: ListSubscriptionsOnHold :many
SELECT id FROM purchases
WHERE business_id = @business_id AND id > @after_id AND kind = 'subscription'
  AND (facts::jsonb -> 'states') @> '[{"phase": "on_hold"}]'
ORDER BY id LIMIT 100;
