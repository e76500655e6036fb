-- name: CheckAccess :one
-- Answers a check in one round trip. Our own ids win over Shopify's. Of several,
-- it is the access that lasts longest, and a direct one before a bundle's.
SELECT a.* FROM access a
WHERE a.business_id = @business_id
  AND a.customer_id = coalesce((
      SELECT m.customer_id FROM customer_aliases m WHERE m.business_id = @business_id AND m.kind = 'id' AND m.alias = @customer_id::text
  ), nullif(@customer_id::text, ''), (
      SELECT c.customer_id FROM customer_links c
      WHERE c.business_id = @business_id AND c.provider = 'shopify' AND c.external_id = @shopify_customer_id::text))
  AND a.product_id = coalesce(nullif(@product_id::text, ''), (
      SELECT nullif(p.product_id, '') FROM product_links p
      WHERE p.business_id = @business_id AND p.provider = 'shopify' AND p.external_id = @shopify_product_id::text))
  AND a.status = 'active' AND (a.lapses_at IS NULL OR a.lapses_at > @now::timestamptz)
ORDER BY a.lapses_at DESC NULLS FIRST, a.parent_id <> '', a.id
LIMIT 1;

-- name: ListShopifyRefs :many
-- What Shopify calls the customer and the order of each access, or ''.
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

-- name: CountProductsByArchived :one
SELECT count(*) FROM products WHERE business_id = @business_id AND (archived_at IS NOT NULL) = @archived::boolean;
