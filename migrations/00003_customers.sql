-- +goose Up
CREATE TABLE customers (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    email       text NOT NULL,
    email_key   text COLLATE "C" NOT NULL,
    name        text NOT NULL,
    phone       text NOT NULL,
    metadata    json NOT NULL,
    created_at  timestamptz NOT NULL,
    updated_at  timestamptz NOT NULL,
    PRIMARY KEY (business_id, id)
);
CREATE UNIQUE INDEX customers_by_email ON customers (business_id, email_key) WHERE email_key <> '';

CREATE TABLE customer_links (
    business_id text COLLATE "C" NOT NULL,
    provider    text NOT NULL,
    external_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, provider, external_id),
    FOREIGN KEY (business_id, customer_id) REFERENCES customers
);
CREATE INDEX customer_links_by_customer ON customer_links (business_id, customer_id);

CREATE TABLE sign_ins (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    email_key   text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    return_url  text NOT NULL,
    attempts    integer NOT NULL DEFAULT 0,
    created_at  timestamptz NOT NULL,
    expires_at  timestamptz NOT NULL,
    used_at     timestamptz,
    PRIMARY KEY (business_id, id)
);
CREATE INDEX sign_ins_by_email ON sign_ins (business_id, email_key, created_at);

CREATE TABLE portal_logins (
    token_hash  bytea PRIMARY KEY,
    business_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    return_url  text NOT NULL,
    created_at  timestamptz NOT NULL,
    expires_at  timestamptz NOT NULL,
    FOREIGN KEY (business_id, customer_id) REFERENCES customers
);
CREATE INDEX portal_logins_by_customer ON portal_logins (business_id, customer_id);
