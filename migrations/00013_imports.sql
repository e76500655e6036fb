-- +goose Up
CREATE TABLE imports (
    id              text COLLATE "C" NOT NULL,
    business_id     text COLLATE "C" NOT NULL REFERENCES businesses,
    file_name       text NOT NULL,
    status          text NOT NULL CHECK (status IN ('receiving', 'preview', 'running', 'done', 'failed')),
    send_email      boolean NOT NULL,
    actor_kind      text NOT NULL,
    actor_name      text NOT NULL,
    total           integer NOT NULL,
    imported        integer NOT NULL,
    skipped         integer NOT NULL,
    failed          integer NOT NULL,
    errors          json NOT NULL,
    ignored_columns text[] NOT NULL,
    created_at      timestamptz NOT NULL,
    started_at      timestamptz,
    finished_at     timestamptz,
    PRIMARY KEY (business_id, id)
);

-- The rows still to be imported, encrypted. A batch is deleted by the
-- transaction that imports it.
CREATE TABLE import_batches (
    business_id text COLLATE "C" NOT NULL,
    import_id   text COLLATE "C" NOT NULL,
    position    integer NOT NULL,
    sealed      bytea NOT NULL,
    PRIMARY KEY (business_id, import_id, position),
    FOREIGN KEY (business_id, import_id) REFERENCES imports ON DELETE CASCADE
);
