-- name: ListShopifyRefs :many
-- Returns Shopify's ids of the customer and the order of each access, or ''.
SELECT a.id AS access_id,
    coalesce((
        SELECT min(c.external_id) FROM customer_links c
        WHERE c.business_id = a.business_id AND c.customer_id = a.customer_id AND c.provider = 'shopify'
    ), '')::text AS customer_id,
    coalesce((
        SELECT p.external_id FROM purchases p
        WHERE p.business_id = a.business_id AND p.id = a.purchase_id AND p.provider = 'shopify' AND p.kind = 'payment'
    ), '')::text AS order_id
FROM access a WHERE a.business_id = @business_id AND a.id = ANY(@ids::text[]);

-- name: GetAccessUse :one
SELECT quantity FROM access_uses WHERE business_id = $1 AND access_id = $2 AND idempotency_key = $3;

-- name: InsertAccessUse :exec
INSERT INTO access_uses (business_id, access_id, idempotency_key, quantity) VALUES ($1, $2, $3, $4);
