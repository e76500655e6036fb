-- +goose Up
ALTER TABLE sources
    ADD COLUMN old_secret       bytea,
    ADD COLUMN old_secret_until timestamptz,
    ADD COLUMN imported_at      timestamptz,
    ADD COLUMN caught_up_at     timestamptz,
    ADD COLUMN catch_up_error   text NOT NULL DEFAULT '';

ALTER TABLE events
    ADD COLUMN test      boolean NOT NULL DEFAULT false,
    ADD COLUMN lacks     json NOT NULL DEFAULT '[]',
    ADD COLUMN pruned_at timestamptz;
CREATE INDEX events_to_prune ON events (received_at) WHERE pruned_at IS NULL;
CREATE INDEX history_by_event ON history (business_id, event_id) WHERE event_id <> '';

-- The time that a repeat order added to an access, kept so that it can be taken back.
CREATE TABLE carried_time (
    business_id text COLLATE "C" NOT NULL,
    access_id   text COLLATE "C" NOT NULL,
    seconds     bigint NOT NULL,
    PRIMARY KEY (business_id, access_id),
    FOREIGN KEY (business_id, access_id) REFERENCES access
);
