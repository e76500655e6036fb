-- +goose Up
-- Two customers who may be one person. A dismissed offer stays, so that it is not made again.
CREATE TABLE merge_offers (
    business_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    other_id    text COLLATE "C" NOT NULL,
    cause       text NOT NULL,
    dismissed   boolean NOT NULL DEFAULT false,
    PRIMARY KEY (business_id, customer_id, other_id),
    FOREIGN KEY (business_id, customer_id) REFERENCES customers ON DELETE CASCADE,
    FOREIGN KEY (business_id, other_id) REFERENCES customers ON DELETE CASCADE
);
CREATE INDEX merge_offers_by_other ON merge_offers (other_id, business_id);

-- How often the links to a purchase's grants have been ended. With no row it is 0.
CREATE TABLE link_generations (
    business_id text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    generation  integer NOT NULL,
    PRIMARY KEY (business_id, purchase_id),
    FOREIGN KEY (business_id, purchase_id) REFERENCES purchases
);

-- Purchases that have linked accounts of their own, stored under their id, and never use their customer's.
CREATE TABLE separate_purchases (
    business_id text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, purchase_id),
    FOREIGN KEY (business_id, purchase_id) REFERENCES purchases
);

-- What a provider has said about the address of its customer. See domain.CustomerLink.
ALTER TABLE customer_links
    ADD COLUMN email        text NOT NULL DEFAULT '',
    ADD COLUMN email_key    text COLLATE "C" NOT NULL DEFAULT '',
    ADD COLUMN email_at     timestamptz,
    ADD COLUMN seen         jsonb NOT NULL DEFAULT '[]',
    ADD COLUMN sets_address boolean NOT NULL DEFAULT false,
    ADD COLUMN diverted     boolean NOT NULL DEFAULT false,
    ADD COLUMN moved_at     timestamptz;
CREATE INDEX customer_links_diverted ON customer_links (email_key, business_id) WHERE diverted;

-- The provider's customer id through which a purchase came. A guest's purchase has no row.
CREATE TABLE purchase_buyers (
    business_id text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    provider    text NOT NULL,
    external_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, purchase_id),
    FOREIGN KEY (business_id, purchase_id) REFERENCES purchases
);

-- Earlier releases recorded neither. Both are filled in only where they are certain: for a
-- customer with one provider's id, whose address the merchant has not typed, edited or merged.
-- One who was there well before their first purchase may be the merchant's entry.
UPDATE customer_links l SET sets_address = true FROM customers c
WHERE c.business_id = l.business_id AND c.id = l.customer_id AND c.metadata::text IN ('{}', 'null')
    AND (l.business_id, l.customer_id) IN (
        SELECT business_id, customer_id FROM customer_links GROUP BY 1, 2 HAVING count(*) = 1)
    AND NOT EXISTS (
        SELECT FROM history h WHERE h.business_id = l.business_id AND h.customer_id = l.customer_id
            AND h.purchase_id = '' AND h.step IN ('customer.address_changed', 'customer.merged'))
    AND EXISTS (
        SELECT FROM purchases p WHERE p.business_id = c.business_id AND p.customer_id = c.id
            AND p.created_at <= c.created_at + interval '10 minutes')
    AND NOT EXISTS (
        SELECT FROM events e
        WHERE e.business_id = c.business_id AND e.given_email <> '' AND lower(e.given_email) = lower(c.email))
    AND NOT EXISTS (
        SELECT FROM history h JOIN events e ON e.business_id = h.business_id AND e.id = h.event_id
        WHERE h.business_id = c.business_id AND h.customer_id = c.id AND e.given_email <> '');

-- Stripe's and Shopify's one-time sales and POST /events can be without a customer id, so
-- there a stored event must show it.
INSERT INTO purchase_buyers
SELECT p.business_id, p.id, l.provider, l.external_id
FROM purchases p JOIN customer_links l ON l.business_id = p.business_id AND l.customer_id = p.customer_id
WHERE l.sets_address AND p.id_space = l.provider AND p.kind <> 'direct' AND (
    p.provider IN ('dodo', 'lemonsqueezy', 'paddle', 'polar') OR (p.provider = 'stripe' AND p.kind = 'subscription')
    OR EXISTS (
        SELECT FROM history h JOIN events e ON e.business_id = h.business_id AND e.id = h.event_id
        WHERE h.business_id = p.business_id AND h.purchase_id = p.id AND h.step = 'purchase.reported'
            AND length(l.external_id) >= 8 AND position(convert_to(l.external_id, 'UTF8') IN e.payload) > 0));
