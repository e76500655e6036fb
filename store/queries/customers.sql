-- name: InsertCustomer :execrows
-- Inserts nothing when the address is taken.
INSERT INTO customers (id, business_id, email, email_key, name, phone, metadata, created_at, updated_at)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
ON CONFLICT DO NOTHING;

-- name: UpdateCustomer :exec
UPDATE customers SET email = $3, email_key = $4, name = $5, phone = $6, metadata = $7, created_at = $8, updated_at = $9
WHERE id = $1 AND business_id = $2;

-- name: GetCustomer :one
-- For the id of a merged customer, it returns the customer who was kept.
SELECT c.* FROM customers c WHERE c.business_id = @business_id AND c.id = coalesce((
    SELECT a.customer_id FROM customer_aliases a
    WHERE a.business_id = @business_id AND a.kind = 'id' AND a.alias = @id::text
), @id::text);

-- name: LockCustomer :one
SELECT * FROM customers WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: GetCustomers :many
SELECT customers.*
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM customers t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0
) customers;

-- name: GetCustomerByEmail :one
SELECT * FROM customers WHERE business_id IS NOT DISTINCT FROM $1 AND email_key = $2 AND email_key <> '';

-- name: GetLinkedCustomer :one
SELECT c.* FROM customers c WHERE c.business_id = $1 AND c.id = (
    SELECT l.customer_id FROM customer_links l WHERE l.business_id = $1 AND l.provider = $2 AND l.external_id = $3
);

-- name: LinkCustomer :execrows
INSERT INTO customer_links (business_id, provider, external_id, customer_id) VALUES ($1, $2, $3, $4)
ON CONFLICT DO NOTHING;

-- name: LockCustomerShared :one
-- Keeps a customer from being merged or erased until the transaction ends.
SELECT * FROM customers WHERE business_id = $1 AND id = $2 FOR KEY SHARE;

-- name: LockCustomerByEmailShared :one
-- Is LockCustomerShared for whoever has an address. It finds nobody who has just given it up.
SELECT * FROM customers WHERE business_id IS NOT DISTINCT FROM $1 AND email_key = $2 AND email_key <> '' FOR KEY SHARE;

-- name: LockCustomers :many
-- Locks customers exclusively. It waits for the transactions that called LockCustomerShared.
SELECT customers.* FROM (
    SELECT DISTINCT @business_id::text AS business_id, unnest(@ids::text[]) COLLATE "C" AS id ORDER BY 2
) wanted, LATERAL (
    SELECT * FROM customers t WHERE t.business_id = wanted.business_id AND t.id = wanted.id OFFSET 0 FOR UPDATE
) customers;

-- name: DeleteCustomer :exec
DELETE FROM customers WHERE business_id = $1 AND id = $2;
