-- Ids sort by creation time, which needs the "C" collation. An optional
-- reference or text is '' rather than NULL. Metadata is json, not jsonb, so it
-- comes back exactly as it was sent.

-- +goose Up
CREATE TABLE instance (
    only_row  boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    key_check bytea NOT NULL
);

CREATE TABLE businesses (
    id            text COLLATE "C" PRIMARY KEY,
    mode          text NOT NULL CHECK (mode IN ('live', 'test')),
    live_id       text COLLATE "C" NOT NULL REFERENCES businesses,
    brand_id      text NOT NULL,
    name          text NOT NULL,
    support_email text NOT NULL DEFAULT '',
    grace_days    integer NOT NULL DEFAULT 0 CHECK (grace_days >= 0),
    created_at    timestamptz NOT NULL,
    UNIQUE (live_id, mode)
);

CREATE TABLE users (
    id            text COLLATE "C" PRIMARY KEY,
    email         text NOT NULL,
    email_key     text NOT NULL UNIQUE,
    password_hash text NOT NULL,
    created_at    timestamptz NOT NULL
);

-- A membership of a live business covers its test twin.
CREATE TABLE memberships (
    user_id     text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    role        text NOT NULL,
    PRIMARY KEY (user_id, business_id)
);

CREATE TABLE logins (
    id          text COLLATE "C" PRIMARY KEY,
    user_id     text COLLATE "C" NOT NULL REFERENCES users ON DELETE CASCADE,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    token_hash  bytea NOT NULL UNIQUE,
    user_agent  text NOT NULL,
    address     text NOT NULL,
    created_at  timestamptz NOT NULL,
    seen_at     timestamptz NOT NULL,
    expires_at  timestamptz NOT NULL
);
CREATE INDEX logins_by_user ON logins (user_id);

CREATE TABLE api_keys (
    id           text COLLATE "C" NOT NULL,
    business_id  text COLLATE "C" NOT NULL REFERENCES businesses,
    name         text NOT NULL,
    hint         text NOT NULL,
    token_hash   bytea NOT NULL UNIQUE,
    scopes       text[] NOT NULL,
    created_at   timestamptz NOT NULL,
    last_used_at timestamptz,
    revoked_at   timestamptz,
    PRIMARY KEY (business_id, id)
);
