-- +goose Up
CREATE TABLE webhook_endpoints (
    id               text COLLATE "C" NOT NULL,
    business_id      text COLLATE "C" NOT NULL REFERENCES businesses,
    url              text NOT NULL,
    description      text NOT NULL,
    disabled         boolean NOT NULL,
    filter_types     text[] NOT NULL,
    rate_limit       integer,
    metadata         json NOT NULL,
    headers          bytea NOT NULL,
    secret           bytea NOT NULL,
    old_secret       bytea,
    old_secret_until timestamptz,
    busy_until       timestamptz,
    created_at       timestamptz NOT NULL,
    updated_at       timestamptz NOT NULL,
    PRIMARY KEY (business_id, id)
);

-- No foreign key to the endpoint: a sale must never wait for, or fail over, an
-- endpoint that is being edited or deleted.
CREATE TABLE webhook_messages (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    endpoint_id text COLLATE "C" NOT NULL,
    type        text NOT NULL,
    subject_id  text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    history_id  bigint NOT NULL,
    status      text NOT NULL CHECK (status IN ('pending', 'delivered', 'failed')),
    attempts    integer NOT NULL,
    due_at      timestamptz NOT NULL,
    created_at  timestamptz NOT NULL,
    PRIMARY KEY (business_id, id)
);
CREATE INDEX webhook_messages_by_endpoint ON webhook_messages (business_id, endpoint_id, id);
CREATE INDEX webhook_messages_pending ON webhook_messages (business_id, endpoint_id, due_at, id) WHERE status = 'pending';
CREATE INDEX webhook_messages_failed ON webhook_messages (business_id, endpoint_id, id) WHERE status = 'failed';

CREATE TABLE webhook_attempts (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    message_id  text COLLATE "C" NOT NULL,
    status_code integer NOT NULL,
    response    text NOT NULL,
    error       text NOT NULL,
    took_millis integer NOT NULL,
    at          timestamptz NOT NULL,
    PRIMARY KEY (business_id, message_id, id),
    FOREIGN KEY (business_id, message_id) REFERENCES webhook_messages ON DELETE CASCADE
);
