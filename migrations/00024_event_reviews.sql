-- +goose Up
-- What the merchant and the buyer call an order, such as Shopify's "#1042".
CREATE TABLE order_names (
    business_id text COLLATE "C" NOT NULL,
    name        text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, name, purchase_id)
);

-- The event types that became necessary after a source's webhook was set up, until one of
-- each arrives or the merchant confirms them.
ALTER TABLE sources ADD COLUMN unconfirmed_events text[] NOT NULL DEFAULT '{}';

UPDATE sources s SET unconfirmed_events = ARRAY(
    SELECT needed FROM unnest(CASE s.provider
        WHEN 'stripe' THEN
            '{checkout.session.async_payment_failed, invoice.payment_failed, invoice.voided,
              charge.captured, payment_intent.canceled, customer.updated}'::text[]
        ELSE '{orders/create,orders/updated}'::text[]
    END) AS needed
    WHERE NOT EXISTS (SELECT FROM events e WHERE e.business_id = s.business_id AND e.source_id = s.id AND e.type = needed)
) WHERE provider IN ('stripe', 'shopify') AND deleted_at IS NULL;

-- Old events to read again by new rules. See package inbox, reviews.go.
CREATE TABLE event_reviews (
    business_id text COLLATE "C" NOT NULL,
    event_id    text COLLATE "C" NOT NULL,
    state       text NOT NULL CHECK (state IN ('unchecked', 'suspected', 'listed', 'accepted')),
    -- What applying the event would do.
    purchase_id text COLLATE "C" NOT NULL DEFAULT '',
    gives       integer NOT NULL DEFAULT 0,
    revokes     integer NOT NULL DEFAULT 0,
    waits       boolean NOT NULL DEFAULT false,
    PRIMARY KEY (business_id, event_id)
);
CREATE INDEX event_reviews_by_state ON event_reviews (state, business_id, event_id);

INSERT INTO event_reviews (business_id, event_id, state)
SELECT business_id, id, 'unchecked' FROM events WHERE pruned_at IS NULL AND outcome NOT IN ('received', 'waiting');

-- Polar's refunded amount was stored as a refund that could only grow. As a running total it
-- means the same, and falls again when a refund fails. Its time is not known.
UPDATE purchases p SET facts = (p.facts::jsonb || jsonb_build_object(
    'refunds', jsonb_path_query_array(p.facts::jsonb, '$.refunds[*] ? (@.id != "total")'),
    'refund_totals', jsonb_build_array(jsonb_build_object(
        'at', '0001-01-01T00:00:00Z',
        'amount', coalesce(refunded.total->'amount', '0'),
        'full', coalesce(refunded.total->>'extent' = 'full', false)))
))::json
FROM (
    SELECT business_id, id, jsonb_path_query_first(facts::jsonb, '$.refunds[*] ? (@.id == "total")') AS total
    FROM purchases WHERE provider = 'polar'
) refunded
WHERE refunded.total IS NOT NULL AND p.business_id = refunded.business_id AND p.id = refunded.id;
