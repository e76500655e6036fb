-- Keys start with the business, so a reference cannot cross from one to another.

-- +goose Up
CREATE TABLE entitlements (
    id          text COLLATE "C" NOT NULL,
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    name        text NOT NULL,
    description text NOT NULL,
    type        text NOT NULL,
    config      jsonb NOT NULL,
    metadata    json NOT NULL,
    created_at  timestamptz NOT NULL,
    updated_at  timestamptz NOT NULL,
    deleted_at  timestamptz,
    PRIMARY KEY (business_id, id)
);

CREATE TABLE files (
    id           text COLLATE "C" NOT NULL,
    business_id  text COLLATE "C" NOT NULL REFERENCES businesses,
    name         text NOT NULL,
    content_type text NOT NULL,
    size         bigint NOT NULL,
    sha256       text NOT NULL,
    created_at   timestamptz NOT NULL,
    unused_since timestamptz,
    PRIMARY KEY (business_id, id)
);
CREATE INDEX files_unused ON files (unused_since) WHERE unused_since IS NOT NULL;

CREATE TABLE entitlement_files (
    business_id    text COLLATE "C" NOT NULL,
    entitlement_id text COLLATE "C" NOT NULL,
    file_id        text COLLATE "C" NOT NULL,
    position       integer NOT NULL,
    PRIMARY KEY (business_id, entitlement_id, file_id),
    FOREIGN KEY (business_id, entitlement_id) REFERENCES entitlements,
    FOREIGN KEY (business_id, file_id) REFERENCES files
);
CREATE INDEX entitlement_files_by_file ON entitlement_files (business_id, file_id);

CREATE TABLE products (
    id                  text COLLATE "C" NOT NULL,
    business_id         text COLLATE "C" NOT NULL REFERENCES businesses,
    name                text NOT NULL,
    description         text NOT NULL,
    price               json,
    tax_category        text NOT NULL,
    entitlement_ids     text[] NOT NULL,
    bundled_product_ids text[] NOT NULL,
    access_days         integer,
    usage_limit         integer,
    metadata            json NOT NULL,
    created_at          timestamptz NOT NULL,
    updated_at          timestamptz NOT NULL,
    archived_at         timestamptz,
    PRIMARY KEY (business_id, id)
);

CREATE TABLE product_links (
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    provider    text NOT NULL,
    external_id text COLLATE "C" NOT NULL,
    product_id  text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, provider, external_id)
);
CREATE INDEX product_links_by_product ON product_links (business_id, product_id);
