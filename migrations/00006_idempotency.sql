-- +goose Up
-- One row for each Idempotency-Key in use. The hash covers the business.
CREATE TABLE idempotent_requests (
    key_hash     bytea PRIMARY KEY,
    request_hash bytea NOT NULL,
    -- The request that is carrying it out, and for how long nobody takes over.
    holder       text NOT NULL,
    held_until   timestamptz NOT NULL,
    -- Set in the commit that made the change, so it is never made twice.
    applied      boolean NOT NULL DEFAULT false,
    -- The answer, sealed. The status is 0 until there is one.
    status       integer NOT NULL DEFAULT 0,
    response     bytea,
    expires_at   timestamptz NOT NULL
);
CREATE INDEX idempotent_requests_by_expiry ON idempotent_requests (expires_at);

-- The uses of an access that came with an idempotency key.
CREATE TABLE access_uses (
    business_id     text COLLATE "C" NOT NULL,
    access_id       text COLLATE "C" NOT NULL,
    idempotency_key text COLLATE "C" NOT NULL,
    quantity        integer NOT NULL,
    PRIMARY KEY (business_id, access_id, idempotency_key),
    FOREIGN KEY (business_id, access_id) REFERENCES access ON DELETE CASCADE
);
