-- +goose Up
-- An erased customer keeps an empty row, for their purchases to refer to.
CREATE TABLE erasures (
    business_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    erased_at   timestamptz NOT NULL,
    -- What to look for in stored events, sealed, until all up to the last are read.
    traces      bytea,
    swept_to    text COLLATE "C" NOT NULL DEFAULT '',
    finished_at timestamptz,
    PRIMARY KEY (business_id, customer_id),
    FOREIGN KEY (business_id, customer_id) REFERENCES customers
);

-- Keyed hashes of an erased customer's addresses and ids, by which later news of them is known.
CREATE TABLE erasure_marks (
    business_id text COLLATE "C" NOT NULL,
    mark        bytea NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, mark, customer_id),
    FOREIGN KEY (business_id, customer_id) REFERENCES erasures
);

CREATE TABLE digests (
    business_id text COLLATE "C" PRIMARY KEY REFERENCES businesses,
    sent_at     timestamptz NOT NULL
);
