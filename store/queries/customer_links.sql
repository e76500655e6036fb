-- name: GetCustomerLink :one
SELECT * FROM customer_links WHERE business_id = $1 AND provider = $2 AND external_id = $3;

-- name: LockCustomerLink :one
SELECT * FROM customer_links WHERE business_id = $1 AND provider = $2 AND external_id = $3 FOR UPDATE;

-- name: InsertCustomerLink :execrows
INSERT INTO customer_links (
    business_id, provider, external_id, customer_id, email, email_key, email_at, seen_keys, sets_address, diverted,
    moved_from, moved_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
ON CONFLICT DO NOTHING;

-- name: UpdateCustomerLink :exec
UPDATE customer_links SET customer_id = $4, email = $5, email_key = $6, email_at = $7, seen_keys = $8,
    sets_address = $9, diverted = $10, moved_from = $11, moved_at = $12
WHERE business_id = $1 AND provider = $2 AND external_id = $3;

-- name: SavePurchaseBuyer :exec
INSERT INTO purchase_buyers (business_id, purchase_id, provider, external_id) VALUES ($1, $2, $3, $4)
ON CONFLICT DO NOTHING;

-- name: HasPurchasesOfOtherBuyers :one
-- Reports whether a customer has a purchase that did not come through one provider's id.
SELECT EXISTS (
    SELECT FROM purchases p
    WHERE p.business_id IS NOT DISTINCT FROM @business_id AND p.customer_id = @customer_id AND (
        SELECT b.provider = @provider AND b.external_id = @external_id
        FROM purchase_buyers b WHERE b.business_id = @business_id AND b.purchase_id = p.id
    ) IS NOT TRUE
);

-- name: DivertCustomerLinks :exec
-- Leaves a customer's ids with the address that the customer is about to give up.
UPDATE customer_links SET diverted = true, sets_address = false,
    email = coalesce(nullif(email, ''), @email::text), email_key = coalesce(nullif(email_key, ''), @email_key::text)
WHERE business_id IS NOT DISTINCT FROM @business_id AND customer_id = @customer_id;

-- name: PinCustomerAddress :exec
-- Records that the merchant has chosen a customer's address. An id that reports one of
-- own_keys, the customer's addresses until now, stays with the customer.
UPDATE customer_links SET sets_address = false, moved_from = '', moved_at = NULL,
    diverted = diverted AND email_key <> ALL(@own_keys::text[])
WHERE business_id IS NOT DISTINCT FROM @business_id AND customer_id = @customer_id;

-- name: ConfirmCustomerAddress :exec
UPDATE customer_links SET moved_from = '', moved_at = NULL
WHERE business_id IS NOT DISTINCT FROM $1 AND customer_id = $2 AND moved_at IS NOT NULL;

-- name: GetMoveWithLinkedAccount :one
-- Returns the id that gave a customer an unconfirmed address, if they linked an account before that.
SELECT l.* FROM customer_links l WHERE l.business_id IS NOT DISTINCT FROM $1 AND l.customer_id = $2
    AND l.moved_at >= (SELECT min(a.linked_at) FROM linked_accounts a WHERE a.business_id = $1 AND a.owner_id = $2);
