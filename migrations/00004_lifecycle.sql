-- +goose Up
CREATE TABLE purchases (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    provider    text NOT NULL,
    id_space    text NOT NULL,
    kind        text NOT NULL,
    external_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    origin      text NOT NULL,
    facts       json NOT NULL,
    due_at      timestamptz,
    created_at  timestamptz NOT NULL,
    updated_at  timestamptz NOT NULL,
    PRIMARY KEY (business_id, id),
    UNIQUE (business_id, external_id, id_space, kind)
);
CREATE INDEX purchases_by_customer ON purchases (business_id, customer_id);

CREATE TABLE access (
    id                text COLLATE "C" NOT NULL,
    business_id       text COLLATE "C" NOT NULL,
    customer_id       text COLLATE "C" NOT NULL,
    purchase_id       text COLLATE "C" NOT NULL,
    product_id        text COLLATE "C" NOT NULL,
    parent_id         text COLLATE "C" NOT NULL,
    line              text NOT NULL,
    origin            text NOT NULL,
    status            text NOT NULL CHECK (status IN ('pending', 'active', 'suspended', 'expired', 'revoked')),
    reason            text NOT NULL,
    ruling            text NOT NULL,
    note              text NOT NULL,
    entitlement_ids   text[] NOT NULL,
    units             integer NOT NULL,
    expires_at        timestamptz,
    bundle_expires_at timestamptz,
    usage_limit       integer,
    usage_count       integer NOT NULL,
    ran_out           boolean NOT NULL,
    metadata          json NOT NULL,
    lapses_at         timestamptz CHECK (lapses_at IS NULL OR status = 'active'),
    lapse_status      text NOT NULL,
    lapse_reason      text NOT NULL,
    granted_at        timestamptz NOT NULL,
    revoked_at        timestamptz,
    created_at        timestamptz NOT NULL,
    updated_at        timestamptz NOT NULL,
    PRIMARY KEY (business_id, id),
    FOREIGN KEY (business_id, customer_id) REFERENCES customers,
    FOREIGN KEY (business_id, purchase_id) REFERENCES purchases
);
CREATE INDEX access_by_purchase ON access (business_id, purchase_id);
CREATE INDEX access_by_customer ON access (business_id, customer_id, product_id);
CREATE INDEX access_by_product ON access (business_id, product_id, id);

CREATE TABLE grants (
    id             text COLLATE "C" NOT NULL,
    business_id    text COLLATE "C" NOT NULL,
    customer_id    text COLLATE "C" NOT NULL,
    purchase_id    text COLLATE "C" NOT NULL,
    entitlement_id text COLLATE "C" NOT NULL,
    access_id      text COLLATE "C" NOT NULL,
    product_id     text COLLATE "C" NOT NULL,
    type           text NOT NULL,
    seat           integer NOT NULL,
    surplus        boolean NOT NULL,
    status         text NOT NULL CHECK (status IN ('Pending', 'Delivered', 'Failed', 'Revoked')),
    reason         text NOT NULL,
    blocks         text[] NOT NULL CHECK (cardinality(blocks) = 0 OR status = 'Revoked'),
    awaiting       text NOT NULL,
    error_code     text NOT NULL,
    error_message  text NOT NULL,
    remedy         text NOT NULL,
    key_id         text COLLATE "C" NOT NULL,
    metadata       json NOT NULL,
    lapses_at      timestamptz CHECK (lapses_at IS NULL OR status <> 'Revoked'),
    lapse_reason   text NOT NULL,
    delivered_at   timestamptz,
    revoked_at     timestamptz,
    created_at     timestamptz NOT NULL,
    updated_at     timestamptz NOT NULL,
    PRIMARY KEY (business_id, id),
    -- A purchase has one customer, so this also holds per customer.
    UNIQUE (business_id, purchase_id, entitlement_id, seat),
    FOREIGN KEY (business_id, access_id) REFERENCES access
);
CREATE INDEX grants_by_entitlement ON grants (business_id, entitlement_id, id);
CREATE INDEX grants_by_customer ON grants (business_id, customer_id, id);
CREATE INDEX grants_not_delivered ON grants (business_id, status, id) WHERE status <> 'Delivered';
CREATE INDEX grants_lapsing ON grants (business_id, lapses_at) WHERE lapses_at IS NOT NULL;

CREATE TABLE license_keys (
    id                text COLLATE "C" NOT NULL,
    business_id       text COLLATE "C" NOT NULL,
    mode              text NOT NULL,
    grant_id          text COLLATE "C" NOT NULL,
    sealed            bytea NOT NULL,
    exact_hash        bytea NOT NULL,
    loose_hash        bytea NOT NULL,
    origin            text NOT NULL,
    activations_limit integer,
    expires_at        timestamptz,
    created_at        timestamptz NOT NULL,
    PRIMARY KEY (business_id, id),
    -- The public routes name no business, so keys are unique across the instance.
    CONSTRAINT license_keys_unique_text UNIQUE (loose_hash, exact_hash, mode),
    FOREIGN KEY (business_id, grant_id) REFERENCES grants
);

CREATE TABLE devices (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    key_id      text COLLATE "C" NOT NULL,
    name        text NOT NULL,
    fingerprint text NOT NULL,
    created_at  timestamptz NOT NULL,
    PRIMARY KEY (business_id, id),
    FOREIGN KEY (business_id, key_id) REFERENCES license_keys
);
CREATE INDEX devices_by_key ON devices (business_id, key_id, id);

CREATE TABLE history (
    id          bigint GENERATED ALWAYS AS IDENTITY,
    business_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    access_id   text COLLATE "C" NOT NULL,
    grant_id    text COLLATE "C" NOT NULL,
    event_id    text COLLATE "C" NOT NULL,
    step        text NOT NULL,
    reason      text NOT NULL,
    detail      text NOT NULL,
    actor_kind  text NOT NULL,
    actor_name  text NOT NULL,
    snapshot    json NOT NULL,
    at          timestamptz NOT NULL,
    PRIMARY KEY (business_id, purchase_id, id)
);

CREATE TABLE mails (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    grant_ids   text[] NOT NULL,
    status      text NOT NULL,
    attempts    integer NOT NULL DEFAULT 0,
    last_error  text NOT NULL DEFAULT '',
    created_at  timestamptz NOT NULL,
    sent_at     timestamptz,
    PRIMARY KEY (business_id, id)
);
CREATE INDEX mails_unsent ON mails (business_id, id) WHERE status IN ('queued', 'failed');
