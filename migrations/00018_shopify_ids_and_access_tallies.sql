-- +goose Up
-- What a Shopify id is of, once a gid:// or an order has told.
CREATE TABLE shopify_ids (
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    external_id text COLLATE "C" NOT NULL,
    is_variant  boolean NOT NULL,
    PRIMARY KEY (business_id, external_id)
);

CREATE INDEX events_by_type ON events (business_id, type, id);

-- Access is tallied as grants are: a change adds a row, and a job folds the rows.
CREATE TABLE access_changes (
    business_id text COLLATE "C" NOT NULL,
    product_id  text COLLATE "C" NOT NULL,
    origin      text NOT NULL,
    status      text NOT NULL,
    amount      bigint NOT NULL
);

CREATE TABLE access_totals (LIKE access_changes, PRIMARY KEY (business_id, product_id, origin, status));

CREATE INDEX access_lapsing ON access (business_id, lapses_at) WHERE lapses_at IS NOT NULL;

-- +goose StatementBegin
CREATE FUNCTION tally_access() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP <> 'INSERT' THEN
        INSERT INTO access_changes VALUES (OLD.business_id, OLD.product_id, OLD.origin, OLD.status, -1);
    END IF;
    IF TG_OP <> 'DELETE' THEN
        INSERT INTO access_changes VALUES (NEW.business_id, NEW.product_id, NEW.origin, NEW.status, 1);
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER tally_added_or_removed AFTER INSERT OR DELETE ON access FOR EACH ROW EXECUTE FUNCTION tally_access();
CREATE TRIGGER tally_moved AFTER UPDATE OF product_id, origin, status ON access FOR EACH ROW
    WHEN ((OLD.product_id, OLD.origin, OLD.status) <> (NEW.product_id, NEW.origin, NEW.status)) EXECUTE FUNCTION tally_access();

INSERT INTO access_totals SELECT business_id, product_id, origin, status, count(*) FROM access GROUP BY 1, 2, 3, 4;
