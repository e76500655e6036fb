-- +goose Up
CREATE TABLE bulk_actions (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    kind        text NOT NULL,
    product_id  text COLLATE "C" NOT NULL,
    status      text NOT NULL,
    counted_to  text COLLATE "C" NOT NULL DEFAULT '',
    total       bigint NOT NULL DEFAULT 0,
    handled     bigint NOT NULL DEFAULT 0,
    changed     bigint NOT NULL DEFAULT 0,
    started_by  text NOT NULL DEFAULT '',
    created_at  timestamptz NOT NULL,
    PRIMARY KEY (business_id, id)
);

-- What an action has yet to do. An item is deleted in the commit that does it.
CREATE TABLE bulk_items (
    business_id text COLLATE "C" NOT NULL,
    action_id   text COLLATE "C" NOT NULL,
    -- A grant, or the purchase itself.
    subject_id  text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    -- Entitlement ids, as foreseen when it was counted.
    gains       text[] NOT NULL,
    losses      text[] NOT NULL,
    PRIMARY KEY (business_id, action_id, subject_id),
    FOREIGN KEY (business_id, action_id) REFERENCES bulk_actions ON DELETE CASCADE
);
