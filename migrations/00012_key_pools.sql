-- +goose Up
-- A key that was handed out loses its text and keeps its hashes, so that it
-- cannot be loaded again even after a rotation.
CREATE TABLE pool_keys (
    id             text COLLATE "C" NOT NULL,
    business_id    text COLLATE "C" NOT NULL,
    mode           text NOT NULL,
    entitlement_id text COLLATE "C" NOT NULL,
    sealed         bytea NOT NULL,
    exact_hash     bytea NOT NULL,
    loose_hash     bytea NOT NULL,
    created_at     timestamptz NOT NULL,
    used_at        timestamptz,
    PRIMARY KEY (business_id, id),
    CONSTRAINT pool_keys_unique_text UNIQUE (exact_hash, mode),
    FOREIGN KEY (business_id, entitlement_id) REFERENCES entitlements
);
CREATE INDEX pool_keys_unused ON pool_keys (business_id, entitlement_id, id) WHERE used_at IS NULL;
CREATE INDEX grants_awaiting_key ON grants (business_id, entitlement_id, id)
    WHERE status = 'Pending' AND type = 'license_key' AND key_id = '';
