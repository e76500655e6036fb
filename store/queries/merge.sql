-- name: LockCustomerPurchases :many
SELECT * FROM purchases WHERE business_id IS NOT DISTINCT FROM $1 AND customer_id = $2 ORDER BY id FOR NO KEY UPDATE;

-- name: SaveAlias :exec
INSERT INTO customer_aliases (business_id, kind, alias, customer_id) VALUES ($1, $2, $3, $4)
ON CONFLICT (business_id, alias, kind) DO UPDATE SET customer_id = excluded.customer_id;

-- name: GetCustomerByFormerEmail :one
SELECT c.* FROM customers c WHERE c.business_id = $1 AND c.id = (
    SELECT a.customer_id FROM customer_aliases a WHERE a.business_id = $1 AND a.kind = 'email' AND a.alias = $2
);

-- name: ListOtherNames :many
-- Lists a customer's other ids and addresses. The kind is "id", "email" or a provider.
SELECT a.kind, a.alias AS name FROM customer_aliases a
WHERE a.business_id IS NOT DISTINCT FROM $1 AND a.customer_id = $2
UNION ALL
SELECT l.provider, l.external_id FROM customer_links l
WHERE l.business_id IS NOT DISTINCT FROM $1 AND l.customer_id = $2
ORDER BY 1, 2;

-- name: ListCustomerGrantTypes :many
SELECT DISTINCT type FROM grants WHERE business_id IS NOT DISTINCT FROM $1 AND customer_id = $2;

-- name: DeleteEmailAlias :exec
DELETE FROM customer_aliases WHERE business_id = $1 AND kind = 'email' AND alias = $2 AND customer_id = $3;
