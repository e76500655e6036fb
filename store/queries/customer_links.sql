-- name: GetCustomerLink :one
SELECT * FROM customer_links WHERE business_id = $1 AND provider = $2 AND external_id = $3;

-- name: LockCustomerLink :one
SELECT * FROM customer_links WHERE business_id = $1 AND provider = $2 AND external_id = $3 FOR UPDATE;

-- name: InsertCustomerLink :execrows
INSERT INTO customer_links (
    business_id, provider, external_id, customer_id, email, email_key, email_at, seen, sets_address, diverted,
    moved_at
) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
ON CONFLICT DO NOTHING;

-- name: UpdateCustomerLink :exec
UPDATE customer_links SET customer_id = $4, email = $5, email_key = $6, email_at = $7, seen = $8,
    sets_address = $9, diverted = $10, moved_at = $11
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

-- name: GetSubscriberID :one
SELECT customer_id FROM purchases
WHERE business_id IS NOT DISTINCT FROM $1 AND external_id = $2 AND id_space = $3 AND kind = 'subscription'
    AND customer_id <> '';

-- name: DivertCustomerLinks :exec
-- Leaves a customer's ids with the address that the customer is about to give up.
UPDATE customer_links SET diverted = true, sets_address = false,
    email = coalesce(nullif(email, ''), @email::text), email_key = coalesce(nullif(email_key, ''), @email_key::text)
WHERE business_id IS NOT DISTINCT FROM @business_id AND customer_id = @customer_id;

-- name: PinCustomerAddress :exec
-- Records that the merchant has chosen a customer's address. An id that reports one of
-- own_keys, the customer's addresses until now, stays with the customer.
UPDATE customer_links SET sets_address = false, moved_at = NULL,
    diverted = diverted AND email_key <> ALL(@own_keys::text[])
WHERE business_id IS NOT DISTINCT FROM @business_id AND customer_id = @customer_id;

-- name: ConfirmCustomerAddress :exec
UPDATE customer_links SET moved_at = NULL
WHERE business_id IS NOT DISTINCT FROM $1 AND customer_id = $2 AND moved_at IS NOT NULL;

-- name: SeparateAccounts :exec
-- Marks those purchases whose customer took a linked account to an unconfirmed address, unless
-- they came through the id that the customer followed.
INSERT INTO separate_purchases (business_id, purchase_id)
SELECT moved.business_id, moved.id
FROM (SELECT @business_id::text AS business_id, unnest((SELECT @purchase_ids::text[])) AS id) wanted, LATERAL (
    SELECT p.business_id, p.id FROM purchases p, LATERAL (
        SELECT * FROM customer_links t
        WHERE t.business_id = p.business_id AND t.customer_id = p.customer_id AND t.moved_at IS NOT NULL OFFSET 0
    ) l
    WHERE p.business_id = wanted.business_id AND p.id = wanted.id
        AND l.moved_at >= (
            SELECT min(a.linked_at) FROM linked_accounts a
            WHERE a.business_id = p.business_id AND a.owner_id = p.customer_id
        ) AND (
            SELECT b.provider = l.provider AND b.external_id = l.external_id
            FROM purchase_buyers b WHERE b.business_id = p.business_id AND b.purchase_id = p.id
        ) IS NOT TRUE
    OFFSET 0
) moved
ON CONFLICT DO NOTHING;

-- name: FindSeparatePurchases :many
SELECT found.purchase_id
FROM (SELECT DISTINCT @business_id::text AS business_id, unnest((SELECT @purchase_ids::text[])) AS id) wanted, LATERAL (
    SELECT * FROM separate_purchases t WHERE t.business_id = wanted.business_id AND t.purchase_id = wanted.id OFFSET 0
) found;
