-- The brand, invitations and the audit log belong to a live business, and cover its twin.

-- +goose Up
ALTER TABLE businesses
    ADD COLUMN brand_colour text NOT NULL DEFAULT '',
    ADD COLUMN logo_version text NOT NULL DEFAULT '';

CREATE TABLE logos (
    business_id  text COLLATE "C" PRIMARY KEY REFERENCES businesses,
    content_type text NOT NULL,
    content      bytea NOT NULL
);

CREATE INDEX memberships_by_business ON memberships (business_id);

-- The link of an invitation or a reset is signed from its id, so no token is stored.
CREATE TABLE invitations (
    id          text COLLATE "C" PRIMARY KEY,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    email       text NOT NULL,
    email_key   text NOT NULL,
    role        text NOT NULL,
    invited_by  text NOT NULL,
    created_at  timestamptz NOT NULL,
    expires_at  timestamptz NOT NULL,
    UNIQUE (business_id, email_key)
);

-- An address that is nobody's gets a row too, so that it is answered and limited alike.
CREATE TABLE password_resets (
    id         text COLLATE "C" PRIMARY KEY,
    email_key  text NOT NULL,
    closed     boolean NOT NULL,
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX password_resets_by_address ON password_resets (email_key);

CREATE TABLE audit_entries (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    mode        text NOT NULL,
    actor_kind  text NOT NULL,
    actor_id    text NOT NULL,
    actor_name  text NOT NULL,
    action      text NOT NULL,
    subjects    text[] NOT NULL,
    address     text NOT NULL,
    request_id  text NOT NULL,
    at          timestamptz NOT NULL,
    PRIMARY KEY (business_id, id)
);
CREATE INDEX audit_entries_by_age ON audit_entries (at);
CREATE INDEX audit_entries_by_actor_kind ON audit_entries (business_id, actor_kind, id);
