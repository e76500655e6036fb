-- name: ListShopifyRefs :many
-- Returns Shopify's ids of the customer and the order of each access, or ''.
SELECT a.id AS access_id,
    coalesce((
        SELECT min(c.external_id) FROM customer_links c
        WHERE c.business_id IS NOT DISTINCT FROM a.business_id AND c.customer_id = a.customer_id
            AND c.provider = 'shopify'
    ), '')::text AS customer_id,
    coalesce((
        SELECT CASE WHEN p.provider = 'shopify' AND p.kind = 'payment' THEN p.external_id END FROM purchases p
        WHERE p.business_id = a.business_id AND p.id = a.purchase_id
    ), '')::text AS order_id
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest(@ids::text[]) AS id) wanted, LATERAL (
    SELECT * FROM access t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) a;

-- name: GetAccessUse :one
SELECT quantity FROM access_uses WHERE business_id = $1 AND access_id = $2 AND idempotency_key = $3;

-- name: InsertAccessUse :exec
INSERT INTO access_uses (business_id, access_id, idempotency_key, quantity) VALUES ($1, $2, $3, $4);
