-- name: SaveProduct :exec
INSERT INTO products (
    id, business_id, name, description, price, tax_category, entitlement_ids, bundled_product_ids,
    access_days, usage_limit, metadata, created_at, updated_at, archived_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)
ON CONFLICT (business_id, id) DO UPDATE SET
    name = excluded.name, description = excluded.description, price = excluded.price,
    tax_category = excluded.tax_category, entitlement_ids = excluded.entitlement_ids,
    bundled_product_ids = excluded.bundled_product_ids, access_days = excluded.access_days,
    usage_limit = excluded.usage_limit, metadata = excluded.metadata,
    updated_at = excluded.updated_at, archived_at = excluded.archived_at;

-- name: GetProduct :one
SELECT * FROM products WHERE business_id = $1 AND id = $2;

-- name: LockProduct :one
SELECT * FROM products WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: GetProducts :many
SELECT products.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM products t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) products;

-- name: ListProductsAttaching :many
SELECT * FROM products
WHERE business_id = @business_id AND @entitlement_id::text = ANY(entitlement_ids)
ORDER BY name;

-- name: DetachEntitlement :exec
UPDATE products SET entitlement_ids = array_remove(entitlement_ids, @entitlement_id::text), updated_at = @now
WHERE business_id = @business_id AND @entitlement_id::text = ANY(entitlement_ids);

-- name: FindProductLinks :many
SELECT * FROM product_links
WHERE business_id = @business_id AND provider = @provider AND external_id = ANY(@external_ids::text[]);

-- name: ListProductLinks :many
SELECT * FROM product_links
WHERE business_id = @business_id AND product_id = ANY(@product_ids::text[])
ORDER BY provider, external_id;

-- name: DeleteProductLinks :exec
DELETE FROM product_links WHERE business_id = $1 AND product_id = $2;

-- name: LinkProductIfFree :one
-- Links an id that is free or ignored, and returns the product that the id is linked to afterwards.
INSERT INTO product_links (business_id, provider, external_id, product_id) VALUES ($1, $2, $3, $4)
ON CONFLICT (business_id, provider, external_id) DO UPDATE
SET product_id = CASE WHEN product_links.product_id = '' THEN excluded.product_id ELSE product_links.product_id END
RETURNING product_id;

-- name: SaveShopifyIDs :exec
-- Inserts in a fixed order, so that two sales with the same new ids cannot deadlock.
INSERT INTO shopify_ids (business_id, external_id, is_variant)
SELECT @business_id, id, coalesce(id = ANY(@variant_ids::text[]), false)
FROM unnest(@variant_ids::text[] || @product_ids::text[]) AS id ORDER BY 2
ON CONFLICT DO NOTHING;

-- name: ListShopifyIDs :many
SELECT l.product_id, l.external_id, coalesce(s.is_variant, false)::boolean AS is_variant,
    (s.external_id IS NOT NULL)::boolean AS known
FROM product_links l LEFT JOIN shopify_ids s ON s.business_id = l.business_id AND s.external_id = l.external_id
WHERE l.business_id = @business_id AND l.provider = 'shopify' AND l.product_id = ANY(@product_ids::text[]);

-- name: CountProductsByArchived :one
SELECT count(*) FROM products WHERE business_id = @business_id AND (archived_at IS NOT NULL) = @archived::boolean;
