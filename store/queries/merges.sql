-- name: PinCustomer :one
-- Keeps a customer from being merged or erased until the transaction ends.
SELECT * FROM customers WHERE business_id = $1 AND id = $2 FOR KEY SHARE;

-- name: SeizeCustomers :many
-- Waits for those who have pinned them, and keeps others out.
SELECT * FROM customers WHERE business_id = @business_id AND id = ANY(@ids::text[]) ORDER BY id FOR UPDATE;

-- name: LockCustomerPurchases :many
SELECT * FROM purchases WHERE business_id = $1 AND customer_id = $2 ORDER BY id FOR NO KEY UPDATE;

-- name: DeleteCustomer :exec
DELETE FROM customers WHERE business_id = $1 AND id = $2;

-- name: SaveAlias :exec
INSERT INTO customer_aliases (business_id, kind, alias, customer_id) VALUES ($1, $2, $3, $4)
ON CONFLICT (business_id, alias, kind) DO UPDATE SET customer_id = excluded.customer_id;

-- name: GetCustomerByFormerEmail :one
SELECT c.* FROM customer_aliases a JOIN customers c ON c.business_id = a.business_id AND c.id = a.customer_id
WHERE a.business_id = $1 AND a.kind = 'email' AND a.alias = $2;

-- name: ListOtherNames :many
-- Whatever else a customer is known by. The kind is "id", "email" or a provider.
SELECT a.kind, a.alias AS name FROM customer_aliases a WHERE a.business_id = $1 AND a.customer_id = $2
UNION ALL
SELECT l.provider, l.external_id FROM customer_links l WHERE l.business_id = $1 AND l.customer_id = $2
ORDER BY 1, 2;

-- name: ListCustomerGrantTypes :many
SELECT DISTINCT type FROM grants WHERE business_id = $1 AND customer_id = $2;
