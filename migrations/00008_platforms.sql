-- +goose Up
CREATE TABLE connections (
    business_id   text COLLATE "C" NOT NULL REFERENCES businesses,
    type          text NOT NULL,
    -- NULL when the app's credentials come from the settings.
    sealed        bytea,
    app_id        text NOT NULL,
    app_name      text NOT NULL,
    trouble       text NOT NULL DEFAULT '',
    remedy        text NOT NULL DEFAULT '',
    trouble_since timestamptz,
    halted        boolean NOT NULL DEFAULT false,
    paused_until  timestamptz,
    news_cursor   text NOT NULL DEFAULT '',
    checked_at    timestamptz NOT NULL,
    PRIMARY KEY (business_id, type)
);

CREATE TABLE places (
    business_id text COLLATE "C" NOT NULL,
    type        text NOT NULL,
    id          text COLLATE "C" NOT NULL,
    name        text NOT NULL,
    kind        text NOT NULL,
    ref         text NOT NULL,
    sealed      bytea,
    -- What the last reconciliation could not do here.
    trouble     text NOT NULL DEFAULT '',
    PRIMARY KEY (business_id, type, id),
    FOREIGN KEY (business_id, type) REFERENCES connections ON DELETE CASCADE
);

CREATE TABLE linked_accounts (
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    -- A customer, or a grant where each grant asks for its own consent.
    owner_id    text COLLATE "C" NOT NULL,
    type        text NOT NULL,
    account_id  text NOT NULL,
    name        text NOT NULL,
    sealed      bytea,
    linked_at   timestamptz NOT NULL,
    PRIMARY KEY (business_id, owner_id, type)
);

CREATE TABLE placements (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    type        text NOT NULL,
    target      text COLLATE "C" NOT NULL,
    account_id  text NOT NULL,
    scope       text COLLATE "C" NOT NULL,
    receipt     json,
    presence    text NOT NULL DEFAULT '',
    url         text NOT NULL DEFAULT '',
    doubt_until timestamptz,
    PRIMARY KEY (business_id, id),
    UNIQUE (business_id, type, target, account_id, scope)
);
CREATE INDEX placements_by_url ON placements (business_id, url) WHERE account_id = '';

CREATE TABLE bindings (
    id           text COLLATE "C" NOT NULL,
    business_id  text COLLATE "C" NOT NULL,
    placement_id text COLLATE "C" NOT NULL,
    grant_id     text COLLATE "C" NOT NULL,
    config       jsonb NOT NULL,
    account_name text NOT NULL,
    -- The binding is in force on the platform when applied has caught up with asked.
    asked        integer NOT NULL DEFAULT 1,
    applied      integer NOT NULL DEFAULT 0,
    released_at  timestamptz,
    trouble      text NOT NULL DEFAULT '',
    remedy       text NOT NULL DEFAULT '',
    PRIMARY KEY (business_id, id),
    FOREIGN KEY (business_id, placement_id) REFERENCES placements,
    FOREIGN KEY (business_id, grant_id) REFERENCES grants
);
CREATE UNIQUE INDEX bindings_one_per_grant ON bindings (business_id, grant_id) WHERE released_at IS NULL;
CREATE INDEX bindings_by_grant ON bindings (business_id, grant_id);
CREATE INDEX bindings_by_placement ON bindings (business_id, placement_id);
CREATE INDEX bindings_stuck ON bindings (business_id, id) WHERE trouble <> '';

CREATE TABLE quota_uses (
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    quota       text NOT NULL,
    used_at     timestamptz NOT NULL
);
CREATE INDEX quota_uses_by_quota ON quota_uses (business_id, quota, used_at);

CREATE TABLE consents (
    state_hash   bytea PRIMARY KEY,
    browser_hash bytea NOT NULL,
    business_id  text COLLATE "C" NOT NULL REFERENCES businesses,
    type         text NOT NULL,
    -- Empty when the merchant is connecting.
    grant_id     text COLLATE "C" NOT NULL,
    may_switch   boolean NOT NULL,
    used         boolean NOT NULL DEFAULT false,
    expires_at   timestamptz NOT NULL
);
