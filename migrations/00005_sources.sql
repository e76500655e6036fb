-- +goose Up
CREATE TABLE sources (
    id          text COLLATE "C" PRIMARY KEY,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    provider    text NOT NULL,
    secret      bytea NOT NULL,
    api_key     bytea,
    rejected    bigint NOT NULL DEFAULT 0,
    rejected_at timestamptz,
    created_at  timestamptz NOT NULL,
    deleted_at  timestamptz
);
CREATE INDEX sources_by_business ON sources (business_id, id);

CREATE TABLE events (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    source_id   text COLLATE "C" NOT NULL,
    provider    text NOT NULL,
    external_id text COLLATE "C" NOT NULL,
    type        text NOT NULL,
    payload     bytea NOT NULL,
    sent_at     timestamptz NOT NULL,
    outcome     text NOT NULL,
    cause       text NOT NULL DEFAULT '',
    waiting_on  text[] NOT NULL DEFAULT '{}',
    approved    boolean NOT NULL DEFAULT false,
    repeats     integer NOT NULL DEFAULT 0,
    received_at timestamptz NOT NULL,
    PRIMARY KEY (business_id, id),
    UNIQUE (business_id, source_id, external_id)
);
CREATE INDEX events_by_source ON events (business_id, source_id, id);
CREATE INDEX events_unsettled ON events (business_id, outcome, id) WHERE outcome IN ('received', 'waiting', 'failed');
